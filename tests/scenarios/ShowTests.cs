using System.Net;
using System.Text.RegularExpressions;
using SleepBench.Recordings.Formats;
using SleepBench.Scenarios.Showing;

namespace SleepBench.Tests.Scenarios;

internal sealed class ShowTests : WithScratch
{
    private const string Wrist = "name: s\nsubjects: 2\nduration: 2h\n";
    private const string Impossible = "gates: [{ metric: sleep_wake.accuracy, min: 1 }]\n";

    private Outcome Run(string scenario, params string[] flags) =>
        Tool.Run(["run", Write("s.yaml", scenario), "--out", At("out"), .. flags]);

    private Outcome Show(params string[] flags) => Tool.Run(["show", At("out"), "--out", At("page.html"), .. flags]);

    private ShownPage Page => new(At("page.html"));

    // The reference has apneas at 100 and 200 s. The device finds the first, and invents one at 300 s.
    private string Study(string second = "sleep", string falseAtS = "300")
    {
        Write("truth/epochs.csv", "start_s,duration_s,stage\n0,30,wake\n30,30,sleep\n60,30,sleep\n90,310,sleep\n");
        Write("truth/events.csv", "type,start_s,duration_s\napnea,100,20\napnea,200,20\n");
        Write("device/epochs.csv", $"start_s,stage\n0,wake\n30,{second}\n60,wake\n90,sleep\n");
        Write("device/events.csv", $"type,start_s,duration_s\napnea,101,20\napnea,{falseAtS},20\n");
        return "name: s\nrecordings: [{ reference: truth, findings: device }]\n";
    }

    [Test]
    public void Events_AreMarkedHitMissedOrFalse_AndWrongEpochsToo()
    {
        Run(Study()).Succeeded();
        Show().Succeeded();
        Assert.That(
            new[] { "hit", "missed", "false" }.Select(row => Page.Spans("Apneas and hypopneas · device", row).Single()),
            Is.EqualTo([(101, 121), (200, 220), (300, 320)])
        );
        Assert.That(Page.Spans("Stages · device", "wrong"), Is.EqualTo([(60, 90)]));
    }

    [Test]
    public void ABaseline_IsDrawnBeside_WithWhatChanged_IfItWasKept()
    {
        Tool.Run("run", Write("s.yaml", Study()), "--keep", "all", "--out", At("kept")).Succeeded();
        Tool.Run("run", At("s.yaml"), "--out", At("bare")).Succeeded();
        Run(Study("wake", falseAtS: "350")).Succeeded();
        Show("--baseline", At("kept")).Succeeded();
        Assert.That(Page.Spans("Changed since the baseline · device", "stages"), Is.EqualTo([(30, 60)]));
        Assert.That(Page.Spans("Changed since the baseline · device", "apnea"), Is.EqualTo([(300, 320), (350, 370)]));
        Assert.That(Show("--baseline", At("bare")).Error, Does.Contain("did not keep it"));
        Assert.That(Page.Titles, Has.None.Contain("baseline"));
    }

    [Test]
    public void FilesThatChangedSinceTheRun_AreNeverTakenForIt()
    {
        Run(Study()).Succeeded();
        Study(falseAtS: "350");
        Assert.That(Show().Succeeded().Error, Does.Contain("now finds something else"));
        Assert.That(Page.Titles, Has.None.Contain("device"));
        Write("truth/events.csv", "type,start_s,duration_s\napnea,100,20\n");
        Show().IsRefused("its reference changed since the run");
        File.AppendAllText(At("out/results.json"), " ");
        Show().IsRefused("does not belong to the results.json");
    }

