using System.Collections.Concurrent;
using SleepBench.Engine;
using SleepBench.Engine.Bed;
using SleepBench.Hil;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Reports;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Scoring;
using SleepBench.Reports.Study;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Hil;
using SleepBench.Scenarios.Kept;
using SleepBench.Scenarios.Outside;
using SleepBench.Simulator;
using SleepBench.Simulator.Faults;

namespace SleepBench.Scenarios.Running;

/// <summary>One scenario under one seed: it hands out trials, takes their outcomes in any order, and judges them.</summary>
internal sealed class ScenarioRun(Scenario scenario, long seed, RigSettings? rig = null)
{
    // Any size gives the same samples. These stay in the processor's cache.
    private const int PiezoChunkS = 30;
    private const int WristChunkS = 300;

    private readonly SortedDictionary<int, TrialOutcome> outcomes = [];
    private readonly ConcurrentBag<string> readerWarnings = [];
    private readonly IReadOnlyList<DetectorEntry> entries = rig?.Into(scenario) ?? scenario.Settings.Detectors;
    private readonly Dictionary<int, double> disagreementsS = [];
    private RecordedStudy? study;

    public Scenario Scenario => scenario;

    public long Seed => seed;

    public Action<CommandLog>? Log { get; init; }

    /// <summary>Where outcomes can be read again, so that only the one timeline that is drawn need be in memory.</summary>
    public IOutcomes? Kept { get; init; }

    /// <summary>Whether each recording's exam and findings are kept, to be scored again.</summary>
    public bool KeepsPapers { get; init; }

    public IEnumerable<TrialOutcome> Outcomes => outcomes.Values;

    public IEnumerable<string> Errors =>
        outcomes.Values.SelectMany(outcome => outcome.Detectors).Select(detector => detector.Error).OfType<string>();

    public IEnumerable<string> ReaderWarnings => readerWarnings.Distinct().Order(StringComparer.Ordinal);

    public IReadOnlyList<UnreadableNight> Unreadable => study?.Unreadable ?? [];

    public IEnumerable<Trial> Trials(CancellationToken cancellation, SensorUse? use = null) =>
        scenario.Settings.Recordings.Count == 0
            ? Cast.Of(scenario, readerWarnings.Add, cancellation).Select(Simulated)
            : (study = new RecordedStudy(scenario, readerWarnings.Add))
                .Trials(use ?? scenario.Settings.Detectors.Aggregate((SensorUse)0, (all, detector) => all | detector.Use), cancellation)
                .Select(WithFaults);

    /// <summary>One of the numbered virtual people, without making those before.</summary>
    public Trial Numbered(int index) => Simulated(Cast.Numbered(scenario, index));

    /// <summary>Null if the trial's files turn out to be unreadable, and there are other nights to go on with.</summary>
    public TrialOutcome? Run(Trial trial, CancellationToken cancellation, Action<CommandLog>? log = null)
    {
        try
        {
            var settings = scenario.Settings;
            using var loop = settings.Mitigation is null ? null : new ClosedLoop(trial.Simulation!, rig?.BasePort ?? 0);
            using var hub = rig is null ? null : new RigNight(rig, settings.Link, seed, loop?.Address, cancellation);
            var wired = trial with
            {
                KeepsPaper = KeepsPapers,
                Detectors =
                [
                    .. entries.Select(entry =>
                        entry.Detector is CommandDetector command
                            ? entry with
                            {
                                Detector = command with
                                {
                                    Cancellation = cancellation,
                                    Log = text => (log ?? Log)?.Invoke(new CommandLog(trial.Info.Name, entry.Identity.Name, text)),
                                },
                            }
                            : entry
                    ),
                ],
            };
            wired = hub?.Around(wired) ?? (settings.Via == Via.Serial ? OverSerial(wired) : wired);
            wired = loop?.Around(
                wired,
                settings.Detectors.Single(entry => entry.Detector is BedDetector).Identity.Name,
                settings.Mitigation!
            )
                ?? wired;
            return wired.Run(scenario, cancellation) with { ReaderWarnings = [.. ReaderWarnings] };
        }
        catch (InputException error) when (trial.Entry is { } entry && study!.SetAside(entry, error))
        {
            return null;
        }
    }

