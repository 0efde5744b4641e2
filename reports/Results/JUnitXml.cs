using System.Text;
using System.Xml;
using System.Xml.Linq;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Reports;

/// <summary>Writes <c>junit.xml</c>: a suite for each scenario, and a case for each gate and each detector that broke.</summary>
internal static class JUnitXml
{
    // Reporters expect a time. Only an outside program has one, so that equal runs of the rest give equal files.
    private static XAttribute Untimed => Timed(0);

    public static Stream Create(StagedOutput output, string path) => output.Create(path, IsOurs);

    public static bool IsOurs(string path) =>
        InputFile.HeadText(path, 512).Contains("<testsuites name=\"SleepBench\"", StringComparison.Ordinal);

    public static void Write(Stream stream, RunResult run) =>
        Save(
            stream,
            [
                .. run.Scenarios.Select(scenario => Suite(scenario, run.RequiresGates)),
                .. run.AgainstBaseline is null
                    ? []
                    : new[] { Suite(Comparing.ComparisonFiles.SuiteName, run.AgainstBaseline, run.ReplayCommand) },
                .. run.BrokenWaivers.Any() ? [Suite("waivers", run.BrokenWaivers, run.ReplayCommand)] : Array.Empty<XElement>(),
                .. Untested(run) is [_, ..] untested ? [Suite("requirements with no gate", untested)] : Array.Empty<XElement>(),
            ]
        );

    public static void Write(Stream stream, string suite, IEnumerable<CheckResult> checks) => Save(stream, [Suite(suite, checks)]);

    private static List<CheckResult> Untested(RunResult run) =>
        [
            .. run
                .Requirements.Where(one => one.Gates.Count == 0)
                .Select(one => new CheckResult(
                    one.Id,
                    run.RequiresGates ? CheckOutcome.Failed : CheckOutcome.Skipped,
                    "No gate of this run tests it."
                )),
        ];

    private static XAttribute Timed(double seconds) => new("time", Math.Round(seconds, 3));

    private static XElement Suite(string suite, IEnumerable<CheckResult> checks, string? replayCommand = null)
    {
        XElement Case(CheckResult check) =>
            new(
                "testcase",
                Text("name", check.Name),
                Text("classname", suite),
                Untimed,
                check.Outcome == CheckOutcome.Passed
                    ? new XElement("system-out", Words.Printable(check.Detail))
                    : new XElement(
                        check.Outcome == CheckOutcome.Failed ? "failure" : Words.Of(check.Outcome),
                        Text("message", check.Detail),
                        Words.Printable(check.Detail) + (replayCommand is null ? "" : $"\nReplay: {Words.Printable(replayCommand)}")
                    )
            );
        return Counted("testsuite", suite, [.. checks.Select(Case)]);
    }

    private static void Save(Stream stream, List<XElement> suites)
    {
        using var writer = XmlWriter.Create(
            stream,
            new XmlWriterSettings
            {
                Encoding = new UTF8Encoding(false),
                Indent = true,
                NewLineChars = "\n",
            }
        );
        Counted("testsuites", Product.Name, suites).Save(writer);
    }

    private static XElement Suite(ScenarioResult scenario, bool requiresGates)
    {
        var usages = scenario.Usages.ToList();
        XElement Case(string name, XElement? outcome, double cpuS = 0) =>
            new("testcase", Text("name", name), Text("classname", scenario.Name), Timed(cpuS), outcome);

        // A program's gates share its CPU time, so that the cases add up to it.
        double ShareOf(GateResult gate) =>
            usages.Where(one => one.Detector == gate.Detector).Sum(one => one.CpuS)
            / scenario.Gates.Count(other => other.Detector == gate.Detector);
        XElement Problem(string kind, string message) =>
            new(kind, Text("message", message), $"{Words.Printable(message)}\nReplay: {Words.Printable(scenario.ReplayCommand)}");
        var broken = scenario.Detectors.Where(detector => detector.Error is not null).ToList();
        List<XElement> children =
        [
            new("properties", Property("evidence", Words.Of(scenario.Evidence)), Property("seed", Invariant($"{scenario.Seed}"))),
            .. broken.Select(detector => Case($"{detector.Name} runs", Problem("error", detector.Error!))),
            .. (scenario.Study?.Failures ?? []).Select(
                (failure, index) => Case(Invariant($"unreadable night {index + 1}"), Problem("failure", failure))
            ),
            .. scenario.Gates.Select(gate =>
                Case(
                    (gate.Id is null ? gate.Label : $"{gate.Id}: {gate.Label}")
                        + (
                            scenario.Gates.Any(other => other.MinCoverage != gate.MinCoverage && other.Label == gate.Label)
                                ? Invariant($" over {gate.MinCoverage}")
                                : ""
                        ),
                    gate.Passed ? null
                        : gate.Waived ? new XElement("skipped", Text("message", gate.Excuse))
                        : Problem(broken.Exists(detector => detector.Name == gate.Detector) ? "error" : "failure", gate.Explained),
                    ShareOf(gate)
                )
            ),
        ];
        if (scenario.Gates.Count == 0)
        {
            children.Add(
                Case(
                    "not judged",
                    requiresGates
                        ? new XElement("failure", Text("message", "The scenario has no gates, and gates are required."))
                        : new XElement("skipped", Text("message", "The scenario has no gates, so it was only measured.")),
                    usages.Sum(one => one.CpuS)
                )
            );
        }

        if (scenario.Warnings.Count > 0)
        {
            children.Add(new XElement("system-err", string.Join('\n', scenario.Warnings.Select(Words.Printable))));
        }

        return Counted("testsuite", scenario.Name, children);
    }

    private static XElement Counted(string tag, string name, List<XElement> children)
    {
        XAttribute Count(string attribute, string element) => new(attribute, children.DescendantsAndSelf(element).Count());
        return new XElement(
            tag,
            Text("name", name),
            Count("tests", "testcase"),
            Count("failures", "failure"),
            Count("errors", "error"),
            // The schema that Jenkins checks has no such count on the root.
            tag == "testsuite"
                ? Count("skipped", "skipped")
                : null,
            Timed(children.DescendantsAndSelf("testcase").Sum(one => (double)one.Attribute("time")!)),
            children
        );
    }

    private static XElement Property(string name, string value) => new("property", Text("name", name), Text("value", value));

    private static XAttribute Text(string name, string value) => new(name, Words.Printable(value));
}
