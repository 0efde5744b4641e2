namespace SleepBench.Recordings;

/// <summary>All that a detector knows about a recording before its samples arrive.</summary>
/// <param name="Name">The series or subject.</param>
/// <param name="Clock">The wall clock over the recording.</param>
/// <param name="Channels">Its signals, which all start at time 0.</param>
public sealed record RecordingInfo(string Name, WallClock Clock, IReadOnlyList<Channel> Channels)
{
    /// <summary>A time further than this from the start is taken for a fault of the clock.</summary>
    internal const int MaxDays = 400;
    internal const double MaxDurationS = MaxDays * 86_400.0;

    internal StepNumbers Steps { get; init; } = StepNumbers.FromZero;

    /// <summary>What its table's own column of seconds says at the first sample.</summary>
    internal double OriginS { get; init; }

    /// <summary>The side of the bed that the recording is about, if it says.</summary>
    internal Side? Side { get; init; }

    /// <summary>The position of the channel with this name, or −1.</summary>
    public int IndexOf(string channelName) => Channels.Select(channel => channel.Name).ToList().IndexOf(channelName);
}