    public void Add(int index, TrialOutcome outcome)
    {
        outcome.ReaderWarnings.Except(readerWarnings).ToList().ForEach(readerWarnings.Add);
        outcomes.Add(index, outcome with { Timeline = Kept is null ? outcome.Timeline : null, ReaderWarnings = [] });
        disagreementsS[index] = outcome.Timeline!.DisagreementS;
    }

    public ScenarioResult Judge(CancellationToken cancellation)
    {
        var settings = scenario.Settings;
        List<TrialOutcome> trials = outcomes.Count > 0 ? [.. outcomes.Values] : throw study!.FirstError!;
        var inputs = study is null ? null : new StudyInputs(scenario, cancellation);
        var identities = entries.Select(entry => entry.Identity).ToList();
        if (settings.Recordings.Any(recording => recording.Findings is not null))
        {
            identities.Insert(0, DetectorEntry.Outside(RecordingSettings.DeviceName, "findings", "Finished findings, read from files"));
        }

        var detectors = identities
            .Select(
                (identity, index) =>
                {
                    cancellation.ThrowIfCancellationRequested();
                    var own = trials.ConvertAll(trial => trial.Detectors[index]);
                    return new DetectorResult(
                        identity,
                        [.. own.Select(outcome => outcome.Score).OfType<RecordingScore>()],
                        own.Find(outcome => outcome.Error is not null)?.Error,
                        study is null ? null : settings.Analysis
                    );
                }
            )
            .ToList();
        var judged = settings
            .Gates.Select(gate => (Gate: gate, Detector: detectors.Single(detector => detector.Name == gate.Detector)))
            .Select(one => (Judgement: new Judgement(one.Gate, one.Detector.Scores), one.Detector))
            .ToList();
        var gates = judged.ConvertAll(one => GateWording.Result(one.Judgement, one.Detector));
        bool isCutToBed = trials.Exists(trial => trial.OutOfBedS >= VitalsRow.LengthS);
        var injected = trials.SelectMany(trial => trial.Faults).ToLookup(fault => fault.Index);
        var faults = settings
            .Faults.Select(fault => (fault.Type, fault.Target))
            .Concat(settings.Link.Faults.Select(fault => (Type: Words.Of(fault.Type), Target: "link")))
            .Select(
                (fault, index) =>
                    new FaultCount(
                        fault.Type,
                        fault.Target,
                        injected[index].Count(),
                        Math.Round(injected[index].Sum(one => one.Interval.DurationS), 3)
                    )
            )
            .ToList();
        string? worst = (gates.Find(gate => !gate.Passed && gate.WorstSubject is not null) ?? gates.FirstOrDefault())?.WorstSubject;
        var shown = outcomes.Where(trial => worst is null || trial.Value.Subject == worst).MaxBy(trial => disagreementsS[trial.Key]);
        return new ScenarioResult
        {
            Name = settings.Name,
            Description = settings.Description,
            Seed = seed,
            Evidence = trials.Min(trial => trial.Evidence),
            Subjects = trials.DistinctBy(trial => trial.Subject).Count(),
            Recordings = trials.Count,
            Gates = gates,
            Detectors = detectors,
            Faults = faults,
            Links = [.. trials.Select(trial => trial.Link).OfType<LinkResult>()],
            Study = inputs is null ? null : Study(trials, inputs),
            Warnings =
            [
                .. scenario.Warnings,
                .. detectors
                    .Where(detector => detector.TrainingPeople.Count > 0)
                    .Select(detector =>
                        $"{detector.Name} is scored on its own training people ({Words.Some(detector.TrainingPeople, 3)}), so its figures flatter it and meet no milestone"
                    ),
                .. Unreadable
                    .Where(_ => settings.AllowUnreadable)
                    .Select(night => $"the night {night.Night} is left out, as the scenario allows: {night.Reason}"),
                .. faults
                    .Where(fault => fault.Occurrences == 0)
                    .Select(fault => $"the {fault.Type} fault never fired, so this run does not test it"),
                .. GateWording.Caveats(judged),
                .. isCutToBed && settings.Analysis.Window == ScoringWindow.Auto && entries.Any(entry => entry.Use == SensorUse.Wrist)
                    ?
                    [
                        "some sensors are a bed's, so even wrist detectors are scored only over the time in bed; 'analysis: { window: whole }' scores it all",
                    ]
                    : Array.Empty<string>(),
                .. detectors
                    .Where(detector => detector.Metrics.GetValueOrDefault("empty_bed.vitals")?.Pooled > 0.01)
                    .Select(detector =>
                        $"{detector.Name} gives vitals while the bed is empty, which only the metric empty_bed.vitals counts"
                    ),
                .. inputs?.Warnings ?? [],
                .. ReaderWarnings,
                .. trials.SelectMany(trial => trial.Warnings),
            ],
            ReplayCommand = ReplayCommand(),
            NightsDigest = Provenance.Digest([scenario.Conditions, .. trials.Select(trial => trial.NightDigest)]),
            ReferenceDigest = Provenance.Digest(trials.Select(trial => trial.ExamDigest)),
            IsCutToBed = isCutToBed,
            Measures = settings.Analysis.Measures,
            WorstTimeline = shown.Value.Timeline ?? Kept!.Reload(this, shown.Key).Timeline,
        };
    }

