using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Faults;
using SleepBench.Simulator.Models;
using SleepBench.Simulator.Parameters;
using SleepBench.Simulator.Sensors;

namespace SleepBench.Simulator;

/// <summary>
/// One subject's signals, made chunk by chunk as the simulation advances. The truth is complete once they have been played.
/// </summary>
internal sealed class SimulatedRecording : ISignalSource
{
    private const double PartnersAcrossShare = 0.1;

    private readonly World world;
    private readonly Room room;
    private readonly Sleeper sleeper;
    private readonly Sleeper? partner;
    private readonly List<SensorModel> sensors;
    private readonly FaultPipeline faults;
    private readonly int chunkBlocks;
    private readonly int psgScorers;
    private readonly int? hypopneaRule;

    /// <param name="plan">What to simulate.</param>
    /// <param name="seed">With the subject, it decides every random draw.</param>
    /// <param name="subject">The recording's name.</param>
    /// <param name="chunkS">How much to deliver at once, from 5 s. It changes no sample, only how soon a change of the bed is felt.</param>
    public SimulatedRecording(SimulationPlan plan, long seed, string subject, double chunkS = World.EpochS)
    {
        (Side, psgScorers, hypopneaRule) = (plan.Bed.Side, plan.PsgScorers, plan.HypopneaRule);
        chunkBlocks = (int)Math.Ceiling(Math.Min(chunkS, plan.DurationS) / SensorModel.BlockS);
        world = new World(seed, subject, plan.Clock, plan.DurationS, plan.Edition) { Person = plan.Person ?? subject };
        (room, Bed) = (new Room(world, plan.Environment), new Bed(plan.Bed.AngleDeg));
        bool withVitals = plan.WithVitals || plan.Sensors.Any(sensor => sensor.FeelsVitals);
        sleeper = new Sleeper(world, plan.Sleeper, room, Bed, plan.Replay, withVitals);
        if (plan.Partner is { } other)
        {
            other = other with { AcrossShare = other.AcrossShare ?? PartnersAcrossShare };
            var beside = world with { Subject = subject + "/partner", Person = world.Person + "/partner" };
            partner = new Sleeper(beside, other, room, Bed, new Replay(), withVitals);
            sleeper.LieBeside(partner);
        }

        List<(Sleeper Sleeper, Side Side)> occupants = [(sleeper, Side), .. partner is null ? [] : new[] { (partner, Side.Other()) }];
        var scene = new Scene(sleeper, occupants, plan.Bed, Bed, plan.Wearable);
        sensors = [.. SensorKind.All.Where(plan.Sensors.Contains).Select(kind => SensorModel.Of(kind, scene))];
        foreach (var cue in plan.Script)
        {
            Script.Schedule(cue, sleeper, room, Bed, Warnings.Add);
        }

        TrueInfo = new RecordingInfo(subject, plan.Clock, [.. sensors.SelectMany(sensor => sensor.Channels)]) { Side = Side };
        faults = new FaultPipeline(TrueInfo, plan.Faults, seed, subject);
        foreach (var (fault, time) in faults.BedAbsences(plan.DurationS))
        {
            occupants.Where(one => (fault.Side ?? one.Side) == one.Side).ToList().ForEach(one => one.Sleeper.Routine.SleepElsewhere(time));
        }
    }

    /// <summary>Raised after each chunk has been delivered.</summary>
    public event Action<SleeperStatus>? Advanced;

    /// <summary>The recording as the device describes it, on a clock that may be faulty.</summary>
    public RecordingInfo Info => faults.Info;

    /// <summary>The same on the true clock, which the truth uses.</summary>
    public RecordingInfo TrueInfo { get; }

    public Side Side { get; }

    /// <summary>Scripted events that could not happen, once the signals have been played.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>A sink may change its angle, and the sleeper feels that from the next chunk on.</summary>
    public Bed Bed { get; }

    /// <summary>Each fault that struck, and each time that the subject took the watch off.</summary>
    public IReadOnlyList<InjectedFault> FaultLog =>
        [
            .. faults
                .Log.Concat(sleeper.Routine.OffWrist.Select(time => new InjectedFault(-1, "watch-taken-off", SensorKind.Wrist.Name, time)))
                .OrderBy(entry => entry.Interval.StartS),
        ];

    public Hypnogram TrueStages => sleeper.Sleep.Truth;

    /// <summary>What each simulated scorer makes of the nights.</summary>
    public List<Hypnogram> Scorings() =>
        [
            .. Enumerable
                .Range(1, psgScorers)
                .Select(number => PsgScorer.Score(TrueStages, sleeper.Routine.Nights, world.Stream(Invariant($"scorer/{number}")))),
        ];

    /// <summary>The reference. If there are scorers, its stages are their consensus.</summary>
    public Findings Truth() =>
        HypopneaRule.Apply(sleeper.Truth.Findings(psgScorers == 0 ? TrueStages : Consensus.Of(Scorings())), hypopneaRule);

    public Findings? PartnerTruth() => partner?.Truth.Findings(partner.Sleep.Truth);

    public void Play(ISignalSink sink, CancellationToken cancellation)
    {
        sink = faults.Into(sink);
        float[][][] buffers =
        [
            .. sensors.Select(sensor =>
                sensor.Channels.Select(_ => new float[(int)(chunkBlocks * SensorModel.BlockS * sensor.RateHz) + 2]).ToArray()
            ),
        ];
        for (double startS = 0, endS = 0; startS < world.DurationS; startS = endS)
        {
            cancellation.ThrowIfCancellationRequested();
            for (int block = 0; block < chunkBlocks && endS < world.DurationS; block++)
            {
                double fromS = endS;
                endS = Math.Min(world.DurationS, endS + SensorModel.BlockS);
                world.Queue.RunUntil(endS);
                for (int i = 0; i < sensors.Count; i++)
                {
                    long first = SamplesBefore(fromS, sensors[i]);
                    sensors[i]
                        .Render(
                            first,
                            (int)(SamplesBefore(endS, sensors[i]) - first),
                            buffers[i],
                            (int)(first - SamplesBefore(startS, sensors[i]))
                        );
                }
            }

            Deliver(sink, buffers, startS, endS);
            Advanced?.Invoke(Status());
        }
    }

    private static long SamplesBefore(double timeS, SensorModel sensor) => (long)Math.Ceiling((timeS * sensor.RateHz) - 1e-6);

    private void Deliver(ISignalSink sink, float[][][] buffers, double startS, double endS)
    {
        for (int i = 0, channel = 0; i < sensors.Count; i++)
        {
            long first = SamplesBefore(startS, sensors[i]);
            foreach (float[] samples in buffers[i])
            {
                sink.Write(new SignalChunk(channel++, first, samples.AsSpan(0, (int)(SamplesBefore(endS, sensors[i]) - first))));
            }
        }
    }

    private SleeperStatus Status()
    {
        var beats = sleeper.Truth.BeatsS;
        var conditions = room.Now;
        var onBed = sleeper.Routine.IsOnTheBed;
        return new SleeperStatus(
            world.NowS,
            conditions.LightLux,
            conditions.SoundDb,
            conditions.Stress,
            sleeper.Sleep.Stage,
            onBed ? sleeper.Body.Last.Pose.Posture : null,
            onBed && beats.Count > 5 ? 60 * 5 / (beats[^1] - beats[^6]) : null,
            onBed && sleeper.Breathing?.Last is { Depth: > 0 } breath ? 60 / breath.DurationS : null,
            world.NowS - Math.Max(sleeper.Body.Last.Time.EndS, sleeper.Airway.Last.Time.EndS)
        );
    }
}
