using NodaTime;

namespace SleepBench.Recordings.Tables;

internal enum DateOrder
{
    Dmy,
    Mdy,
}

internal enum DecimalMark
{
    Point,
    Comma,
}

/// <summary>What settles a file that is ambiguous by itself, and where a reader's warnings go.</summary>
internal sealed record ReadOptions
{
    public DateOrder? DateOrder { get; init; }

    public DecimalMark? Decimal { get; init; }

    /// <summary>The zone of times that have no UTC offset. Times that have one are converted to it.</summary>
    public DateTimeZone? TimeZone { get; init; }

    /// <summary>The meaning of stage labels that are not standard names.</summary>
    public IReadOnlyDictionary<string, Stage> Labels { get; init; } = new Dictionary<string, Stage>();

    /// <summary>Warnings name a file without its folder, because they go into results.</summary>
    public Action<string> Warn { get; init; } = _ => { };

    public CancellationToken Cancellation { get; init; }
}
