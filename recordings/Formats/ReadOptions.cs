using NodaTime;

namespace SleepBench.Recordings.Formats;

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
    /// <summary>Whether a file of signals gives the reference too, so that a detector must not hear what that is made from.</summary>
    public bool IsAlsoTheReference { get; init; }

    /// <summary>What the detectors read, which chooses among the sensors of a file that has several.</summary>
    public SensorUse Use { get; init; } = SensorUse.Any;

    public DateOrder? DateOrder { get; init; }

    public DecimalMark? Decimal { get; init; }

    /// <summary>The zone of times that have no UTC offset. Times that have one are converted to it.</summary>
    public DateTimeZone? TimeZone { get; init; }

    /// <summary>The meaning of stage labels that are not standard names.</summary>
    public IReadOnlyDictionary<string, Stage> Labels { get; init; } = new Dictionary<string, Stage>();

    /// <summary>The meaning of labels of events, where the user gave one.</summary>
    public Formats.EventLabels EventLabels { get; init; } = Formats.EventLabels.None;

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

    /// <summary>The column of a stage table that puts its recordings in groups.</summary>
    public string? GroupColumn { get; init; }

    /// <summary>A column that holds the truth, and so must not reach a detector.</summary>
    public string? LabelColumn { get; init; }

    /// <summary>
    /// The labels that the user gave for a role, such as <c>ecg</c>, where a file's own do not settle it.
    /// </summary>
    public IReadOnlyDictionary<string, string> Channels { get; init; } = new Dictionary<string, string>();

    /// <summary>The side of the bed, for a file that holds findings for both.</summary>
    public Side? Side { get; init; }

    /// <summary>The device or app whose sleep to take, for an export that holds several.</summary>
    public string? Source { get; init; }

    /// <summary>Reads a list such as <c>ecg=EKG2,belt=Thor</c>.</summary>
    public static Dictionary<string, string> ParseChannels(string? list)
    {
        Dictionary<string, string> labels = [];
        foreach (string pair in (list ?? "").Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
        {
            if (
                pair.Split('=', 2, StringSplitOptions.TrimEntries) is not [var role, var label and not ""]
                || !Psg.ChannelRoles.Roles.Contains(role.ToLowerInvariant())
                || !labels.TryAdd(role.ToLowerInvariant(), label)
            )
            {
                throw new InputException(
                    $"found {Settings.Words.Quote(pair)} among the channels, expected {string.Join(", ", Psg.ChannelRoles.Roles)}, "
                        + "each once at most, as in ecg=EKG2,belt=Thor"
                );
            }
        }

        return labels;
    }

    /// <summary>What a list of ignored labels calls its file. Warnings go into results, which hold no absolute path.</summary>
    public Func<string, string> NameOf { get; init; } = path => Path.GetFileName(path);

    public Action<string> Warn { get; init; } = _ => { };

    public CancellationToken Cancellation { get; init; }
}
