using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Faults;
using SleepBench.Simulator.Models;
using SleepBench.Simulator.Parameters;
using SleepBench.Simulator.Sensors;

namespace SleepBench.Simulator;

/// <summary>Everything that decides a simulation, apart from the seed and the subject.</summary>
internal sealed record SimulationPlan(WallClock Clock, double DurationS, SleeperSettings Sleeper, EnvironmentSettings Environment, IReadOnlyList<Fault> Faults);

/// <summary>One subject's signals, made chunk by chunk as the simulation advances. The truth is complete once they have been played.</summary>
internal sealed class SimulatedRecording : ISignalSource
{
    private readonly World world;
    private readonly int chunkEpochs;
    private readonly Routine routine;
    private readonly SleepModel sleep;
    private readonly WristSensor wrist;
    private readonly List<FaultInjector> faults;

    public SimulatedRecording(SimulationPlan plan, long seed, string subject, int chunkEpochs = 720)
    {
        this.chunkEpochs = chunkEpochs;
        world = new World(seed, subject, plan.Clock, plan.DurationS);
        var person = new Person(world, plan.Sleeper);
        var room = new Room(world, plan.Environment);
        var exertion = new Exertion();
        routine = new Routine(world, plan.Sleeper, person);
        sleep = new SleepModel(world, plan.Sleeper.SleepModel, person, routine, room, exertion);
        wrist = new WristSensor(world, new MovementModel(world, plan.Sleeper.MovementModel, person, routine, room, sleep, exertion));
        faults = [.. plan.Faults.Select((_, index) => new FaultInjector(world, plan.Faults, index)).OrderBy(fault => !fault.ReplacesSignal)];
        Info = new RecordingInfo(subject, plan.Clock, WristSensor.Channels);
    }

    public RecordingInfo Info { get; }

    public IReadOnlyList<InjectedFault> FaultLog => [.. faults.SelectMany(fault => fault.Log).OrderBy(entry => entry.Interval.StartS).ThenBy(entry => entry.Index)];

    /// <summary>What the sleeper did. Faults change what is sensed, never this.</summary>
    public Findings Truth()
    {
        var epochs = Hypnogram.FromEpochs(World.EpochS, sleep.Epochs);
        var hypnogram = new Hypnogram(World.EpochS, epochs.Within(new Interval(0, world.DurationS)));
        return new Findings { Hypnogram = hypnogram, SleepEvents = SleepPeriods.EventsOf(hypnogram, world.Clock), InBed = routine.Nights };
    }

    public void Play(ISignalSink sink, CancellationToken cancellation)
    {
        long total = (long)Math.Ceiling(world.DurationS / WristSensor.EpochS);
        float[] anglez = new float[chunkEpochs], enmo = new float[chunkEpochs];
        for (long first = 0; first < total; first += chunkEpochs)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = (int)Math.Min(chunkEpochs, total - first);
            world.Queue.RunUntil(Math.Min(world.DurationS, (first + count) * WristSensor.EpochS));
            for (int i = 0; i < count; i++)
            {
                double timeS = (first + i) * WristSensor.EpochS;
                var sample = wrist.Render(timeS);
                foreach (var fault in faults)
                {
                    sample = fault.Apply(timeS, sample);
                }

                (anglez[i], enmo[i]) = sample.AsStored();
            }

            sink.Write(new SignalChunk(0, first, anglez.AsSpan(0, count)));
            sink.Write(new SignalChunk(1, first, enmo.AsSpan(0, count)));
        }
    }
}
