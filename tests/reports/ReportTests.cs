using System.Diagnostics;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace SleepBench.Tests.Reports;

internal sealed partial class ReportTests : WithScratch
{
    // What a reader's browser makes of the page, returned through its title.
    private const string Probe = """
        <script>
        const top_ = selector => document.querySelector(selector).getBoundingClientRect().bottom;
        document.title = btoa(JSON.stringify({
          headline: document.querySelector('h1').innerText,
          problem: document.querySelector('.problem li').innerText,
          answerEndsAt: Math.max(top_('h1'), top_('.evidence'), top_('.problem li')),
          overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
          requests: performance.getEntriesByType('resource').length,
          heatCells: document.querySelectorAll('.heat td[style]').length,
          plots: [...document.querySelectorAll('svg')].map(svg => [...svg.querySelectorAll('text')].filter(text => text.getBBox().width > 0).length),
        }));
        </script>
        """;

    /// <summary>Two hand-made people, so that the snapshots do not change with the simulator.</summary>
    private string RunStudy(string subject = "bo", string name = "study")
    {
        Write("ann.csv", new WristDay("2025-01-06T20:00+01:00").Awake(60).Asleep(400).Awake(60).Csv());
        Write("bo.csv", new WristDay("2025-01-07T20:00+01:00").Awake(100).Asleep(300).Awake(120).Csv());
        Write("ann.events.csv", "event,step\nonset,720\nwakeup,5520\n");
        Write("bo.events.csv", "event,step\nonset,1300\nwakeup,5400\n");
        string scenario = Write(
            "study.yaml",
            $$"""
            name: '{{name}}'
            recordings:
              - { signals: ann.csv, reference: ann.events.csv }
              - { signals: bo.csv, reference: bo.events.csv, subject: '{{subject}}' }
            detectors: [hdcza]
            gates:
              - { metric: sleep_wake.accuracy, min: 0.8 }
              - { metric: tst.mae, max: 30, on: worst }
            """
        );
        var outcome = Tool.Run("run", scenario, "--out", At("out"));
        Assert.That(outcome.Exit, Is.EqualTo(1), outcome.Error);
        return outcome.Out;
    }

    private string Portable(string text) => text.Replace(Scratch + Path.DirectorySeparatorChar, "").Replace(Product.Version, "VERSION");

    private Outcome Chromium(params string[] args) =>
        Tool.Wait(new ProcessStartInfo(Browser.Program, ["--headless", .. Browser.Flags, $"--user-data-dir={At("profile")}", .. args]))
            .Succeeded();

    [GeneratedRegex("<svg.*?</svg>|<style>.*?</style>|<script type.*?</script>|sha256-[^']*", RegexOptions.Singleline)]
    private static partial Regex PlotsAndStyle();

    [GeneratedRegex(@"(?<=\d\.\d{9})\d+")]
    private static partial Regex DigitsPastNine();

    [Test]
    public Task Console() => Snapshot.Match(Portable(RunStudy()).Replace('\\', '/'));

    [Test]
    public Task ResultsJson()
    {
        RunStudy();
        return Snapshot.Match(DigitsPastNine().Replace(Portable(File.ReadAllText(At("out/results.json"))), ""));
    }

    [Test]
    public Task JUnit()
    {
        RunStudy();
        return Snapshot.Match(Portable(File.ReadAllText(At("out/junit.xml"))));
    }

    [Test]
    public Task Html()
    {
        RunStudy();
        return Snapshot.Match(Portable(PlotsAndStyle().Replace(File.ReadAllText(At("out/report.html")), "…")));
    }

    [Test]
    public void UsersText_StaysText()
    {
        const string Hostile = "<script>alert(1)</script>&\"{{ Style }}";
        RunStudy(subject: Hostile, name: Hostile);
        Assert.That(File.ReadAllText(At("out/report.html")), Does.Not.Contain("<script>").And.Contain("&lt;script&gt;alert(1)"));
        Assert.That(XDocument.Load(At("out/junit.xml")).Descendants("testsuite").Single().Attribute("name")!.Value, Is.EqualTo(Hostile));
    }

    [TestCase(1280, 720)]
    [TestCase(500, 800)]
    [Category("Slow")]
    public void InABrowser_TheFirstScreenSaysWhatFailedAndByHowMuch(int width, int height)
    {
        RunStudy();
        string html = File.ReadAllText(At("out/report.html"));
        Assert.That(html, Does.Not.Match("(src|href)=\"(?!#|data:|pages/)").And.Not.Contain("://"));
        string probed = Write("probed.html", Regex.Replace(html, "'sha256-[^']*'", "'unsafe-inline'").Replace("</body>", Probe));
        string dom = Chromium(Invariant($"--window-size={width},{height}"), "--dump-dom", new Uri(probed).AbsoluteUri).Out;
        var seen = JsonNode.Parse(Convert.FromBase64String(dom.Split("<title>")[1].Split("</title>")[0]))!;
        Assert.That((string?)seen["headline"], Is.EqualTo("Failed"));
        Assert.That((string?)seen["problem"], Does.Match(@"hdcza.*tst\.mae. is 41\.\d min .*at most 30 min, over by 11\.\d min"));
        Assert.That(seen["answerEndsAt"].Number(), Is.LessThan(height / 2));
        Assert.That(new[] { "overflow", "requests", "heatCells" }.Select(key => seen[key].Number()), Is.EqualTo(new[] { 0, 0, 4 }));
        Assert.That(seen["plots"]!.AsArray().Select(labels => labels.Number()).ToList(), Has.Count.EqualTo(3).And.All.GreaterThan(6));
    }

    [Test]
    [Category("Slow")]
    public void InABrowser_ItPrintsOnAFewPages()
    {
        RunStudy();
        Chromium($"--print-to-pdf={At("report.pdf")}", new Uri(At("out/report.html")).AbsoluteUri);
        Assert.That(File.ReadAllText(At("report.pdf")).Split("/Type /Page\n").Length - 1, Is.InRange(1, 3));
    }
}
