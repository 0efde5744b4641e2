using static SleepBench.Reports.Dossier.Wording;

namespace SleepBench.Reports.Dossier;

/// <summary>What was done: the kinds of evidence, each study's methods, the detectors and the faults.</summary>
internal static class MethodsText
{
    private const string OfMetrics =
        "Each metric was computed for each person, and then averaged over people. Its 95% interval is the wider of a percentile "
        + "bootstrap of 2,000 resamples and a Student interval. A pooled value takes all people's epochs, events or nights together. "
        + "Any screening figures are of the whole cohort: shares have Clopper-Pearson intervals, and the rest resample people.";

    private const string OfSimulation =
        "In a simulated scenario the truth is known, and the detectors were given the sensors' signals alone. "
        + "Bias and limits of agreement follow Bland and Altman 1986.";

    private static readonly (string Level, string Meaning)[] Levels =
    [
        ("simulated", "the sleeper and the sensors were both simulated"),
        ("replayed", "real physiology was played through simulated sensors"),
        ("recorded", "a real signal was compared with a real reference"),
    ];

    public static void Add(Document document, FinishedRun run)
    {
        document.Heading(1, "Methods");
        document.Say($"Every figure names its evidence. It is {string.Join("; ", Levels.Select(one => $"{one.Level} if {one.Meaning}"))}.");
        document.Say(run.Scenarios.All(one => one["methods"].Exists) ? "" : OfMetrics);
        document.Say(run.Scenarios.All(IsAStudy) ? "" : OfSimulation);
        document.Table(
            "What each scenario tests.",
            ["Scenario", "Description"],
            from scenario in run.Scenarios
            let text = string.Join(
                ' ',
                Sentence(run.Scenarios.Count > 1 ? scenario["about"]["title"].Text : ""),
                scenario["description"].Text
            )
            where text.Trim().Length > 0
            select new[] { scenario.Name, text.Trim() }
        );
        foreach (var scenario in run.Scenarios.Where(IsAStudy))
        {
            AddStudy(document, scenario);
        }

        AddDetectors(document, run);
        document.Table(
            "Faults that were injected, in simulation.",
            ["Scenario", "Fault", "Sensor", "Times", "Duration (s)", "Evidence"],
            from scenario in run.Scenarios
            from fault in scenario["faults"].Items
            select new[]
            {
                scenario.Name,
                fault["type"].Text,
                fault["sensor"].Text,
                Count(fault["occurrences"]),
                Count(fault["duration_s"]),
                scenario["evidence"].Text,
            }
        );
    }

    public static IEnumerable<(string Detector, Node Audit)> Shifted(Node scenario) =>
        from detector in scenario["detectors"].Items
        from subject in detector["subjects"].Items
        from recording in subject["recordings"].Items
        where recording["alignment"]["applied_shift_s"].Number is not (null or 0)
        select (detector.Name, recording["alignment"]);

    private static void AddStudy(Document document, Node scenario)
    {
        var options = scenario["detectors"].Items.Select(one => one["analysis"]["options"]).FirstOrDefault(one => one.Exists);
        string methods =
            scenario["methods"].Exists ? string.Join(' ', scenario["methods"].Items.Select(sentence => sentence.Text))
            : options.Exists
                ? $"Epochs were paired by time. The analysis follows Menghini et al. 2021, with the options {options.Spelling}."
            : "The findings were paired with the reference by time.";
        document.Say($"Scenario {scenario.Name}: {methods}");
        document.Table(
            Caption("Alignment: shifts that were applied to the findings", scenario),
            ["Detector", "Recording", "Shift (s)"],
            Shifted(scenario).Select(one => new[] { one.Detector, one.Audit["recording"].Text, Exact(one.Audit["applied_shift_s"]) })
        );
    }

    // A bed detector has sixty options, so each different set of them is given once.
    private static void AddDetectors(Document document, FinishedRun run)
    {
        static string Options(Node detector) =>
            string.Join(", ", detector["options"].Entries.Where(one => one.Value.Exists).Select(one => $"{one.Key}={one.Value.Spelling}"));
        document.Table(
            "Detectors and their options.",
            ["Detector", "Type", "Scenarios", "Options"],
            from scenario in run.Scenarios
            from detector in scenario["detectors"].Items
            group scenario.Name by (detector.Name, Type: detector["type"].Text, Options: Options(detector)) into alike
            select new[]
            {
                alike.Key.Name,
                alike.Key.Type == "findings" ? "finished findings, read from files" : alike.Key.Type,
                run.Scenarios.Count > 1 ? string.Join(", ", alike) : "",
                alike.Key.Options,
            }
        );
    }
}
