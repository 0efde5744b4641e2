using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Html.Plots;
using SleepBench.Reports.Metrics;

namespace SleepBench.Reports.Html;

/// <summary>Fills the template of <c>report.html</c>.</summary>
internal static class HtmlReport
{
    private const string Template = "report.liquid";
    private const int MaxWarnings = 20;
    private static readonly string[] SideBySide =
    [
        "sleep_wake.accuracy",
        "sleep_wake.kappa",
        "sleep_wake.recall",
        "sleep_wake.specificity",
        "stages.kappa",
        "events.ap",
        "tst.mae",
        "sleep_wake.coverage",
    ];

    /// <param name="run">What is reported.</param>
    /// <param name="pages">The nights that get a page, for it to link to.</param>
    /// <param name="cancellation">Stops the plots.</param>
    public static string Render(RunResult run, IReadOnlySet<(string Scenario, string Night)> pages, CancellationToken cancellation)
    {
        var model = new
        {
            Verdict = Words.Of(run.Verdict),
            run.Headline,
            Losses = run.Losses.Select(check => $"{check.Name}: {check.Detail}").ToList(),
            Lapses = run.BrokenWaivers.Select(check => $"{check.Name}: {check.Detail}").ToList(),
            Excuses = run.Excuses.ToList(),
            Record = RecordSection.Tables(run),
            ReplayCommand = run.IsOverruled ? run.ReplayCommand : null,

            Tally = char.ToUpperInvariant(run.Tally[0]) + run.Tally[1..],
            Evidence = run
                .Scenarios.Select(scenario => scenario.Evidence)
                .Distinct()
                .Order()
                .Select(level => new { Name = Words.Of(level), Meaning = Meaning(level) })
                .ToList(),
            Warnings = run.Scenarios.Sum(scenario => scenario.Warnings.Count) is var count and > 0 ? Words.Count(count, "warning") : null,
            Scenarios = run
                .Scenarios.Select((scenario, index) => (Result: scenario, Id: Invariant($"s{index + 1}")))
                .Select(one => Scenario(one.Result, one.Id, new NightLinks(one.Result, one.Id, pages), cancellation))
                .ToList(),
        };
        return Page.Render(Template, run.Headline, model, new PageScript(Resources.Text("report.js")));
    }

    /// <summary>Loads what every report needs: its template, its fonts and the code that draws.</summary>
    public static void Prepare()
    {
        Canvas.ToSvg(Canvas.New("", ""), "", 100, 100);
        Page.Parsed(Template);
    }

    private static string Meaning(Evidence level) =>
        level switch
        {
            Evidence.Simulated => "Simulated people and sensors. This is not proof of accuracy on real people.",
            Evidence.Replayed => "Real physiology through simulated sensors.",
            _ => "Real recordings against a real reference.",
        };

    private static object Scenario(ScenarioResult scenario, string id, NightLinks links, CancellationToken cancellation)
    {
        var columns = (scenario.BodyHeadlines ?? SideBySide)
            .Where(name =>
                scenario.Detectors.Any(detector =>
                    detector.Metrics.GetValueOrDefault(name)?.Mean is not null && (name != "stages.kappa" || detector.Stages is not null)
                )
            )
            .Select(name => MetricCatalog.Find(name)!)
            .ToList();
        return new
        {
            Id = id,
            scenario.Name,
            scenario.Description,
            About = string.Join(" · ", new[] { scenario.About?.Title, scenario.About?.Device, scenario.About?.Firmware }.OfType<string>()),
            Verdict = Words.Of(scenario.Verdict),
            VerdictText = Words.Of(scenario.Verdict).Replace('-', ' '),
            Evidence = Words.Of(scenario.Evidence),
            Size = Words.Count(scenario.Subjects, "subject")
                + (scenario.Recordings == scenario.Subjects ? "" : $", {Words.Count(scenario.Recordings, "recording")}"),
            Seed = scenario.Evidence == Evidence.Recorded && scenario.Faults.Count == 0 ? null : Invariant($"{scenario.Seed}"),
            scenario.IsProblem,
            scenario.ReplayCommand,
            Exam = scenario.ExamNotes.ToList(),
            Problems = PeopleSection.Problems(scenario, links),
            People = PeopleSection.Table(scenario, links, columns),
            Tables = new[] { StudySection.Scorers(scenario), StudySection.ScorersByGroup(scenario) }
                .OfType<Study.ReportTable>()
                .Concat(RecordSection.Tables(scenario))
                .Concat(CohortSection.Tables(scenario.Study))
                .Concat(CarrySection.Tables(scenario))
                .ToList(),
            Hil = HilSection.Of(scenario, id),
            Methods = StudySection.Methods(scenario),
            Warnings = scenario.Warnings.Take(MaxWarnings).ToList(),
            MoreWarnings = Math.Max(0, scenario.Warnings.Count - MaxWarnings),
            Faults = scenario
                .Faults.Select(fault =>
                    Invariant($"{fault.Type} on {fault.Sensor}: {Words.Count(fault.Occurrences, "occurrence")}, ")
                    + (
                        fault.DurationS < 3600
                            ? Invariant($"{fault.DurationS:0.###} s in all")
                            : Invariant($"{fault.DurationS / 3600:0.##} h in all")
                    )
                )
                .ToList(),
            GateTally = scenario.Gates.Count == 0
                ? "none set"
                : Invariant($"{scenario.Gates.Count(gate => gate.Passed)} of {scenario.Gates.Count} passed")
                    + (scenario.Gates.Count(gate => gate.Waived) is var waived and > 0 ? Invariant($", {waived} waived") : ""),
            Gates = scenario.Gates.Select(gate => Gate(gate, scenario.Detectors.Single(one => one.Name == gate.Detector))).ToList(),
            Columns = columns.ConvertAll(metric => metric.TitleWithUnit),
            Rows = scenario
                .Detectors.Select(
                    (detector, index) =>
                        new
                        {
                            Id = Invariant($"{id}d{index + 1}"),
                            detector.Name,
                            Cells = columns.ConvertAll(metric => Cell(scenario, detector, metric)),
                        }
                )
                .ToList(),
            Detectors = scenario
                .Detectors.Select(
                    (detector, index) =>
                    {
                        cancellation.ThrowIfCancellationRequested();
                        return DetectorSection.Of(detector, scenario.Evidence, Invariant($"{id}d{index + 1}"), links);
                    }
                )
                .ToList(),
            Timeline = scenario.WorstTimeline is { Window.DurationS: > 0 } timeline ? Timeline(timeline, id + "t") : null,
        };
    }

