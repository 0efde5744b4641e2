using System.Text.RegularExpressions;
using SleepBench.Recordings.Settings;
using static SleepBench.Reports.Dossier.Wording;

namespace SleepBench.Reports.Dossier;

/// <summary>What makes the result mean less than it seems to: the run's warnings, and what follows from how it was made.</summary>
internal static partial class LimitationsText
{
    private const int MostWarningsOfAKind = 10;

    public static void Add(Document document, FinishedRun run)
    {
        document.Heading(1, "Limitations");
        bool isOneOfSeveral = run.Scenarios.Count > 1;
        string[] limitations =
        [
            "The results hold for these nights, people and versions, and only as far as the reference is right.",
            run.Scenarios.All(IsRecorded) ? "" : "A result in simulation does not show how the detector does on real people and sensors.",
            (run.Root["scoring_version"].Number ?? 1) < ResultsJson.ScoringVersion
                ? "These results were scored by an earlier definition of some metrics, so a new run may give other values."
                : "",
            .. run.Scenarios.SelectMany(scenario =>
                OfItsDesign(scenario)
                    .Concat(Warnings(scenario))
                    .Where(text => text.Length > 0)
                    .Select(text => isOneOfSeveral ? $"{scenario.Name}: {text}" : text)
            ),
            run.Scenarios.All(one => one["warnings"].Items.Count == 0) ? "The run gave no warnings." : "",
        ];
        Array.ForEach(limitations, text => document.Say(Sentence(text), Style.Bullet));
        document.Table(
            "How far simulated figures have carried to people, in earlier measurements that are no part of this run.",
            ["Metric", "Detector and sensor", "Evidence: simulated", "Evidence: recorded", "The real people"],
            (
                from scenario in run.Scenarios
                from gate in scenario["gates"].Items
                from detector in scenario["detectors"].Items
                let metric = gate["metric"].Text
                let gap = detector["people_gaps"][metric]
                where detector.Name == gate["detector"].Text && gap.Exists
                select new[]
                {
                    Title(metric),
                    $"{gap["detector"].Text}, {gap["sensor"].Text}",
                    Value(metric, gap["simulated"].Number),
                    Value(metric, gap["recorded"].Number),
                    gap["people"].Text,
                }
            ).DistinctBy(row => string.Join('\n', row))
        );
    }

    private static string[] OfItsDesign(Node scenario)
    {
        int left = scenario["exclusions"].Items.Count + scenario["unreadable"].Items.Count;
        int shifted = MethodsText.Shifted(scenario).DistinctBy(one => one.Audit["recording"].Text).Count();
        return
        [
            scenario["gates"].Items.Count == 0 ? "No acceptance criteria were set, so it was measured and not judged" : "",
            left > 0 ? $"The figures leave out {Words.Count(left, "night")}, on which the detector may have done worse" : "",
            shifted > 0 ? $"The findings' clock was shifted in {Words.Count(shifted, "recording")}" : "",
            scenario["measures"].Text == "both-scored" ? "Sleep measures are only over the epochs that both sides scored" : "",
            scenario["is_cut_to_bed"].IsTrue ? "Epochs were scored only over the time in bed" : "",
            scenario["ceiling"].Exists ? "The reference's stages are those of simulated scorers" : "",
            .. from detector in scenario["detectors"].Items
            let known = detector["training_people"].Items.Count
            where known > 0
            select Invariant($"{detector.Name} was trained on {known} of the people that it was scored on"),
            .. from detector in scenario["detectors"].Items
            from test in detector["subgroups"].Items
            where test["p_adjusted"].Number < Study.MeanTest.Significance
            select $"For {detector.Name}, results differ by {test["column"].Text}: {Title(test["metric"].Text)}, "
                + $"adjusted p {Chance(test["p_adjusted"])}",
        ];
    }

    // A thousand nights with the same complaint must not bury the one with another.
    private static IEnumerable<string> Warnings(Node scenario) =>
        scenario["warnings"]
            .Items.Select(warning => warning.Text)
            .GroupBy(warning => Particulars().Replace(warning, ""))
            .SelectMany(alike =>
                alike
                    .Take(MostWarningsOfAKind)
                    .Select(warning => $"Warning: {warning}")
                    .Append(
                        alike.Count() - MostWarningsOfAKind is > 0 and var more
                            ? $"{Words.Count(more, "more warning")} of that kind can be read in {RunFiles.Results}"
                            : ""
                    )
            );

    [GeneratedRegex(@"^\S+: |'[^' ]*'|[-+]?[\d.,]+")]
    private static partial Regex Particulars();
}
