using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Inputs;

/// <summary>One sensor's x, y and z, split into their slow part and the rest for each tick.</summary>
internal sealed class ThreeAxes
{
    private const double SlowHz = 0.5;
    private const double LowestHz = 4;

    // One for each rate, so nearly always one. Each leaves the others' lanes at 0.
    private readonly TickReducer[] reducers;

    private ThreeAxes(Channel[] axes, Action<Channel, ChannelWriter> connect)
    {
        var byRate = axes.DistinctBy(axis => axis.RateHz)
            .ToDictionary(axis => axis.RateHz, axis => new TickReducer(axis.RateHz, Observations.TickS, SlowHz));
        for (int lane = 0; lane < axes.Length; lane++)
        {
            connect(axes[lane], byRate[axes[lane].RateHz].Connect(lane));
        }

        reducers = [.. byRate.Values];
    }

    /// <summary>Null unless all three of the part's channels are there, and fast enough.</summary>
    public static ThreeAxes? Of(string part, List<Channel> channels, Action<Channel, ChannelWriter> connect) =>
        "xyz"
            .Select(axis => channels.Find(channel => channel.Name == $"{part}_{axis}" && channel.RateHz >= LowestHz))
            .OfType<Channel>()
            .ToArray()
            is [_, _, _] axes
            ? new ThreeAxes(axes, connect)
            : null;

    /// <summary>Copies the ticks that there are from one on, and leaves the rest of the target as it is.</summary>
    public void CopyTo(long firstTick, Span<Tick> target)
    {
        int before = (int)Math.Clamp(-firstTick, 0, target.Length);
        firstTick += before;
        target = target[before..];
        var own = reducers[0].From(firstTick, target.Length);
        own.CopyTo(target);
        foreach (var reducer in reducers.AsSpan(1))
        {
            for (int i = 0; i < own.Length; i++)
            {
                target[i] = new Tick(target[i].Mean + reducer[firstTick + i].Mean, target[i].Power + reducer[firstTick + i].Power);
            }
        }
    }

    public void Release(long beforeTick) => Array.ForEach(reducers, reducer => reducer.Release(beforeTick));
}