    /// <summary>Quotes a path so that pasting the command runs nothing but SleepBench.</summary>
    internal static string ShellWord(string word)
    {
        word = word.StartsWith('-') ? "./" + word : word;
        bool plain = word.All(character =>
            char.IsLetterOrDigit(character) || "._-/:".Contains(character) || character == Path.DirectorySeparatorChar
        );
        return plain ? word : $"'{word.Replace("'", OperatingSystem.IsWindows() ? "''" : @"'\''", StringComparison.Ordinal)}'";
    }

    // The command line cannot reach a caller's own detector, and would run the built-in one of that name in its place.
    private string ReplayCommand() =>
        scenario.Settings.Detectors.All(entry => entry.Detector is BuiltInDetector or CommandDetector)
            ? Invariant($"sleepbench run {ShellWord(scenario.Target)} --seed {seed}")
                + (scenario.ChosenDetector is { } chosen ? $" --detector {ShellWord(chosen)}" : "")
                + (rig is null ? "" : $" --rig {ShellWord(rig.File)}")
            : Invariant($"run {scenario.Target} again from your own program, with your detector and seed {seed}");

    private Trial Simulated(Role role)
    {
        var recording = new SimulatedRecording(
            rig is null ? role.Plan : Emulation.OnABoard(role.Plan),
            seed,
            role.Name,
            rig is not null || scenario.Settings.Mitigation is not null ? ClosedLoop.ChunkS
                : role.Plan.Sensors.Contains(Sensor.Piezo) ? PiezoChunkS
                : WristChunkS
        );
        return new Trial(role.Subject, role.Evidence, recording.TrueInfo, recording, _ => new TrialTruth(
            recording.Truth() with
            {
                Notes = recording.Warnings,
            },
            null,
            recording.FaultLog
        ))
        {
            Person = scenario.Settings.Replay.Count > 0 ? role.Subject : Invariant($"seed {seed}/{role.Subject}"),
            Simulation = recording,
            Control = () => role.Unheard(seed).Truth(),
        };
    }

    private Trial OverSerial(Trial trial)
    {
        var link = new SerialLoop(
            trial.Source ?? throw new InputException(scenario.Target, "via: serial needs signals, and a recording has none"),
            scenario.Settings.Link,
            seed
        );
        return trial with
        {
            Source = link,
            Truth = durationS =>
                trial.Truth(durationS).WithLink(link.Faults.Log, link.Warnings) with
                {
                    Link = link.Stats,
                    Error = link.Error,
                },
        };
    }

    private Trial WithFaults(Trial trial)
    {
        if (scenario.Settings.Faults.Count == 0)
        {
            return trial;
        }

        FaultReach.Check(scenario.Settings.Faults, entries, trial.Info, scenario.Target);
        var faults = new FaultPipeline(trial.Info, scenario.Settings.Faults, seed, trial.Info.Name);
        return trial with
        {
            Source = new FaultySource(trial.Source!, faults),
            Truth = durationS => trial.Truth(durationS) with { Faults = [.. faults.Log] },
        };
    }

    private StudyResult Study(List<TrialOutcome> trials, StudyInputs inputs) =>
        new(
            scenario.Settings.Analysis,
            [
                .. trials
                    .SelectMany(trial => trial.Scorers)
                    .GroupBy(one => one.Name, one => one.Score)
                    .Select(scores => new DetectorResult(
                        DetectorEntry.Outside(scores.Key, "scorer", "A scorer against the consensus of the others"),
                        [.. scores],
                        null
                    )),
            ],
            study!.Unreadable,
            scenario.Settings.AllowUnreadable,
            inputs.Checksums
        );
}
