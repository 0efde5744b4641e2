using System.Collections.Concurrent;
using PuppeteerSharp;

namespace SleepBench.Tests.Support;

/// <summary>A real Chromium with one tab. A test that leaves a console error, or a request that it did not expect, fails.</summary>
internal sealed class Browser : IAsyncDisposable
{
    private const int PatienceMs = 120_000;

    private readonly IBrowser chromium;
    private readonly ConcurrentQueue<string> complaints = [];

    private Browser(IBrowser chromium, IPage tab, string allowed)
    {
        (this.chromium, Tab, tab.DefaultTimeout, tab.DefaultNavigationTimeout) = (chromium, tab, PatienceMs, PatienceMs);
        tab.Console += (_, said) => complaints.Enqueue(said.Message.Text);
        tab.PageError += (_, error) => complaints.Enqueue(error.Message);
        tab.Dialog += (_, shown) => complaints.Enqueue(shown.Dialog.Message);
        tab.Request += (_, asked) =>
        {
            string address = asked.Request.Url;
            bool isAPage = asked.Request.IsNavigationRequest && address.StartsWith("file:", StringComparison.Ordinal);
            if (
                !isAPage
                && !address.StartsWith("data:", StringComparison.Ordinal)
                && !address.StartsWith(allowed, StringComparison.Ordinal)
            )
            {
                complaints.Enqueue(address);
            }
        };
    }

    public IPage Tab { get; }

    public static string Program => Need.Program("chromium", "chromium-browser", "google-chrome");

    public static string[] Flags =>
        [
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
        ];

    /// <param name="width">Of the window. A narrow one is a phone's, with a touch screen.</param>
    /// <param name="allowed">How the addresses that may be asked for begin.</param>
    public static async Task<Browser> Start(int width = 1440, string allowed = "none:")
    {
        var chromium = await Puppeteer.LaunchAsync(
            new LaunchOptions
            {
                ExecutablePath = Program,
                Args = Flags,
                Timeout = PatienceMs,
                DefaultViewport = new ViewPortOptions
                {
                    Width = width,
                    Height = 900,
                    HasTouch = width < 600,
                },
            }
        );
        return new Browser(chromium, await chromium.NewPageAsync(), allowed);
    }

    public async Task Open(string pathOrAddress)
    {
        await Tab.GoToAsync("about:blank");
        await Tab.GoToAsync(Path.IsPathRooted(pathOrAddress) ? new Uri(pathOrAddress).AbsoluteUri : pathOrAddress);
        await Drawn();
    }

    /// <summary>Clicks a link to another page.</summary>
    public async Task Follow(string selector)
    {
        await Task.WhenAll(Tab.WaitForNavigationAsync(), Tab.ClickAsync(selector));
        await Drawn();
    }

    public Task Drawn() => Tab.WaitForExpressionAsync("!document.body.matches('.trace') || document.body.dataset.state === 'drawn'");

    public Task<T> Value<T>(string expression) => Tab.EvaluateExpressionAsync<T>(expression);

    /// <summary>The text of what is shown, among what a selector matches.</summary>
    public Task<string[]> Texts(string selector) =>
        Tab.EvaluateFunctionAsync<string[]>(
            "selector => [...document.querySelectorAll(selector)].filter(one => one.checkVisibility()).map(one => one.textContent)",
            selector
        );

    public async ValueTask DisposeAsync()
    {
        await chromium.DisposeAsync();
        Assert.That(complaints, Is.Empty);
    }
}