    [Test]
    public void ASimulatedNight_HasTheVerySamples_EvenAfterTheRunHasMoved()
    {
        Run(Wrist + "faults: [{ type: noise, sd: 0.01 }]\ndetectors: [van-hees]", "--seed", "5").Succeeded();
        Tool.Run("simulate", At("s.yaml"), "--seed", "5", "--out", At("lab")).Succeeded();
        File.Delete(At("s.yaml"));
        Directory.Move(At("out"), At("lab/run"));
        Tool.Run("show", At("lab/run/report.html"), "--subject", "s002", "--out", At("page.html")).Succeeded();
        Assert.That(
            Page.Numbers(Page.Track("wrist enmo (g)")["details"]![0]!["values"]!),
            Is.EqualTo(SignalFiles.Read(At("lab/s002"), new()).Single().Samples()[1].Select(sample => (double)sample))
        );
        Assert.That(Page.Spans("Faults", "noise"), Is.EqualTo([(0, 7200)]));

        Write("lab/run/nights.json", File.ReadAllText(At("lab/run/nights.json")).Replace("sd: 0.01", "sd: 0.02"));
        Tool.Run("show", At("lab/run"), "--out", At("page.html")).IsRefused("its signals changed");
    }

    [Test]
    public void AnOutsideProgram_RunsAgainOnlyWhenAsked()
    {
        Write("d.sh", "echo ran >> runs.txt; printf 'start_s,duration_s,stage\\n0,7200,sleep\\n' > $2/epochs.csv");
        Run("name: s\nduration: 2h\ndetectors: [{ name: mine, command: [sh, d.sh, '{input}', '{output}'] }]").Succeeded();
        Assert.That(Show().Succeeded().Error, Does.Contain("--rerun"));
        Assert.That(File.ReadAllLines(At("runs.txt")), Has.Length.EqualTo(1));
        Show("--rerun").Succeeded();
        Assert.That(Page.Spans("Stages · mine", "sleep"), Is.EqualTo([(0, 7200)]));
    }

    // Kept epochs were once written with the confidences of the unmoved ones, and minutes from second 0.
    [Test]
    [Category("Slow")]
    public void KeptFindings_OfADeviceWhoseClockIsWrong_AreThoseThatItGivesAgain()
    {
        const string Bed = "name: s\nduration: 50m\nsleeper: { profile: apnea, schedule: in-bed }\nsensors: [piezo]\n";
        string[] Drawn(string keep)
        {
            Run(Bed + "faults: [{ type: clock-offset, by: 200s }]\ndetectors: [bed]", "--keep", keep).Succeeded();
            Show().Succeeded();
            return [string.Join(' ', Page.Spans("Stages · bed", "wake")), string.Join(' ', Page.Spans("Apnea minutes", "bed"))];
        }

        Assert.That(Drawn("all"), Is.EqualTo(Drawn("none")).And.None.Empty);
    }

    [Test]
    public void EveryLinkOfTheReport_LeadsToAPage_AndALaterRunLeavesNone()
    {
        string name = new('é', 100);
        Run($"name: {name}\nsubjects: 3\nduration: 2h\ndetectors: [van-hees]\n{Impossible}", "--pages", "2");
        var links = Regex.Matches(File.ReadAllText(At("out/report.html")), "href=\"(pages/[^\"#]*)").Select(link => link.Groups[1].Value);
        Assert.That(
            links.Distinct().Select(link => At("out/" + Uri.UnescapeDataString(WebUtility.HtmlDecode(link)))),
            Is.EquivalentTo(Directory.GetFiles(At("out/pages"), "*.html")).And.Exactly(2).Items
        );
        Run(Wrist + "detectors: [van-hees]").Succeeded();
        Assert.That(Directory.Exists(At("out/pages")), Is.False);
    }

