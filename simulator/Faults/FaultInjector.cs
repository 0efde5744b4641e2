using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Sensors;

namespace SleepBench.Simulator.Faults;

/// <summary>Applies one fault to the samples that start inside its windows, and logs the windows that hit any.</summary>
internal sealed class FaultInjector
{
    private readonly Fault fault;
    private readonly int index;
    private readonly RandomStream random;
    private readonly Queue<Interval> windows;
    private readonly List<InjectedFault> log = [];
    private Func<WristSample, WristSample>? effect;

    public FaultInjector(World world, IReadOnlyList<Fault> faults, int index)
    {
        (fault, this.index) = (faults[index], index);

        // Counting only its own kind keeps the stream the same when another kind is added before it.
        int ordinal = faults.Take(index).Count(other => other.Type == fault.Type && other.Sensor == fault.Sensor);
        string name = Invariant($"fault/{fault.Type}/{Words.Of(fault.Sensor)}/{ordinal}");
        random = world.Stream(name);
        windows = new Queue<Interval>(fault.Windows(world.Stream(name + "/times"), world.DurationS));
    }

    public IReadOnlyList<InjectedFault> Log => log;

    /// <summary>Leaving the wrist replaces the signal, so it must come before the faults that add to it.</summary>
    public bool ReplacesSignal => fault is OffWristFault;

    public WristSample Apply(double timeS, WristSample sample)
    {
        while (windows.TryPeek(out var over) && over.EndS <= timeS)
        {
            windows.Dequeue();
            effect = null;
        }

        if (!windows.TryPeek(out var window) || window.StartS > timeS)
        {
            return sample;
        }

        if (effect is null)
        {
            effect = fault.Begin(random);
            log.Add(new InjectedFault(index, fault.Type, Words.Of(fault.Sensor), window));
        }

        return effect(sample);
    }
}
