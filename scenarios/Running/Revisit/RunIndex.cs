using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports;
using SleepBench.Reports.Comparing;
using SleepBench.Scenarios.Files;

namespace SleepBench.Scenarios.Running;

/// <summary>A gate that failed.</summary>
/// <param name="Number">Its place among its scenario's, from 1, once each has a detector of its own.</param>
/// <param name="Metric">Its metric's name.</param>
/// <param name="Nights">The few most telling that it failed on.</param>
internal sealed record FailedGate(int Number, string Metric, IReadOnlyList<string> Nights);

/// <summary>One scenario of a finished run. The folders of its recipe are relative to the run's.</summary>
/// <param name="Name">The scenario's.</param>
/// <param name="Seed">The one that was used.</param>
/// <param name="Recipe">What it is read again from.</param>
/// <param name="FailedGates">In its order.</param>
/// <param name="Nights">The failed ones first, the most telling first of all.</param>
internal sealed record IndexedScenario(
    string Name,
    long Seed,
    ScenarioRecipe Recipe,
    IReadOnlyList<FailedGate> FailedGates,
    IReadOnlyList<RunNight> Nights
)
{
    /// <summary>A night by its own name, or else the most telling of that person's.</summary>
    public RunNight Night(string? subject) =>
        subject is null
            ? Nights[0]
            : Nights.FirstOrDefault(night => night.Name == subject)
                ?? Nights.FirstOrDefault(night => night.Subject.Equals(subject, StringComparison.OrdinalIgnoreCase))
                ?? throw new InputException(
                    $"{Name}: " + Words.Unknown("subject", subject, Nights.SelectMany(one => new[] { one.Subject, one.Name }).Distinct())
                );

    /// <summary>A hint for one who named a person with several nights, and may have meant another; otherwise nothing.</summary>
    public IEnumerable<string> OtherNights(string? subject, RunNight chosen) =>
        Nights.Where(night => night.Subject == subject && night.Name != chosen.Name).Select(night => night.Name).ToList() is [_, ..] others
            ? [$"this is the night {Words.Quote(chosen.Name)}; --subject also takes that person's {Words.Some(others)}"]
            : [];

    public Scenario Load(string run)
    {
        // A path that is resolved here needs no folder of the run's machine to exist.
        string Placed(string folder) => Path.GetFullPath(Path.Combine(run, folder));
        var scenario = new Scenario(new ScenarioText(Path.Combine(run, RunIndex.FileName), Placed(Recipe.Folder), () => Recipe.Yaml));
        return Recipe.Detector is { } chosen
            ? scenario.Judging([Selection.ParseDetector(chosen, Placed(Recipe.TypedIn))], chosen)
            : scenario;
    }
}

/// <summary>A run's <c>nights.json</c>: what it takes to make any of its nights again, and digests to know it by.</summary>
/// <param name="ResultsSha256">Of the <c>results.json</c> that it belongs to.</param>
/// <param name="Scenarios">In the order of the run.</param>
internal sealed record RunIndex(string ResultsSha256, IReadOnlyList<IndexedScenario> Scenarios)
{
    public const string FileName = "nights.json";
    private const string Kind = "nights";
    private const int Version = 1;
    private const int NightsOfAGate = 5;

    /// <summary>What repeats the run, with its paths as they were typed. Earlier releases did not keep it.</summary>
    public string? Command { get; init; }

    /// <summary>Null unless the folder has an index of those very results.</summary>
    public static string? CommandOf(string folder, string resultsSha256)
    {
        try
        {
            var index = VersionedJson.Read<RunIndex>(Path.Combine(folder, FileName), Kind, Version);
            return index.ResultsSha256 == resultsSha256 ? index.Command : null;
        }
        catch (Exception error) when (error is InputException or IOException)
        {
            return null;
        }
    }

    /// <summary>Whether a path is a run's folder, or one of the files that stand for it.</summary>
    public static bool IsARun(string path) => File.Exists(Path.Combine(FolderOf(path), RunFiles.Results));

    public static string FolderOf(string path) =>
        File.Exists(path) && Path.GetFileName(path) is RunFiles.Results or RunFiles.Report or FileName
            ? Path.GetDirectoryName(path) is [_, ..] parent
                ? parent
                : "."
            : path;

    /// <summary>Of a run whose results are already in the folder.</summary>
    public static RunIndex Of(RunResult run, string folder, string resultsSha256)
    {
        string Relative(string path) => Path.GetRelativePath(folder, path).Replace('\\', '/');
        IndexedScenario Indexed(ScenarioResult scenario) =>
            new(
                scenario.Name,
                scenario.Seed,
                scenario.Recipe! with
                {
                    Folder = Relative(scenario.Recipe.Folder),
                    TypedIn = Relative(scenario.Recipe.TypedIn),
                },
                [
                    .. from gate in scenario.Gates.Index()
                    where !gate.Item.Passed
                    let nights = scenario.NightsOf(gate.Item).Take(NightsOfAGate).Select(night => night.Name)
                    select new FailedGate(gate.Index + 1, gate.Item.Metric, [.. nights]),
                ],
                [.. scenario.FailedNights.Concat(scenario.Nights).DistinctBy(night => night.Name)]
            );
        return new(resultsSha256, [.. run.Scenarios.Select(Indexed)]) { Command = run.ReplayCommand };
    }

    public static RunIndex Read(string folder)
    {
        string path = Path.Combine(folder, FileName);
        if (!IsARun(folder) || !File.Exists(path))
        {
            throw new InputException(
                folder,
                IsARun(folder)
                    ? $"found no {FileName}, which 'sleepbench run' writes; an earlier release or a C# program ran this, so run it again"
                    : $"found no {RunFiles.Results}, expected the folder of a run"
            );
        }

        var index = VersionedJson.Read<RunIndex>(path, Kind, Version, isStrict: true);
        return index.ResultsSha256 == DigestOfResults(folder) && index.Scenarios is [_, ..] all && all.All(one => one.Nights is [_, ..])
            ? index
            : throw new InputException(path, $"it does not belong to the {RunFiles.Results} beside it; run the scenarios again");
    }

    public void Write(string folder)
    {
        using var output = new StagedOutput();
        VersionedJson.Write(output.Create(Path.Combine(folder, FileName), path => VersionedJson.IsKind(path, Kind)), Kind, Version, this);
        output.Commit();
    }

    /// <summary>Without a name, the first that failed, on the metric if one is given, of those that have the subject.</summary>
    public IndexedScenario Scenario(string? name, string? subject, string? metric = null) =>
        name is not null
            ? Scenarios.FirstOrDefault(one => one.Name == name)
                ?? throw new InputException(Words.Unknown("scenario", name, Scenarios.Select(one => one.Name)))
            : Scenarios.MaxBy(one =>
                one.Nights.Where(night => subject is null || subject == night.Name || subject == night.Subject).ToList() is [_, ..] own
                    ? (true, one.FailedGates.Any(gate => gate.Metric == metric), own.Exists(night => night.Failed))
                    : default
            )!;

    private static string DigestOfResults(string folder) => StoredRun.DigestOf(StoredRun.TextOf(folder));
}
