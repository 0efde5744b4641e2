using SleepBench.Reports.Metrics;
using static SleepBench.Reports.Dossier.Wording;

namespace SleepBench.Reports.Dossier;

/// <summary>How well each detector agrees with the reference. A study gets every table, and a simulation those that sum it up.</summary>
internal static class AgreementText
{
    private static readonly string[] OfAStage = ["sensitivity", "specificity", "ppv", "npv"];
    private static readonly string[] OfACutoff = [.. OfAStage, "auc"];
    private static readonly string[] OfALink = ["frames", "damaged_frames", "lost_piezo_packets", "reconnections", "restarts"];

    public static void Add(Document document, FinishedRun run)
    {
        document.Heading(1, "Agreement with the reference");
        foreach (var scenario in run.Scenarios)
        {
            foreach (var detector in scenario["detectors"].Items)
            {
                document.Heading(2, run.Scenarios.Count > 1 ? $"{detector.Name} in {scenario.Name}" : detector.Name);
                if (detector["error"].Exists)
                {
                    document.Say("It broke, so it has no figures.");
                    continue;
                }

                var gates = scenario["gates"].Items.Where(gate => gate["detector"].Text == detector.Name);
                var gated = gates.Select(gate => gate["metric"].Text).ToHashSet();
                AddMetrics(document, scenario, detector, gated);
                AddEpochs(document, scenario, detector);
                MeasuresText.Add(document, scenario, detector, gated);
                AddScreening(document, scenario, detector);
                AddMilestones(document, scenario, detector);
            }

            AddAcrossDetectors(document, scenario);
        }

        document.Say(run.Scenarios.All(one => one["detectors"].Items.Count == 0) ? "No detector was run." : "");
    }

    private static void AddMetrics(Document document, Node scenario, Node detector, HashSet<string> gated)
    {
        bool IsUsual(string name) =>
            MetricCatalog.Headlines.Concat(MetricCatalog.ScreeningHeadlines).Contains(name)
            || (IsAStudy(scenario) && (name.Split('.')[0] is "sleep_wake" or "tst" || name.StartsWith("stages", StringComparison.Ordinal)));
        document.Table(
            Caption($"Metrics of {detector.Name}", scenario),
            ["Metric", "People", "Mean", "95% interval", "SD", "Pooled", "Coverage"],
            from metric in detector["metrics"].Entries
            let summary = metric.Value
            where gated.Contains(metric.Key) || (summary["mean"].Exists && IsUsual(metric.Key))
            select new[]
            {
                Title(metric.Key),
                Count(summary["subjects"])
                    + (summary["undefined_subjects"].Number > 0 ? $" ({Count(summary["undefined_subjects"])} undefined)" : ""),
                Value(metric.Key, summary["mean"].Number),
                Range(metric.Key, summary["lower_bound"], summary["upper_bound"]),
                summary["sd"].Exists ? Value(metric.Key, summary["sd"].Number) : "",
                Value(metric.Key, summary["pooled"].Number),
                Percent(summary["coverage"]),
            }
        );
    }

    private static void AddEpochs(Document document, Node scenario, Node detector)
    {
        foreach (var (labels, counts) in StoredDetectors.Matrices(detector).TakeLast(IsAStudy(scenario) ? int.MaxValue : 1))
        {
            static string Cell(double? count, double? total) => Fixed(count, 0) + (total > 0 ? $" ({Fixed(100 * count / total, 1)}%)" : "");
            document.Table(
                Caption(
                    Invariant($"Confusion matrix of {detector.Name} in {labels.Count} stages: epochs, and their share of the row"),
                    scenario
                ),
                ["Reference", .. labels.Select(label => $"Detector says {label}")],
                labels.Zip(counts, (label, row) =>
                    (string[])[label, .. labels.Select((_, call) => Cell(row.ElementAtOrDefault(call), row.Sum()))]
                )
            );
        }

        static string Across(Node spread) =>
            Fixed(spread["mean"], 3) + (spread["interval"].Exists ? $" ({Range(spread["interval"], 3)})" : "");
        document.Table(
            Caption($"Each stage against the rest for {detector.Name}: mean over people (95% interval)", scenario),
            ["Stage", "Sensitivity", "Specificity", "PPV", "NPV"],
            detector["analysis"]
                ["stages"]
                .Entries.Select(stage => (string[])[stage.Key, .. OfAStage.Select(name => Across(stage.Value[name]["across_people"]))])
        );
    }

