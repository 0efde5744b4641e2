using SleepBench.Recordings;
using SleepBench.Scenarios.Detectors;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Hil;
using SleepBench.Simulator;
using SleepBench.Simulator.Faults;

namespace SleepBench.Scenarios.Running;

/// <summary>The first step of a run: it makes a scenario's trials, of simulated people or of recordings, and plays nothing.</summary>
/// <param name="scenario">What is run.</param>
/// <param name="seed">Its seed.</param>
/// <param name="rig">The hub that the signals will go out to, if any.</param>
/// <param name="warn">Told what the readers of its files say.</param>
internal sealed class TrialAssembly(Scenario scenario, long seed, RigSettings? rig, Action<string> warn)
{
    // Any size gives the same samples. These stay in the processor's cache.
    private const int PiezoChunkS = 30;
    private const int WristChunkS = 300;

    /// <summary>The scenario's, with a rig's hub among them.</summary>
    public IReadOnlyList<DetectorEntry> Detectors { get; } = rig?.Into(scenario) ?? scenario.Settings.Detectors;

    /// <summary>Whether simulated signals are those of a sensor board, as a rig's are.</summary>
    public bool IsOnABoard { get; init; } = rig is not null;

    /// <summary>Which of the scenario's recordings to open, by their place.</summary>
    public Func<int, bool> Opens { get; init; } = _ => true;

    /// <summary>How many of them may be opened at once.</summary>
    public int Jobs { get; init; } = 1;

    /// <summary>Null for simulated people, and until the trials are asked for.</summary>
    public RecordedStudy? Study { get; private set; }

    /// <param name="use">The sensors to read of a recording; null for those that the scenario's detectors read.</param>
    /// <param name="cancellation">Stops the readers.</param>
    public IEnumerable<Trial> Trials(SensorUse? use, CancellationToken cancellation)
    {
        if (scenario.Settings.Recordings.Count == 0)
        {
            return SimulatedSubjects.Of(scenario, warn, cancellation).Select(Simulated);
        }

        Study = new RecordedStudy(scenario, warn);
        use ??= scenario.Settings.Detectors.Aggregate((SensorUse)0, (all, detector) => all | detector.Use);
        return Study.Trials(use.Value, Opens, Jobs, cancellation).Select(WithFaults).Select(WithHypopneaRule);
    }

    /// <summary>One of the numbered virtual people, without making those before.</summary>
    public Trial Numbered(int index) => Simulated(SimulatedSubjects.Numbered(scenario, index));

    private Trial Simulated(SimulatedSubject subject)
    {
        double chunkS =
            IsOnABoard || scenario.Settings.Mitigation is not null ? ClosedLoop.ChunkS
            : subject.Plan.Sensors.Contains(SensorKind.Piezo) ? PiezoChunkS
            : WristChunkS;
        var recording = new SimulatedRecording(
            IsOnABoard ? Emulation.OnABoard(subject.Plan) : subject.Plan,
            seed,
            subject.Name,
            chunkS
        );
        TrialTruth Truth(double _)
        {
            var reference = recording.Truth();
            reference = reference with { Notes = [.. reference.Notes, .. recording.Warnings] };
            var others = new Findings { Hypnogram = reference.Hypnogram, InBed = reference.InBed };
            Scorer Flawless() => new("true stages", new Findings { Hypnogram = recording.TrueStages }, others, HasOwnClock: false);
            return new TrialTruth(reference, [], recording.FaultLog) { Scorers = subject.Plan.PsgScorers > 0 ? [Flawless()] : [] };
        }

        return new Trial(subject.Subject, subject.Evidence, recording.TrueInfo, recording, Truth)
        {
            Person = scenario.Settings.Replay.Count > 0 ? subject.Subject : Invariant($"seed {seed}/{subject.Subject}"),
            Simulation = recording,
            Control = () => subject.WithoutSensors(seed).Truth(),
        };
    }

    private Trial WithHypopneaRule(Trial trial)
    {
        int? rule = scenario.Settings.HypopneaRule;
        TrialTruth Ruled(TrialTruth truth) => truth with { Reference = HypopneaRule.Apply(truth.Reference, rule) };
        return trial with { Truth = durationS => Ruled(trial.Truth(durationS)) };
    }

    private Trial WithFaults(Trial trial)
    {
        if (scenario.Settings.Faults.Count == 0)
        {
            return trial;
        }

        FaultReach.Check(scenario.Settings.Faults, Detectors, trial.Info, scenario.Target);
        var faults = new FaultPipeline(trial.Info, scenario.Settings.Faults, seed, trial.Info.Name);
        return trial with
        {
            Source = new FaultySource(trial.Source!, faults),
            Truth = durationS => trial.Truth(durationS) with { Faults = [.. faults.Log] },
        };
    }
}
