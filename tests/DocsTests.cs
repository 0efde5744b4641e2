using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using SleepBench.Engine;
using SleepBench.Reports.Metrics;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Settings;
using SleepBench.Simulator.Faults;

namespace SleepBench.Tests;

internal sealed partial class DocsTests : WithScratch
{
    private static IEnumerable<string> Scenarios(string page) =>
        from block in Manual.Blocks(page)
        where block.Language == "yaml" && block.Text.StartsWith("name:", StringComparison.Ordinal)
        select block.Text;

    private static IEnumerable<string> KeysOf(Type type) =>
        SettingKey.Of(type).SelectMany(key => KeysOf(SettingKey.ItemTypeOf(key.ValueType) ?? key.ValueType).Prepend(key.Name));

    [GeneratedRegex(@"(?<![\w.])\d+(?:[.,]\d+)*")]
    private static partial Regex Number();

    [TestCaseSource(typeof(Manual), nameof(Manual.Pages))]
    public void LinksAndAnchors_LeadSomewhere(string page) =>
        Assert.That(
            Manual
                .Links(page, Manual.Text(page))
                .Where(link =>
                    !Path.Exists(Path.Combine(Need.Root, link.File))
                    || (link.Anchor != "" && Manual.Section(link.File, link.Anchor) is null)
                ),
            Is.Empty
        );

    [Test]
    public void EveryPage_IsLinkedFromTheReadme() =>
        Assert.That(Manual.Links("README.md", Manual.Text("README.md")).Select(link => link.File), Is.SupersetOf(Manual.Pages.Skip(1)));

    // A row's figures must stand together in one line of the section that it links to, so that a like number elsewhere cannot pass.
    [Test]
    public void TheReadmesFigures_AreThoseOfTheirSources()
    {
        var rows = Manual.Section("README.md", "headline-figures")!.Split('\n').Where(line => line.StartsWith('|')).Skip(2).ToList();
        Assert.That(rows, Is.Not.Empty);
        foreach (string row in rows)
        {
            var (file, anchor) = Manual.Links("README.md", row).Single();
            List<string> figures = [.. Number().Matches(row.Split('|')[2]).Select(number => number.Value)];
            Assert.That(figures, Is.Not.Empty, row);
            Assert.That(
                Manual.Section(file, anchor)!.Split('\n').Select(line => Number().Matches(line).Select(number => number.Value)),
                Has.Some.SupersetOf(figures),
                row
            );
        }
    }

    [Test]
    [Category("Slow")]
    public void Scenarios_AreValid()
    {
        foreach (string yaml in Manual.Pages.SelectMany(Scenarios))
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
        string docs = string.Concat(Manual.Pages.Select(Manual.Text));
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
            "# Scenario keys\n\nA dot means nesting. A key with no default is optional, "
            + "and a trait that is not given is drawn for each subject.\n\n"
            + Table(KeyReference.Rows(new ScenarioSettings()))
            + "\n## Faults\n\n"
            + Table(KeyReference.FaultRows())
            + "\n## Options of the bed detector\n\n"
            + Table(KeyReference.Rows(DetectorCatalog.Find("bed")!.Defaults));
        string current = Path.Combine(TestContext.CurrentContext.WorkDirectory, "keys.md");
        File.WriteAllText(current, page);
        Assert.That(Manual.Text("docs/keys.md"), Is.EqualTo(page), $"Copy {current} to docs/");
    }

    [Test]
    public void ThePublishedSchema_IsCurrent() =>
        Assert.That(
            Manual.Text("docs/sleepbench.schema.json"),
            Is.EqualTo(ScenarioSchema.Text()),
            "Run: sleepbench schema > docs/sleepbench.schema.json"
        );

    [Test]
    [Category("Slow")]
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
            Assert.That(Manual.Text("docs/ranking.md"), Does.Contain($"| `{detector!["name"]}` | {string.Join(" | ", figures)} |"));
        }
    }
}
