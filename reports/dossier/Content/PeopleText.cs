using SleepBench.Recordings.Settings;
using static SleepBench.Reports.Dossier.Wording;

namespace SleepBench.Reports.Dossier;

/// <summary>Who took part, and how the results differ between them.</summary>
internal static class PeopleText
{
    public static void AddParticipants(Document document, FinishedRun run)
    {
        document.Heading(1, "Participants");
        if (run.Scenarios.Any(one => !IsAStudy(one)))
        {
            document.Say("The people of a simulated scenario are virtual. Table 1 gives their number.");
        }

        foreach (var scenario in run.Scenarios.Where(IsAStudy))
        {
            var traits = scenario["participants"].Items;
            document.Say(
                $"The scenario {scenario.Name} has {Words.Count((long)(scenario["subjects"].Number ?? 0), "participant")}. "
                    + (traits.Count == 0 ? "The study gave no table that describes them." : "Each counts once, with all their nights.")
            );
            document.Table(
                Caption("Participants", scenario),
                ["Trait", "People", "Missing", "Mean", "SD", "Range", "Subgroups (people)"],
                traits.Select(one =>
                    new[]
                    {
                        one.Name,
                        Count(one["people"]),
                        Count(one["missing"]),
                        IfAny(one["mean"], 1),
                        IfAny(one["sd"], 1),
                        one["min"].Exists ? $"{Fixed(one["min"], 1)} to {Fixed(one["max"], 1)}" : "",
                        string.Join("; ", one["levels"].Items.Select(level => $"{level.Name} ({Count(level["people"])})")),
                    }
                )
            );
        }
    }

    public static void AddSubgroups(Document document, FinishedRun run)
    {
        document.Heading(1, "Subgroups");
        int before = document.Blocks.Count;
        foreach (var scenario in run.Scenarios)
        {
            foreach (var detector in scenario["detectors"].Items)
            {
                AddGroups(document, scenario, detector);
                AddTests(document, scenario, detector);
            }

            AddRankings(document, scenario);
        }

        document.Say(document.Blocks.Count == before ? "The run has no subgroups, so it cannot say for whom the results differ." : "");
    }

    private static void AddGroups(Document document, Node scenario, Node detector) =>
        document.Table(
            Caption($"Results of {detector.Name} by group", scenario),
            ["Metric", "Group", "People", "Mean", "95% interval", "Coverage"],
            detector["groups"]
                .Items.SelectMany(
                    own => own["metrics"].Entries,
                    (own, metric) => (Group: own.Name, Metric: metric.Key, Summary: metric.Value)
                )
                .GroupBy(one => one.Metric)
                .SelectMany(ofAMetric => ofAMetric)
                .Select(one =>
                    new[]
                    {
                        Title(one.Metric),
                        one.Group,
                        Count(one.Summary["subjects"]),
                        Value(one.Metric, one.Summary["mean"].Number),
                        Range(one.Metric, one.Summary["lower_bound"], one.Summary["upper_bound"]),
                        Percent(one.Summary["coverage"]),
                    }
                )
        );

    private static void AddTests(Document document, Node scenario, Node detector) =>
        document.Table(
            Caption($"Subgroups for {detector.Name}", scenario),
            ["Metric", "Trait", "Subgroup", "People", "Mean", "95% interval", "p", "Adjusted p"],
            from test in detector["subgroups"].Items
            let metric = test["metric"].Text
            from level in test["levels"].Items.Index()
            select new[]
            {
                Title(metric),
                test["column"].Text,
                level.Item.Name,
                Count(level.Item["people"]),
                Value(metric, level.Item["mean"].Number),
                Range(metric, level.Item["interval"]),
                level.Index == 0 ? Chance(test["p"]) : "",
                level.Index == 0 ? Chance(test["p_adjusted"]) : "",
            },
            "p tests whether a trait's subgroups share a mean, and the adjusted p allows for all the tests of this table. "
                + "A large p does not show that they are alike."
        );

    private static void AddRankings(Document document, Node scenario)
    {
        static string Standing(Node ranking, Node detector) =>
            ranking["best"].Exists ? (ranking["best"].Text == detector.Name ? "best" : "behind")
            : detector["may_be_best"].IsTrue ? "cannot choose"
            : ranking["detectors"].Items.Any(one => one["may_be_best"].IsTrue) ? "behind"
            : "scored too little";
        foreach (var rankings in scenario["rankings"].Items.GroupBy(ranking => ranking["metric"].Text))
        {
            document.Table(
                Caption($"Which detector for whom: {Title(rankings.Key)}", scenario),
                ["For", "People", "Rank and detector", "Mean", "95% interval", "Coverage", "Standing"],
                from ranking in rankings
                from one in ranking["detectors"].Items
                select new[]
                {
                    ranking["column"].Text is [_, ..] column ? $"{column} {ranking["level"].Text}" : "everyone",
                    Count(ranking["people"]),
                    $"{Count(one["rank"])}. {one.Name}",
                    Value(rankings.Key, one["mean"].Number),
                    Range(rankings.Key, one["interval"]),
                    Percent(one["coverage"]),
                    Standing(ranking, one),
                },
                "Detectors are compared person by person, so one can be the best although the intervals overlap. "
                    + "Where the data cannot choose, any of those so marked may be the best."
            );
        }
    }
}
