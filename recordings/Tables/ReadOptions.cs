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

    /// <summary>The column of stages, where a table has several scorers or an unusual name for it.</summary>
    public string? StageColumn { get; init; }

    /// <summary>Keeps only the rows of a stage table in which this column has this value.</summary>
    public (string Column, string Value)? Where { get; init; }

    /// <summary>Reads a filter such as <c>cohort=healthy</c>.</summary>
    public static (string Column, string Value)? ParseWhere(string? filter) =>
        filter?.Split('=', 2, StringSplitOptions.TrimEntries) switch
        {
            null => null,
            [var column and not "", var value] => (column, value),
            _ => throw new InputException($"found the filter {Settings.Words.Quote(filter)}, expected column=value"),
        };

    /// <summary>Warnings name a file without its folder, because they go into results.</summary>
    /// <summary>The labels that the user gave for a role (<c>piezo</c>, <c>belt</c> or <c>ecg</c>), where a file's own do not settle it.</summary>
    public IReadOnlyDictionary<string, string> Channels { get; init; } = new Dictionary<string, string>();

    /// <summary>The side of the bed, for a file that holds findings for both.</summary>
    public Side? Side { get; init; }

    public Action<string> Warn { get; init; } = _ => { };

    public CancellationToken Cancellation { get; init; }
}
