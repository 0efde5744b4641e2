using SleepBench.Recordings;

namespace SleepBench.Simulator.Faults;

/// <summary>One fault of a scenario for one subject: its windows, its random streams and the log of where it struck.</summary>
internal sealed class FaultInjector(Fault fault, int index, Func<string, RandomStream> stream)
{
    private readonly SortedDictionary<double, Interval> struck = [];

    public Fault Fault => fault;

    public IEnumerable<Interval> Windows() => fault.Windows(stream("times"));

    public void Note(Interval window) => struck[window.StartS] = window;

    public IEnumerable<InjectedFault> Log(double endS) =>
        struck.Values.Select(time => new InjectedFault(
            index,
            fault.Type,
            fault.Target,
            time with
            {
                EndS = Math.Min(endS, time.EndS),
            },
            fault.Part
        ));

    /// <summary>The fault's effect on the frames of one sensor, which must come in order.</summary>
    public FrameEffect On(IReadOnlyList<Channel> channels)
    {
        var windows = Windows().GetEnumerator();
        var random = stream(channels[0].Sensor);
        Interval window = new(double.NegativeInfinity, double.NegativeInfinity);
        FrameEffect? effect = null;
        bool begun = false;
        bool noted = false;
        var before = new float[channels.Count];
        return (frame, timeS) =>
        {
            while (timeS >= window.EndS)
            {
                window = windows.MoveNext() ? windows.Current : new Interval(double.PositiveInfinity, double.PositiveInfinity);
                begun = false;
            }

            if (timeS < window.StartS)
            {
                return;
            }

            if (!begun)
            {
                effect = fault.Begin(new Occurrence(window, channels, random, stream(Invariant($"at/{window.StartS}"))));
                begun = true;
                noted = false;
            }

            // An occurrence counts only once it has changed a sample.
            frame.CopyTo(before);
            effect?.Invoke(frame, timeS);
            if (!noted && !frame.SequenceEqual(before))
            {
                Note(window);
                noted = true;
            }
        };
    }
}