    [Test]
    public async Task TheServer_GivesTheRunsNights_AndNothingElse()
    {
        Run(Wrist + "detectors: [van-hees]").Succeeded();
        using var stop = new CancellationTokenSource();
        using var server = new NightServer(ShownNights.OfRun(At("out"), default, null, false, _ => { }, stop.Token), 0);
        var serving = Task.Factory.StartNew(
            () => server.Run(stop.Token),
            stop.Token,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        using var client = new HttpClient { BaseAddress = new Uri(server.Address) };
        async Task<int> Status(string path)
        {
            using var answer = await client.GetAsync(new Uri(path, UriKind.Relative));
            return (int)answer.StatusCode;
        }

        Assert.That(client.BaseAddress.Host, Is.EqualTo("127.0.0.1"));
        foreach (
            var (path, status) in new[]
            {
                ("s.s002.html", 200),
                ("../report.html", 200),
                ("s.s001.html.samples?channel=1&first=1400&count=40", 200),
                ("s.s001.html.samples?channel=1&first=1400&count=41", 400),
                ("s.s001.html.samples?channel=2&first=0&count=1", 400),
                ("../results.json", 404),
                ("..%2F..%2Fs.yaml", 404),
                ("/pages/s.s001.html", 404),
            }
        )
        {
            Assert.That(await Status(path), Is.EqualTo(status), path);
        }

        await stop.CancelAsync();
        Assert.That(() => serving, Throws.InstanceOf<OperationCanceledException>());
    }

    [Test]
    [Category("Slow")]
    public void ThePageOfABedNight_IsUnder10Megabytes()
    {
        Run("name: s\nsensors: [piezo, imu, capacitance, temperature]\ndetectors: [bed]\ngates: [{ metric: stages.accuracy, min: 1 }]");
        Assert.That(new FileInfo(At("out/pages/s.s001.html")).Length, Is.InRange(2_000_000, 10_000_000));
    }

    [Test]
    [Category("Slow")]
    public void ALostLink_IsDrawn_EvenIfItBrokeTheDetector()
    {
        const string Unplugged = "link: { faults: [{ type: unplug, start: 1m, duration: 9m }] }\n";
        Assert.That(Run($"name: s\nduration: 10m\nsensors: [piezo]\nvia: serial\n{Unplugged}detectors: [bed]").Exit, Is.EqualTo(3));
        Assert.That(Show().Succeeded().Error, Does.Contain("the link was lost"));
        Assert.That(Page.Spans("Link", "unplug").Single().Item1, Is.EqualTo(60));
    }

    [TestCase("--subject s009", "Did you mean")]
    [TestCase("--scenario t", "unknown scenario")]
    [TestCase("--from 1h", "needs --to")]
    [TestCase("--from 1:30 --to 2h", "from the first sample")]
    [TestCase("--from 2h --to 1h", "the end after the start")]
    [TestCase("--from 3h --to 4h", "outside the recording")]
    [TestCase("--reference x.csv", "not for a run")]
    public void BadFlags_AreRefused_AndWriteNothing(string flags, string saying)
    {
        Run(Wrist).Succeeded();
        Show(flags.Split(' ')).IsRefused(saying);
        Assert.That(File.Exists(At("page.html")), Is.False);
    }

    [Test]
    public void AFolderOfSignals_IsDrawnWithItsTruthAndFindings()
    {
        Tool.Run("simulate", Write("s.yaml", Wrist + "faults: [{ type: stuck, start: 1h, duration: 5m }]"), "--out", At("lab")).Succeeded();
        Tool.Run("detect", At("lab"), "--detector", "van-hees", "--out", At("found")).Succeeded();
        Tool.Run("show", At("lab"), "--subject", "s002", "--findings", At("found"), "--out", At("page.html")).Succeeded();
        Assert.That(Page.Titles, Is.SupersetOf(["Stages · reference", "Stages · found", "wrist enmo (g)"]));
        Assert.That(Page.Spans("Faults", "stuck"), Is.EqualTo([(3600, 3900)]));
        Tool.Run("show", At("found"), "--out", Write("mine.html", "mine")).IsRefused("not SleepBench's to replace");
        Tool.Run("show", At("found"), "--out", At("lab/preview.html")).IsRefused("not SleepBench's to replace");
    }
}
