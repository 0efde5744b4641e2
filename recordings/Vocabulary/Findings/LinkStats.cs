using System.Text.Json.Serialization;

namespace SleepBench.Recordings;

/// <summary>Something that happened to a link, in seconds of the recording.</summary>
internal sealed record LinkEvent(double TimeS, string Text);

/// <summary>What a host counted of one recording's serial link.</summary>
internal sealed class LinkStats
{
    private const int MaxEvents = 200;

    public double DurationS { get; set; }

    public long Bytes { get; set; }

    public long Frames { get; set; }

    /// <summary>Start bytes that led to no valid frame.</summary>
    public long DamagedFrames { get; set; }

    public long DroppedBytes { get; set; }

    public long UnknownFrames { get; set; }

    /// <summary>Known frames with more bytes than expected, which were used.</summary>
    public long LongerFrames { get; set; }

    public long RepeatedPackets { get; set; }

    /// <summary>Valid frames whose size, rate or counter fitted nowhere, and were left out.</summary>
    public long StrayPackets { get; set; }

    public long LostPiezoPackets { get; set; }

    /// <summary>The seconds of each sensor that never arrived, and are gaps.</summary>
    public SortedDictionary<string, double> LostS { get; } = new(StringComparer.Ordinal);

    public double LongestGapS => Gaps.Select(gap => Math.Round(gap.DurationS, 3)).DefaultIfEmpty().Max();

    public int Reconnections { get; set; }

    /// <summary>How often the board's counter began again, so that the host's clock had to place the samples.</summary>
    public int Restarts { get; set; }

    /// <summary>How fast the board's clock ran against the host's; null for a recording too short to tell.</summary>
    public double? DriftPpm { get; set; }

    public List<LinkEvent> Events { get; } = [];

    /// <summary>The piezo's gaps.</summary>
    [JsonIgnore]
    public List<Interval> Gaps { get; } = [];

    [JsonIgnore]
    public double GapS => Gaps.Sum(gap => gap.DurationS);

    /// <summary>How far the piezo has come.</summary>
    [JsonIgnore]
    public double ReachedS { get; set; }

    /// <param name="text">What happened.</param>
    /// <param name="laterS">How long after the last sample.</param>
    public void Note(string text, double laterS = 0)
    {
        if (Events.Count < MaxEvents)
        {
            Events.Add(new LinkEvent(Math.Round(ReachedS + laterS, 1), text));
        }
    }
}
