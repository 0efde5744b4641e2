using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Metrics;

namespace SleepBench.Reports.Comparing;

/// <summary>Whether two runs sat the same exam.</summary>
internal static class Comparability
{
    public static InputException Refusal(string why) => new($"the runs are not comparable: {why}");

    public static void RequireScenarios(IEnumerable<string> ofTheBaseline, IEnumerable<string> known)
    {
        if (ofTheBaseline.Except(known).ToList() is [_, ..] lacking)
        {
            throw Refusal($"the candidate lacks {Words.Some(lacking)}. To run part of a suite, name all of it, with --only or --tag");
        }
    }

    /// <summary>The detectors to compare, by name, or as the only one on each side.</summary>
    /// <exception cref="InputException">The scenario was not run on the same nights, or a detector broke.</exception>
    public static List<(StoredDetector Old, StoredDetector Now)> Detectors(
        StoredScenario before,
        StoredScenario after,
        List<string> warnings
    )
    {
        string name = Words.Quote(after.Name);
        StoredDetector Namesake(StoredDetector one) =>
            after.Detectors.FirstOrDefault(other => other.Name == one.Name)
            ?? throw Refusal($"the candidate's {name} lacks the detector {Words.Quote(one.Name)}");
        List<(StoredDetector Old, StoredDetector Now)> pairs =
            before.Detectors is [var old] && after.Detectors is [var now]
                ? [(old, now)]
                : [.. before.Detectors.Select(one => (one, Namesake(one)))];
        warnings.AddRange(
            after
                .Detectors.Except(pairs.Select(pair => pair.Now))
                .Select(one => $"{Words.Quote(one.Name)} in {name} has no baseline, and is not compared")
        );
        if (before.NightsDigest is null || after.NightsDigest is null)
        {
            warnings.Add($"a run of {name} has no digest of its nights, so only their seed and names were checked");
        }

        return Problem(before, after, pairs) is { } problem ? throw Refusal($"{name} {problem}") : pairs;
    }

    /// <summary>Whether version 1 of the scoring may have given another value for the same findings.</summary>
    public static bool WasRedefined(Metric metric, StoredDetector old) =>
        metric.Name is "movement.false_per_hour" or "ahi.mae" or "ahi.bias" or "confident_ahi.mae"
        || (metric is { IsOfWholeNights: true, Reads: FindingsTable.Epochs } && old.Metrics.GetValueOrDefault(metric.Name)?.Coverage < 1);

    private static bool Differ(string? one, string? other) => one is not null && other is not null && one != other;

    private static string? Problem(StoredScenario before, StoredScenario after, List<(StoredDetector Old, StoredDetector Now)> pairs) =>
        before.Seed != after.Seed ? Invariant($"ran with seed {before.Seed} and then {after.Seed}; give --seed {before.Seed}")
        : before.Edition != after.Edition ? Invariant($"ran in edition {before.Edition} of the simulator and then in {after.Edition}")
        : pairs.Exists(pair => (pair.Old.Error ?? pair.Now.Error) is not null) ? "has a detector that broke"
        : before.Evidence != after.Evidence
        || pairs.Exists(pair => !pair.Old.Subjects.Select(one => one.Name).SequenceEqual(pair.Now.Subjects.Select(one => one.Name)))
            ? "has other subjects"
        : Differ(before.NightsDigest, after.NightsDigest) ? "has other nights: its settings, its references or the simulator have changed"
        : Differ(before.ReferenceDigest, after.ReferenceDigest) ? "has other references, or scores another part of them"
        : null;
}
