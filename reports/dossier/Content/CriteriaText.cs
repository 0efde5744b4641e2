using System.Globalization;
using SleepBench.Recordings.Settings;
using static SleepBench.Reports.Dossier.Wording;

namespace SleepBench.Reports.Dossier;

/// <summary>The verdict, and the acceptance criteria with their results.</summary>
internal static class CriteriaText
{
    private const int MostExtraDigits = 12;

    public static void AddVerdict(Document document, FinishedRun run)
    {
        var gates = run.Scenarios.SelectMany(one => one["gates"].Items).ToList();
        int Total(Func<Node, int> count) => run.Scenarios.Sum(count);
        static string Some(int count, string noun, string what) => count == 0 ? "" : $"{Words.Count(count, noun)} {what}.";
        int unjudged = Total(one => one["gates"].Items.Count == 0 ? 1 : 0);
        bool isBehind = run.Root["against_baseline"].Items.Any(check => check["outcome"].Text != "passed");
        bool lacksGates =
            run.Root["verdict"].Text == "failed"
            && !isBehind
            && run.Scenarios.All(one => one["verdict"].Text != "failed")
            && !run.Root["waivers"].Exists;
        string[] sentences =
        [
            gates.Count == 0
                ? "No acceptance criteria were set, so this run only measures."
                : Invariant($"Acceptance criteria met: {gates.Count(gate => gate["passed"].IsTrue)} of {gates.Count}."),
            Some(gates.Count(gate => gate["waived"].IsTrue), "failure", "had a waiver"),
            Some(run.Root["waivers"].Items.Count(one => one["state"].Text is "expired" or "unmatched" or "exceeded"), "waiver", "failed"),
            Some(run.Root["requirements"].Items.Count(one => one["gates"].Items.Count == 0), "requirement", "had no criterion"),
            Some(Total(one => one["detectors"].Items.Count(detector => detector["error"].Exists)), "detector", "broke and gave no figures"),
            Some(Total(one => one["unreadable"].Items.Count), "night", "could not be read"),
            Some(Total(one => one["exclusions"].Items.Count), "night", "had been excluded by the study"),
            gates.Count == 0 ? "" : Some(unjudged, "scenario", "had no criteria, and got no verdict"),
            isBehind ? "Not every check against the baseline passed." : "",
            lacksGates && unjudged > 0 ? "The run demanded criteria of every scenario." : "",
            Some(Total(one => one["warnings"].Items.Count), "warning", "must be read with this result: see Limitations"),
        ];
        document.Say($"Result: {Verdict(run.Root)}", run.Root["verdict"].Text == "passed" ? Style.Passed : Style.NotPassed);
        document.Say(string.Join(' ', sentences.Where(sentence => sentence.Length > 0)));
    }