    private static object Gate(GateResult gate, DetectorResult detector) =>
        new
        {
            Verdict = Words.Of(gate.Verdict),
            Purpose = string.Join(" · ", new[] { gate.Id, gate.Description, gate.Requirement }.OfType<string>()),
            gate.Detector,
            gate.Metric,
            Title = MetricCatalog.Find(gate.Metric)!.TitleWithUnit,
            On = gate.Basis.Replace("-bound", " bound", StringComparison.Ordinal),
            gate.ValueText,
            Gap = CarrySection.InBrief(detector, gate.Metric),
            Limits = gate.Limits.Replace(">=", "≥", StringComparison.Ordinal).Replace("<=", "≤", StringComparison.Ordinal),
            Coverage = gate.CoverageText,
            gate.WorstSubject,
            gate.Message,
        };

    private static object Cell(ScenarioResult scenario, DetectorResult detector, Metric metric)
    {
        var summary = detector.Metrics.GetValueOrDefault(metric.Name);
        double[] rivals = [.. scenario.Detectors.Select(other => metric.Badness(other.Metrics.GetValueOrDefault(metric.Name)?.Mean))];
        return new
        {
            Value = metric.Format(summary?.Mean),
            Interval = summary?.UndefinedSubjects > 0 && summary.Mean is not null
                ? Invariant($"{summary.UndefinedSubjects} undefined")
                : DetectorSection.Interval(summary),
            Gap = summary?.Mean is null ? null : CarrySection.InBrief(detector, metric.Name),
            Best = metric.Badness(summary?.Mean) == rivals.Min() && rivals.Min() < rivals.Max(),
            Failed = scenario.Gates.Any(gate => !gate.Passed && gate.Detector == detector.Name && gate.Metric == metric.Name),
        };
    }

    private static object Timeline(Timeline timeline, string id) =>
        new
        {
            Id = id,
            timeline.Subject,
            Part = (timeline.Recording == timeline.Subject ? "" : $"Recording {timeline.Recording}. ")
                + (timeline.IsWhole ? "The whole recording" : "The day with the most disagreement")
                + (timeline.Clock.Format(timeline.Window.StartS) is { } start ? $", from {start.Replace('T', ' ')}" : ""),
            Svg = TimelinePlot.Svg(timeline, id),
            Vitals = BedSection.Strips(timeline, id),
            Keys = timeline
                .Tracks.SelectMany(track => track.Spans)
                .Select(span => span.Stage.Fold(4) is Stage.Unscored && span.Stage.IsAsleep() ? Stage.Sleep : span.Stage.Fold(4))
                .Append(Stage.Unscored)
                .Distinct()
                .Order()
                .Select(stage => new { Name = Words.Of(stage), Colour = TimelinePlot.ColourOf(stage) })
                .ToList(),
        };
}
