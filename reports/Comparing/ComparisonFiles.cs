using System.Text;
using System.Text.RegularExpressions;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Study;

namespace SleepBench.Reports.Comparing;

/// <summary>A comparison as tables, and as Markdown for a pull request, JSON and JUnit.</summary>
internal static partial class ComparisonFiles
{
    public const string Markdown = "compare.md";
    public const string Kind = "comparison";
    public const int Version = 1;
    public const string SuiteName = "against the baseline";
    private const string JsonName = "compare.json";
    private const string JUnitName = "compare.junit.xml";
    private const string Mark = "<!-- SleepBench comparison -->";

    public static string Text(ChangeVerdict verdict) =>
        verdict == ChangeVerdict.TooFewSubjects ? "too few subjects to tell" : Words.Of(verdict);

    public static string Headline(Comparison comparison) =>
        comparison.Verdict switch
        {
            ChangeVerdict.Same => "The same as the baseline",
            ChangeVerdict.Better => "Better than the baseline",
            ChangeVerdict.Worse => "Worse than the baseline",
            _ => "Too few subjects to tell from the baseline",
        }
        + (
            comparison.FailedGates == 0
                ? ""
                : $", {(comparison.Passes ? "but" : "and")} {Words.Count(comparison.FailedGates, "gate")} failed"
        );

    public static IEnumerable<ReportTable> Tables(Comparison comparison) =>
        new[]
        {
            Table("Each metric", Shown(comparison)) with
            {
                Caption =
                    "A gain is positive where the candidate is better, and has its 95% interval. "
                    + Invariant($"Of {Words.Count(comparison.Overall.Count, "metric")} compared, ")
                    + Invariant($"those that are neither gated nor changed are only in {JsonName}."),
            },
            Table("Scenarios with a loss", LossesInParts(comparison)),
            Table("CPU time and memory", comparison.Budgets),
        }.Where(table => table.Rows.Count > 0);

    public static void Write(string folder, Comparison comparison)
    {
        using var output = new StagedOutput();
        IEnumerable<string> lines =
        [
            Mark,
            $"## {Headline(comparison)}",
            $"\nEvidence: {Words.Of(comparison.Evidence)}.",
            .. comparison.Warnings.Select(warning => $"\n> {Escape(warning)}"),
            .. Tables(comparison).Select(MarkdownOf),
        ];
        output.Create(Path.Combine(folder, Markdown), IsOurMarkdown).Write(Encoding.UTF8.GetBytes(string.Join('\n', lines) + "\n"));
        VersionedJson.Write(
            output.Create(Path.Combine(folder, JsonName), path => VersionedJson.IsKind(path, Kind)),
            Kind,
            Version,
            comparison
        );
        JUnitXml.Write(JUnitXml.Create(output, Path.Combine(folder, JUnitName)), SuiteName, Checks(comparison));
        output.Commit();
    }

    /// <summary>The same with no figure that is measured on the machine, for <c>results.json</c>.</summary>
    public static IEnumerable<CheckResult> RepeatableChecks(Comparison comparison) =>
        Checks(comparison with { Budgets = [] })
            .Concat(
                Checks(comparison with { Overall = [], Changes = [] })
                    .Where(check => check.Outcome == CheckOutcome.Failed)
                    .Select(check => check with { Detail = $"worse: the figures are in {JsonName}" })
            );

    public static IEnumerable<CheckResult> Checks(Comparison comparison) =>
        Shown(comparison)
            .Concat(LossesInParts(comparison))
            .Concat(comparison.Budgets)
            .Select(change => new CheckResult(
                $"{change.Scenario} {change.Detector} {change.Metric}",
                Comparison.IsAlarming(change) ? CheckOutcome.Failed : CheckOutcome.Passed,
                $"{Text(change)}: "
                    + string.Join(
                        "; ",
                        new[]
                        {
                            change.Gain is null
                                ? null
                                : $"{ReportTable.Number(change.Baseline, 3)} became {ReportTable.Number(change.Candidate, 3)}; "
                                    + $"gain {Gain(change)}",
                            change.Note,
                        }.OfType<string>()
                    )
            ));

    /// <summary>An earlier run's verdict must not stand beside new results.</summary>
    public static void RemoveFrom(string folder)
    {
        (string Name, Func<string, bool> IsOurs)[] files =
        [
            (Markdown, IsOurMarkdown),
            (JsonName, path => VersionedJson.IsKind(path, Kind)),
            (JUnitName, JUnitXml.IsOurs),
        ];
        foreach (var (name, isOurs) in files)
        {
            if (Path.Combine(folder, name) is var path && File.Exists(path) && isOurs(path))
            {
                File.Delete(path);
            }
        }
    }

    private static IEnumerable<Change> Shown(Comparison comparison) =>
        comparison.Overall.Where(change => change.IsPrimary || change is { Counts: true, Verdict: not ChangeVerdict.Same });

    // A metric that only one scenario has is its own total, and is shown once.
    private static IEnumerable<Change> LossesInParts(Comparison comparison) =>
        comparison.Changes.Where(Comparison.IsAlarming).ExceptBy(Shown(comparison).Select(KeyOf), KeyOf);

    private static (string, string, string) KeyOf(Change change) => (change.Scenario, change.Detector, change.Metric);

    private static string Text(Change change) => change.Counts ? Text(change.Verdict) : "no clear change";

    private static bool IsOurMarkdown(string path) => InputFile.HeadText(path, 100).StartsWith(Mark, StringComparison.Ordinal);

    private static string Gain(Change change) =>
        change.Gain is null
            ? ""
            : ReportTable.Number(change.Gain, 3)
                + (change.Lower is null ? "" : $" ({ReportTable.Number(change.Lower, 3)} to {ReportTable.Number(change.Upper, 3)})");

    private static ReportTable Table(string title, IEnumerable<Change> changes) =>
        new(
            title,
            4,
            ["verdict", "scenario", "detector", "metric", "subjects", "baseline", "candidate", "gain", "tolerance", "who"],
            [
                .. changes
                    .OrderByDescending(change => (change.Counts, change.Verdict))
                    .Select(change =>
                        new[]
                        {
                            Text(change),
                            change.Scenario,
                            change.Detector,
                            change.Metric,
                            Invariant($"{change.Subjects}"),
                            ReportTable.Number(change.Baseline, 3),
                            ReportTable.Number(change.Candidate, 3),
                            Gain(change),
                            Invariant($"{change.Tolerance}"),
                            change.Counts ? change.Note ?? "" : "",
                        }
                    ),
            ]
        );

    private static string MarkdownOf(ReportTable table)
    {
        string rule = "|" + string.Concat(table.Columns.Select((_, index) => index < table.LabelColumns ? "---|" : "--:|"));
        string rows = string.Join('\n', table.Rows.Select(Row));
        return $"\n### {table.Title}\n\n{Row(table.Columns)}\n{rule}\n{rows}\n\n{table.Caption}".TrimEnd();
    }

    private static string Row(IEnumerable<string> cells) => $"| {string.Join(" | ", cells.Select(Escape))} |";

    // Entities stay text in any Markdown. The invisible joiner keeps a name from calling someone or linking an issue.
    private static string Escape(string text) =>
        Special().Replace(Words.Printable(text), one => Invariant($"&#{(int)one.Value[0]};{(one.Value is "@" or "#" ? "&#8288;" : "")}"));

    [GeneratedRegex(@"[\\`*\[\]<>|&~@#$!]|:(?=/)|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])")]
    private static partial Regex Special();
}