    public static void Add(Document document, FinishedRun run)
    {
        document.Heading(1, "Acceptance criteria and results");
        var gates = (
            from scenario in run.Scenarios
            from gate in scenario["gates"].Items.Index()
            let budget = run.Budgets?.Gates.FirstOrDefault(one => one.Scenario == scenario.Name && one.Number == gate.Index + 1)
            select (Scenario: scenario, Gate: gate.Item, Budget: budget)
        ).ToList();
        document.Table(
            "The verdict of each scenario.",
            ["Scenario", "People", "Recordings", "Criteria met", "Evidence", "Verdict"],
            run.Scenarios.Select(one =>
                new[]
                {
                    one.Name,
                    Count(one["subjects"]),
                    Count(one["recordings"]),
                    one["gates"].Items is [_, ..] own
                        ? Invariant($"{own.Count(gate => gate["passed"].IsTrue)} of {own.Count}")
                        : "none set",
                    one["evidence"].Text,
                    Verdict(one),
                }
            )
        );
        document.Table(
            "Acceptance criteria.",
            ["No.", "Scenario", "Detector and metric", "Criterion", "Value", "Coverage (least)", "Evidence", "Result"],
            gates.Select(
                (one, index) => Row(index + 1, run.Scenarios.Count > 1 ? one.Scenario.Name : "", one.Scenario, one.Gate, one.Budget)
            ),
            "Coverage is the share of what could be scored that the detector scored. "
                + "A criterion also fails if that is under the least allowed, or if its value is undefined."
        );
        string[] problems =
        [
            .. from scenario in run.Scenarios
            from detector in scenario["detectors"].Items
            where detector["error"].Exists
            select $"In {scenario.Name}, {detector.Name} gave no result: {Sentence(detector["error"].Text)}",
            .. from scenario in run.Scenarios
            where scenario["verdict"].Text == "failed" && scenario["unreadable"].Items.Count > 0
            where scenario["gates"].Items.All(gate => gate["passed"].IsTrue)
            select $"The scenario {scenario.Name} failed because not all its nights could be read.",
            .. from one in gates.Index()
            where !one.Item.Gate["passed"].IsTrue
            select Invariant($"Criterion {one.Index + 1} failed{(one.Item.Gate["waived"].IsTrue ? ", and is waived" : "")}. ")
                + (one.Item.Budget?.Message ?? one.Item.Gate["message"].Text),
        ];
        Array.ForEach(problems, problem => document.Say(problem, Style.Bullet));
        document.Table(
            $"Checks against the baseline, an earlier run. Evidence: {run.Root["evidence"].Text}.",
            ["Check", "Detail", "Outcome"],
            run.Root["against_baseline"].Items.Select(check => new[] { check.Name, check["detail"].Text, check["outcome"].Text })
        );
        RecordText.AddRequirements(document, run);
    }

    private static string[] Row(int number, string scenarioName, Node scenario, Node gate, BudgetGate? budget)
    {
        string limits = (gate["min"].Exists, gate["max"].Exists) switch
        {
            (true, true) => $"from {Exact(gate["min"])} to {Exact(gate["max"])}",
            (true, false) => $"≥ {Exact(gate["min"])}",
            _ => $"≤ {Exact(gate["max"])}",
        };
        string statistic = gate["on"].Text switch
        {
            "lower-bound" => "lower 95% bound",
            "upper-bound" => "upper 95% bound",
            "worst" => "worst person",
            var other => other,
        };
        return
        [
            Invariant($"{number}"),
            scenarioName,
            (gate["id"].Exists ? $"{gate["id"].Text}. " : "")
                + $"{gate["detector"].Text}: {Title(gate["metric"].Text)}"
                + (gate["description"].Exists ? $". {gate["description"].Text}" : ""),
            (gate["requirement"].Exists ? $"{gate["requirement"].Text}: " : "")
                + $"{statistic} {limits}"
                + (gate["scope"].Exists ? $", {gate["scope"].Text}" : "")
                + (gate["first_answers"].IsTrue ? ", first answers" : ""),
            ValueBesideLimits(gate, budget?.Value ?? gate["value"].Number),
            $"{(gate["coverage"].Exists ? Percent(gate["coverage"]) : "none")} ({Percent(gate["min_coverage"])})",
            scenario["evidence"].Text,
            Verdict(
                gate["passed"].IsTrue ? "passed"
                    : gate["waived"].IsTrue ? "waived"
                    : "failed",
                scenario
            ),
        ];
    }

    // Rounding must not carry a value onto its limit, or across it.
    private static string ValueBesideLimits(Node gate, double? figure)
    {
        if (figure is not { } value)
        {
            return gate["passed"].IsTrue ? $"in {Budgets.File.Name}" : Undefined;
        }

        double[] limits = [.. new[] { gate["min"].Number, gate["max"].Number }.OfType<double>()];
        bool IsFaithful(string text) =>
            limits.All(limit => double.Parse(text, CultureInfo.InvariantCulture).CompareTo(limit) == value.CompareTo(limit));
        var spellings = Enumerable.Range(0, MostExtraDigits).Select(extra => Value(gate["metric"].Text, value, extra));
        return spellings.FirstOrDefault(IsFaithful) ?? Invariant($"{value}");
    }
}
