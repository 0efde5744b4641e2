namespace SleepBench.Reports;

/// <summary>A file that was under test.</summary>
/// <param name="Detector">Whose it is; null for one that the user named.</param>
/// <param name="File">As the scenario or the user spelled it.</param>
/// <param name="Bytes">Its size.</param>
/// <param name="Sha256">As it was when the run began.</param>
internal sealed record TestedFile(string? Detector, string File, long Bytes, string Sha256)
{
    public bool ChangedDuringRun { get; init; }
}

/// <summary><c>record.json</c>: what was tested, when and under what name.</summary>
/// <param name="Date">When the run began, in UTC.</param>
/// <param name="Label">The build's name.</param>
/// <param name="Fields">The user's own.</param>
/// <param name="Programs">The programs under test, and the files that their commands name.</param>
internal sealed record RunRecord(
    DateTimeOffset Date,
    string? Label,
    OrderedDictionary<string, string> Fields,
    IReadOnlyList<TestedFile> Programs
) : ISideFile
{
    public static SideFile<RunRecord> File { get; } = new("record.json", "record", Version: 1);

    public string ResultsSha256 { get; init; } = "";
}
