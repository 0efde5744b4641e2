using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using SleepBench.Engine;
using SleepBench.Recordings.Formats;
using SleepBench.Reports.Html;
using SleepBench.Reports.Metrics;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Files;
using SleepBench.Simulator.Faults;

namespace SleepBench.Tests;

internal sealed partial class DocsTests : WithScratch
{
    private static string Page(string name) => File.ReadAllText(Path.Combine(Need.Root, name));

    private static IEnumerable<string> Pages() =>
        Directory.GetFiles(Path.Combine(Need.Root, "docs"), "*.md").Select(path => "docs/" + Path.GetFileName(path)).Append("README.md");

    private static IEnumerable<string> Scenarios(string page) =>
        Yaml().Matches(Page(page)).Select(block => block.Groups[1].Value).Where(yaml => yaml.StartsWith("name:", StringComparison.Ordinal));

    private static IEnumerable<string> KeysOf(Type type) =>
        SettingKey.Of(type).SelectMany(key => KeysOf(SettingKey.ItemTypeOf(key.ValueType) ?? key.ValueType).Prepend(key.Name));

    [GeneratedRegex("```yaml\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Yaml();

    [GeneratedRegex(@"\]\((?!https?:|#)([^)#]+)")]
    private static partial Regex LocalLink();

    [TestCaseSource(nameof(Pages))]
    public void LinksLeadSomewhere_AndScenariosAreValid(string page)
    {
        Assert.That(
            LocalLink()
                .Matches(Page(page))
                .Select(link => link.Groups[1].Value)
                .Where(link => !Path.Exists(Path.Combine(Need.Root, Path.GetDirectoryName(page)!, link))),
            Is.Empty
        );
        foreach (string yaml in Scenarios(page))
        {
            Assert.That(Tests.Scenarios.ScenarioFileTests.MeetsTheSchema(yaml), yaml);
            if (!yaml.Contains(".csv") && !yaml.Contains(".parquet"))
            {
                Assert.That(Scenario.Parse(yaml).Warnings, Is.Empty);
            }
        }
    }

    [Test]
    public void EveryKeyDetectorFaultAndMetric_IsDocumented()
    {
        string docs = string.Concat(Pages().Select(Page));
        IEnumerable<string> names =
        [
            .. KeysOf(typeof(ScenarioSettings)),
            .. DetectorCatalog.All.SelectMany(kind => KeysOf(kind.Defaults.GetType()).Prepend(kind.Name)),
            .. Fault.Types.Values.SelectMany(fault => KeysOf(fault.GetType()).Prepend(fault.Type)),
            .. MetricCatalog.All.SelectMany(metric => metric.Name.Split('.')),
        ];
        Assert.That(names.Distinct().Where(name => !Regex.IsMatch(docs, $@"[`.{{, ]{Regex.Escape(name)}[`.,}}:]")), Is.Empty);
    }

    [Test]
    public void TheKeyReference_IsCurrent()
    {
        static string Table(IEnumerable<string[]> rows) =>
            "| Key | Default | Values | Meaning |\n|---|---|---|---|\n"
            + string.Concat(rows.Select(row => $"| `{row[0]}` | {string.Join(" | ", row[1..])} |\n"));
        string page =
            "# Scenario keys\n\nA dot means nesting. A key with no default is optional, and a trait that is not given is drawn for each subject.\n\n"
            + Table(KeyReference.Rows(new ScenarioSettings()))
            + "\n## Faults\n\n"
            + Table(KeyReference.FaultRows())
            + "\n## Options of the bed detector\n\n"
            + Table(KeyReference.Rows(DetectorCatalog.Find("bed")!.Defaults));
        string current = Path.Combine(TestContext.CurrentContext.WorkDirectory, "keys.md");
        File.WriteAllText(current, page);
        Assert.That(Page("docs/keys.md"), Is.EqualTo(page), $"Copy {current} to docs/");
    }

    [Test]
    public void ThePublishedSchema_IsCurrent() =>
        Assert.That(
            Page("docs/sleepbench.schema.json"),
            Is.EqualTo(ScenarioSchema.Text()),
            "Run: sleepbench schema > docs/sleepbench.schema.json"
        );

    [Test]
    public void TheKaggleScenario_GivesThePublishedFiguresOnTheRealChild()
    {
        string yaml = Scenarios("docs/recordings.md")
            .First()
            .Replace("train_series.parquet", Need.Data("kaggle/series.csv.gz"))
            .Replace("train_events.csv", Need.Data("kaggle/series.events.csv"));
        Tool.Run("run", Write("kaggle.yaml", yaml), "--out", At("out")).Succeeded();
        var scenario = JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!;
        Assert.That(((string?)scenario["evidence"], scenario["detectors"]!.AsArray().Count), Is.EqualTo(("recorded", 11)));
        foreach (var detector in scenario["detectors"]!.AsArray())
        {
            var figures = new[] { "sleep_wake.accuracy", "sleep_wake.kappa", "sleep_wake.f1", "events.ap" }.Select(metric =>
                Invariant($"{detector!["metrics"]![metric]!["pooled"].Number():F3}")
            );
            Assert.That(Page("docs/ranking.md"), Does.Contain($"| `{detector!["name"]}` | {string.Join(" | ", figures)} |"));
        }
    }
}