    private static void AddScreening(Document document, Node scenario, Node detector)
    {
        static string Bounded(Node figure) => Fixed(figure["value"], 2) + (figure["lower"].Exists ? $" ({Range(figure, 2)})" : "");
        document.Table(
            Caption($"Screening for apnea by {detector.Name}, with 95% intervals", scenario),
            ["Index from", "TP / FN / FP / TN", "Sensitivity", "Specificity", "PPV", "NPV", "ROC area", "Prevalence"],
            detector["screening"]
                ["cutoffs"]
                .Items.Select(one =>
                    (string[])
                        [
                            Count(one["cutoff"]),
                            $"{Count(one["true_positives"])} / {Count(one["false_negatives"])} / "
                                + $"{Count(one["false_positives"])} / {Count(one["true_negatives"])}",
                            .. OfACutoff.Select(name => Bounded(one[name])),
                            Fixed(one["prevalence"], 2),
                        ]
                ),
            "TP, FN, FP and TN count people: true and false positives and negatives. PPV and NPV are for the prevalence given."
        );
    }

    private static void AddMilestones(Document document, Node scenario, Node detector) =>
        document.Table(
            Caption($"Milestones of {detector.Name}", scenario),
            ["Milestone", "Metric", "Target", "Pooled", "Coverage", "Target is", "Milestone is"],
            from milestone in detector["milestones"].Items
            let checks = milestone["checks"].Items
            where IsAStudy(scenario) && checks.Any(check => check["value"].Exists)
            from check in checks
            select new[]
            {
                milestone.Name,
                Title(check["metric"].Text),
                Exact(check["target"]),
                Value(check["metric"].Text, check["value"].Number),
                Percent(check["coverage"]),
                check["status"].Text.Replace('-', ' '),
                milestone["verdict"].Text,
            },
            "Milestones are SleepBench's own targets. They are not acceptance criteria, and decide no verdict."
        );

    private static void AddAcrossDetectors(Document document, Node scenario)
    {
        if (scenario["paired"].Items.Count + scenario["human_ceiling"].Entries.Count + scenario["links"].Items.Count > 0)
        {
            document.Heading(2, $"The scenario {scenario.Name} as a whole");
        }

        document.Table(
            Caption("Detectors compared on the same nights", scenario),
            ["Metric", "First", "Second", "People", "First − second", "95% interval", "p", "Adjusted p"],
            from pair in scenario["paired"].Items
            let metric = pair["metric"].Text
            select new[]
            {
                Title(metric),
                pair["first"].Text,
                pair["second"].Text,
                Count(pair["people"]),
                Value(metric, pair["difference"].Number),
                Range(metric, pair["interval"]),
                Chance(pair["p"]),
                Chance(pair["p_adjusted"]),
            },
            "Paired t tests over people. The adjusted p is Holm's, over all the rows of this table."
        );
        var ceiling = scenario["human_ceiling"].Entries;
        document.Table(
            Caption("Each human scorer against the consensus of the others", scenario),
            ["Scorer", .. ceiling.Select(one => Title(one.Key))],
            ceiling.Count == 0
                ? []
                :
                [
                    .. scenario["scorers"]
                        .Items.Select(scorer =>
                            (string[])[scorer.Name, .. ceiling.Select(one => Value(one.Key, scorer["metrics"][one.Key]["mean"].Number))]
                        ),
                    ["mean of the scorers", .. ceiling.Select(one => Value(one.Key, one.Value.Number))],
                ]
        );
        document.Table(
            Caption("The serial link", scenario),
            ["Recording", "Frames", "Damaged frames", "Lost piezo packets", "Reconnections", "Restarts"],
            scenario["links"].Items.Select(link => (string[])[link["recording"].Text, .. OfALink.Select(key => Count(link["stats"][key]))])
        );
    }
}
