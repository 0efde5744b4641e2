using System.Globalization;
using System.Web;

namespace SleepBench.Tests.Reports;

/// <summary>The report and a night's page, as a reader uses them in Chromium.</summary>
[Category("Slow")]
internal sealed class TracePageTests : WithScratch
{
    private const string Piezo = "[...document.querySelectorAll('.track')].find(track => track.textContent.startsWith('piezo'))";

    private static string SpikedPage => Path.Combine(SpikedNight.Run, "pages/spiked.night.html");

    private static async Task<(double From, double To)> View(Browser browser)
    {
        await browser.Drawn();
        var address = HttpUtility.ParseQueryString((await browser.Value<string>("location.hash"))[1..]);
        return (double.Parse(address["from"]!, CultureInfo.InvariantCulture), double.Parse(address["to"]!, CultureInfo.InvariantCulture));
    }

    private static async Task<(double From, double To)> After(Browser browser, string key)
    {
        await browser.Tab.Keyboard.PressAsync(key);
        return await View(browser);
    }

    // Where a share of the view lies on the screen, in the first track.
    private static async Task<(decimal X, decimal Y)> Spot(Browser browser, decimal share)
    {
        decimal[] box = await browser.Value<decimal[]>(
            "(({ left, width, top }) => [left, width, top])(document.querySelector('.track .u-over').getBoundingClientRect())"
        );
        return (box[0] + (share * box[1]), box[2] + 20);
    }

    [Test]
    public async Task OneClickFromTheReport_ShowsTheRawPiezoUnderASpike()
    {
        await using var browser = await Browser.Start();
        await browser.Open(Path.Combine(SpikedNight.Run, "report.html"));
        Assert.That(await browser.Texts(".leads a"), Is.EqualTo(["night at 0:30:00", "night at 1:30:00"]));
        await browser.Follow(".leads a");
        Assert.That(await View(browser), Is.EqualTo((1785, 1845)));
        Assert.That(await browser.Value<string>($"{Piezo}.dataset.detail"), Is.EqualTo("full"));
        Assert.That(await browser.Value<bool>($"{Piezo}.getBoundingClientRect().bottom < innerHeight"), Is.True);
        Assert.That(await browser.Texts(".track output"), Is.EqualTo(["60.00", "120.00", "60.00", "7"]));
        Assert.That(await browser.Texts(".command"), Has.Some.EndsWith("--subject night --from 1785s --to 1845s --gate 1 --out clip"));
        await browser.Follow("header a");
        Assert.That(await browser.Texts("h1"), Is.EqualTo(["Failed"]));
    }

    [Test]
    public async Task KeysAndTheMouse_MoveTheView_WhichTheAddressKeeps()
    {
        await using var browser = await Browser.Start();
        await browser.Open(SpikedPage);
        Assert.That(await View(browser), Is.EqualTo((0, 7200)));
        Assert.That(await After(browser, "+"), Is.EqualTo((1800, 5400)));
        Assert.That(await After(browser, "ArrowRight"), Is.EqualTo((2520, 6120)));
        Assert.That(await After(browser, "n"), Is.EqualTo((5385, 5445)));
        Assert.That(await After(browser, "p"), Is.EqualTo((1785, 1845)));
        Assert.That(await After(browser, "r"), Is.EqualTo((1810, 1820)));
        Assert.That(await After(browser, "0"), Is.EqualTo((0, 7200)));

        var (mouse, quarter, half) = (browser.Tab.Mouse, await Spot(browser, 0.25m), await Spot(browser, 0.5m));
        await mouse.MoveAsync(quarter.X, quarter.Y);
        await mouse.DownAsync();
        await mouse.MoveAsync(half.X, half.Y);
        await mouse.UpAsync();
        Assert.That(await View(browser), Is.EqualTo((1800, 3600)).Within(8));
        await browser.Tab.Keyboard.DownAsync("Control");
        await mouse.WheelAsync(0, -120);
        await browser.Tab.Keyboard.UpAsync("Control");
        await browser.Tab.WaitForExpressionAsync("!document.getElementById('time').textContent.includes('30 min')");
        var zoomed = await View(browser);
        Assert.That(zoomed, Is.EqualTo((2206, 3194)).Within(8));

        await browser.Open(await browser.Value<string>("location.href"));
        Assert.That(await View(browser), Is.EqualTo(zoomed));
    }

    [Test]
    public async Task OnAPhone_FingersZoomAndMove_AndNothingSticksOut()
    {
        await using var browser = await Browser.Start(width: 390);
        await browser.Open(SpikedPage);
        async Task Touch(string type, params decimal[] shares)
        {
            List<object> points = [];
            foreach (decimal share in shares)
            {
                var (x, y) = await Spot(browser, share);
                points.Add(
                    new
                    {
                        x,
                        y,
                        id = points.Count,
                    }
                );
            }

            await browser.Tab.Client.SendAsync("Input.dispatchTouchEvent", new { type, touchPoints = points });
        }

        await Touch("touchStart", 0.4m, 0.6m);
        await Touch("touchMove", 0.1m, 0.9m);
        await Touch("touchEnd");
        Assert.That(await View(browser), Is.EqualTo((2700, 4500)).Within(30));
        await Touch("touchStart", 0.8m);
        await Touch("touchMove", 0.3m);
        await Touch("touchEnd");
        Assert.That(await View(browser), Is.EqualTo((3600, 5400)).Within(30));
        foreach (string page in new[] { SpikedPage, Path.Combine(SpikedNight.Run, "report.html") })
        {
            await browser.Open(page);
            Assert.That(await browser.Value<int>("document.documentElement.scrollWidth"), Is.EqualTo(390));
        }
    }

