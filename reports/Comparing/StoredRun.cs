using System.Text;
using System.Text.Json;
using SleepBench.Recordings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Comparing;

/// <summary>The parts of a <c>results.json</c> that later work needs.</summary>
internal sealed record StoredRun(string? Tool, int SchemaVersion, string Version, Verdict Verdict, IReadOnlyList<StoredScenario> Scenarios)
{
    /// <summary>Which definitions of the metrics it was scored by. Results that do not say are of the first.</summary>
    public int ScoringVersion { get; init; } = 1;

    /// <summary>From the file beside it; null if there is none.</summary>
    [System.Text.Json.Serialization.JsonIgnore]
    public Budgets? Budgets { get; init; }

    /// <param name="path">A run's folder, or its results.</param>
    public static StoredRun Read(string path)
    {
        string text = TextOf(path);
        return Parse(text, path) with { Budgets = Budgets.File.Beside(FileOf(path), DigestOf(text)) };
    }

    // Git may turn the line endings of a run that is kept as a baseline.
    public static string DigestOf(string text) =>
        Convert.ToHexStringLower(
            System.Security.Cryptography.SHA256.HashData(Encoding.UTF8.GetBytes(text.ReplaceLineEndings("\n")))
        );

    /// <summary>The file itself, or the one in a run's folder.</summary>
    public static string FileOf(string path) => Directory.Exists(path) ? Path.Combine(path, RunFiles.Results) : path;

    public static string TextOf(string path)
    {
        string file = FileOf(path);
        return InputFile.HeadText(file, (int)Math.Clamp(File.Exists(file) ? new FileInfo(file).Length : 1, 1, 1 << 30));
    }

    public static string TextOf(RunResult run)
    {
        using var stream = new MemoryStream();
        ResultsJson.Write(stream, run);
        return Encoding.UTF8.GetString(stream.ToArray());
    }

    public static StoredRun Parse(string text, string source)
    {
        const string expected = $"expected the {RunFiles.Results} of a run";
        try
        {
            var stamp = JsonSerializer.Deserialize<Stamp>(text, Json.Options);
            CheckEscapes(text, source);
            return stamp?.Tool != Product.Name ? throw new InputException(source, $"found other JSON, {expected}")
                : stamp.SchemaVersion > ResultsJson.SchemaVersion
                    ? throw new InputException(
                        source,
                        Invariant($"found schema version {stamp.SchemaVersion}, expected {ResultsJson.SchemaVersion} or lower; ")
                            + "a newer SleepBench wrote it"
                    )
                : JsonSerializer.Deserialize<StoredRun>(text, Json.Strict)!;
        }
        catch (JsonException error)
        {
            throw new InputException(
                source,
                (error.LineNumber ?? 0) + 1,
                $"found invalid JSON or a missing key at {error.Path}, {expected}"
            );
        }
    }

    // Half of a surrogate pair is valid JSON, but cannot be read as text.
    private static void CheckEscapes(string text, string source)
    {
        var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(text));
        try
        {
            while (reader.Read())
            {
                _ = reader.ValueIsEscaped ? reader.GetString() : null;
            }
        }
        catch (InvalidOperationException)
        {
            throw new InputException(source, "found an escape that is half of a character, expected the file as it was written");
        }
    }

    private sealed record Stamp(string? Tool, int SchemaVersion);
}

internal sealed record StoredScenario(
    string Name,
    long Seed,
    Evidence Evidence,
    IReadOnlyList<StoredGate> Gates,
    IReadOnlyList<StoredDetector> Detectors
)
{
    /// <summary>Of the simulator. Results that name none are of the first, or of real recordings.</summary>
    public int? Edition
    {
        get => field ?? 1;
        init;
    }

    /// <summary>Null in results from before it was written.</summary>
    public string? NightsDigest { get; init; }

    /// <summary>Likewise.</summary>
    public string? ReferenceDigest { get; init; }
}

internal sealed record StoredGate(string Detector, string Metric, bool Passed)
{
    public GateStatistic On { get; init; }

    public double? Min { get; init; }

    public double? Max { get; init; }

    public string? Scope { get; init; }

    public bool Waived { get; init; }
}

internal sealed record StoredDetector(
    string Name,
    string? Error,
    IReadOnlyDictionary<string, StoredSummary> Metrics,
    IReadOnlyList<StoredSubject> Subjects
)
{
    public StoredScreening? Screening { get; init; }

    public string? Type { get; init; }

    internal bool IsAProgram => Type == "command";

    internal bool ChangedItsAnswers => Subjects.Any(one => one.FirstMetrics is not null);

    internal StoredDetector OfFirstAnswers() =>
        this with
        {
            Name = $"{Name}, first answers",
            Subjects =
            [
                .. Subjects.Select(one =>
                    one with
                    {
                        Metrics = (one.FirstMetrics ?? one.Metrics).UnionBy(one.Metrics, metric => metric.Key).ToDictionary(),
                    }
                ),
            ],
        };
}

internal sealed record StoredScreening(ScreeningOptions Options, IReadOnlyDictionary<string, StoredAgreement> Agreement);

internal sealed record StoredAgreement(ScreenedPerson[] People);

internal sealed record StoredSummary(double? Mean, double? LowerBound, double? UpperBound, double? Coverage = null);

internal sealed record StoredSubject(string Name, IReadOnlyDictionary<string, double?> Metrics, IReadOnlyList<StoredNights> Recordings)
{
    /// <summary>Those that a live detector's first answers put otherwise.</summary>
    public IReadOnlyDictionary<string, double?>? FirstMetrics { get; init; }
}

internal sealed record StoredNights(IReadOnlyList<StoredNight> Nights)
{
    public string Group { get; init; } = "";
}

internal sealed record StoredNight(SleepSummary Reference, SleepSummary Predicted);
