namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>What lies between a block of samples and the one before.</summary>
internal enum Seam
{
    /// <summary>Nothing, unless their times say otherwise.</summary>
    Joined,

    /// <summary>Samples that were lost or never taken.</summary>
    Missing,

    /// <summary>Time in which the device slept because nothing moved, so that its last sample still holds.</summary>
    Idle,
}

/// <summary>Consecutive samples in g, as x, y, z, x, y, z. One with no samples only marks a time.</summary>
/// <param name="StartS">The device's clock at the first sample.</param>
/// <param name="Xyz">The samples.</param>
/// <param name="Seam">What comes before them.</param>
internal readonly record struct RawBlock(double StartS, float[] Xyz, Seam Seam)
{
    public int Count => Xyz.Length / 3;
}

/// <summary>A raw format's side of the bargain: blocks that can be read again and again.</summary>
/// <param name="Format">As <c>inspect</c> spells it.</param>
/// <param name="NominalHz">The rate that the file states.</param>
/// <param name="Blocks">Reads the file from its start.</param>
internal sealed record RawDevice(string Format, double NominalHz, Func<Losses, CancellationToken, IEnumerable<RawBlock>> Blocks)
{
    /// <summary>Whether the stated rate is exact, so that the blocks' times are not used to measure it.</summary>
    public bool RateIsExact { get; init; }

    /// <summary>The UTC offset of its clock, if its header states it.</summary>
    public TimeSpan? Offset { get; init; }

    /// <summary>The recording's name, where it is not the file's.</summary>
    public string? Name { get; init; }

    /// <summary>The wall clock from the first block's time and the duration, where times are not readings of a local clock.</summary>
    public Func<double, double, WallClock>? Clock { get; init; }
}