    [Test]
    public async Task AwayFromTheErrors_EverySampleTakesARange_OrTheServer()
    {
        const string Moment = "#from=3000&to=3002&at=3000.5";
        Tool.Run("show", SpikedNight.Run, "--from", "49m", "--to", "0:51:00", "--out", At("range.html")).Succeeded();
        using var server = new Background(Tool.Process("show", SpikedNight.Run, "--serve")).UntilItSays(".html");
        string address = server.Printed.Split('\n').First(line => line.StartsWith("http", StringComparison.Ordinal)).Trim();
        await using var browser = await Browser.Start(allowed: address);
        async Task<string> Read(string page)
        {
            await browser.Open(page + Moment);
            return await browser.Value<string>($"{Piezo}.dataset.detail + ' ' + {Piezo}.querySelector('output').textContent");
        }

        Assert.That(await Read(new Uri(SpikedPage).AbsoluteUri), Is.EqualTo("overview 0.5 to 0.996 (overview)"));
        Assert.That(await Read(new Uri(At("range.html")).AbsoluteUri), Is.EqualTo("full 0.5"));
        Assert.That(await Read(address), Is.EqualTo("full 0.5"));
    }

    [Test]
    public async Task People_AreSortedFilteredAndReached_AndTheirNamesStayText()
    {
        const string Markup = "</script><img src=x onerror=alert(1)>&#%";
        string Night(string name, string subject, string device)
        {
            Write($"{name}.csv", "stage\nwake\nsleep\nsleep\nsleep\nwake\n");
            Write($"{name}-device.csv", "stage\n" + device.Replace(' ', '\n'));
            return $"{{ reference: {name}.csv, findings: {name}-device.csv, subject: '{subject}' }}";
        }

        string[] nights =
        [
            Night("a", "ann", "wake sleep sleep sleep wake"),
            Night("b", Markup, "wake wake wake sleep wake"),
            Night("c", "cy", "sleep sleep sleep sleep wake"),
        ];
        string gates = "gates: [{ metric: sleep_wake.accuracy, min: 0.7, on: worst }]";
        Tool.Run("run", Write("s.yaml", $"name: '{Markup}'\nrecordings: [{string.Join(", ", nights)}]\n{gates}"), "--out", At("out"));
        await using var browser = await Browser.Start();
        Task<string[]> People() => browser.Texts(".people tbody th");
        await browser.Open(At("out/report.html"));
        Assert.That(await People(), Is.EqualTo([Markup, "ann", "cy"]));
        await browser.Tab.ClickAsync(".people th:nth-child(3) button");
        Assert.That(await People(), Is.EqualTo([Markup, "cy", "ann"]));
        await browser.Tab.TypeAsync(".filters [type=search]", "CY");
        Assert.That(await People(), Is.EqualTo(["cy"]));
        await browser.Tab.ClickAsync(".heat a[title^='Epochs of sleep called sleep']");
        Assert.That(await browser.Texts(".people td.chosen"), Is.EqualTo(["3", "3", "1"]));
        await browser.Tab.ClickAsync(".heat a[title^='Epochs of wake called sleep']");
        Assert.That(await People(), Is.EqualTo(["cy"]));
        await browser.Tab.ClickAsync("[data-name$='Total sleep time'] .points a[href='#s1p2'] circle");
        Assert.That(await browser.Texts("tr:target th"), Is.EqualTo(["ann"]));
        await browser.Tab.ClickAsync(".filters [type=checkbox]");
        Assert.That(await People(), Is.EqualTo([Markup]));

        await browser.Follow("[data-name$='Total sleep time'] .points a[href^='pages'] circle");
        Assert.That((await browser.Texts("header .quiet")).Single(), Does.StartWith($"{Markup} · {Markup} · recorded"));
        Assert.That(await browser.Value<int>("document.images.length"), Is.Zero);

        await browser.Tab.SetJavaScriptEnabledAsync(false);
        await browser.Tab.GoToAsync(new Uri(At("out/report.html")).AbsoluteUri);
        Assert.That(await People(), Has.Length.EqualTo(3));
        Assert.That(await browser.Texts(".filters"), Is.Empty);
    }

    [Test]
    public async Task ARealPsgFile_AndAWeekOfWrist_AreDrawnWhole()
    {
        Tool.Run("show", Need.Data("edf/short_psg.edf"), "--out", At("psg.html")).Succeeded();
        Tool.Run("run", Write("s.yaml", "name: s\nduration: 7d\ndetectors: [van-hees]"), "--out", At("out")).Succeeded();
        Tool.Run("show", At("out"), "--out", At("week.html")).Succeeded();
        await using var browser = await Browser.Start();
        await browser.Open(At("psg.html"));
        Assert.That(await browser.Texts("[data-detail=full] h2"), Has.Length.EqualTo(7).And.Contain("EEG Fpz-Cz (uV)"));
        await browser.Open(At("week.html"));
        Assert.That(await View(browser), Is.EqualTo((0, 7 * 86_400)));
        Assert.That(await browser.Texts("[data-detail=full] h2"), Is.EqualTo(["wrist anglez (deg)", "wrist enmo (g)"]));
    }
}
