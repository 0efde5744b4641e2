using SleepBench.Recordings;

namespace SleepBench.Scenarios.Proposing;

/// <summary>What a file can be in a study.</summary>
internal enum ExportKind
{
    /// <summary>A table of stages, vitals, events or totals, which anyone might have made.</summary>
    Findings,

    /// <summary>A scoring program's file, or a PSG's.</summary>
    Psg,
    Tracker,

    /// <summary>A table with a row for each night.</summary>
    Totals,
    Signals,
    Participants,
}

/// <summary>A file or folder that can be read, as far as a first look shows.</summary>
/// <param name="Path">From the surveyed folder, with forward slashes.</param>
/// <param name="Kind">What it can be.</param>
/// <param name="Format">As <c>inspect</c> spells it.</param>
internal sealed record Export(string Path, ExportKind Kind, string Format)
{
    public bool HasStages { get; init; }

    /// <summary>The columns that hold stages, best first, for a table that has several.</summary>
    public IReadOnlyList<string> Columns { get; init; } = [];

    /// <summary>Its first moment on the wall clock, if it is one recording and says so.</summary>
    public DateTime? Start { get; init; }

    /// <summary>Why it cannot be read as it stands, though its format is known.</summary>
    public string? Problem { get; init; }

    /// <summary>The rows of a table of totals.</summary>
    public IReadOnlyList<(string Name, string Subject)> Rows { get; init; } = [];

    public string Folder => Path[..Math.Max(0, Path.LastIndexOf('/'))];

    public IReadOnlyList<PathToken> Tokens { get; private init; } = PathToken.Of(Path);

    public Export At(string path) => this with { Path = path, Tokens = PathToken.Of(path) };
}

/// <summary>A file that a proposal does not use, and why.</summary>
internal sealed record Unplaced(string Path, string Reason)
{
    public const string NoFormat = "in no format that is read";
    public const string SeveralRecordings = "a table of several recordings; name it in a scenario yourself";

    /// <summary>The end of an error's message.</summary>
    public static string Examples(IEnumerable<Unplaced> files) =>
        string.Concat(files.Take(3).Select(one => $". Not placed: {one.Path} ({one.Reason})"));

    /// <summary>An error's own words, without the path that the list shows already.</summary>
    public static string ReasonOf(Exception error, string path) =>
        error is InputException && error.Message.StartsWith(path, StringComparison.Ordinal)
            ? error.Message[path.Length..].TrimStart(':', ',', ' ')
            : error.Message;
}
