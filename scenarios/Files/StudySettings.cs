using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Files;

/// <summary>The keys of <c>participants:</c>.</summary>
internal sealed record ParticipantSettings
{
    [Setting("A table with a row for each subject, such as BIDS's participants.tsv. Its other columns give the subgroups.")]
    public string? File { get; init; }

    [Setting("The column that names the subject, if it has an unusual name.")]
    public string? SubjectColumn { get; init; }

    [Setting("The column that says which subjects are one person. Its value is then the subject.")]
    public string? PersonColumn { get; init; }

    [Setting("The column that gives each night's group, for gates with where or each.")]
    public string? GroupColumn { get; init; }

    [Setting("The columns to make subgroups of. By default all that hold numbers, or up to 8 different words.")]
    public IReadOnlyList<string> Columns { get; init; } = [];

    [Setting("Where to divide a column of numbers. By default a BMI at 25 and 30, an AHI at 5, 15 and 30, and any other into thirds.")]
    public IReadOnlyList<CutSettings> Cuts { get; init; } = [];
}

internal sealed record CutSettings
{
    [Setting("The column.", Required = true)]
    public string Column { get; init; } = "";

    [Setting("The least value of each subgroup but the first, as in [40, 65].", Required = true)]
    public IReadOnlyList<double> At { get; init; } = [];
}

/// <summary>The keys of an entry of <c>exclusions:</c>.</summary>
internal sealed record ExclusionSettings
{
    [Setting("The night to leave out, as reports name it.")]
    public string? Night { get; init; }

    [Setting("In its place, a subject, all of whose nights are left out.")]
    public string? Subject { get; init; }

    [Setting("Why. Reports list it.", Required = true)]
    public string Reason { get; init; } = "";

    public bool Covers(string night, params string?[] subjects) =>
        night.Equals(Night, StringComparison.OrdinalIgnoreCase)
        || (Subject is not null && subjects.Contains(Subject, StringComparer.OrdinalIgnoreCase));
}
