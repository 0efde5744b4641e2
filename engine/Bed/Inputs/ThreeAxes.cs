using System.Numerics;
using System.Runtime.Intrinsics;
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

    public Vector3 Slow(long tick)
    {
        var means = reducers[0].Mean(tick);
        for (int i = 1; i < reducers.Length; i++)
        {
            means += reducers[i].Mean(tick);
        }

        return Vector256.Narrow(means, means).GetLower().AsVector3();
    }

    /// <summary>The mean square of the rest, summed over the axes.</summary>
    public double FastPower(long tick)
    {
        var powers = Vector256<double>.Zero;
        foreach (var reducer in reducers)
        {
            powers += reducer.Power(tick);
        }

        return powers[0] + powers[1] + powers[2];
    }

    public void Release(long beforeTick) => Array.ForEach(reducers, reducer => reducer.Release(beforeTick));
}
