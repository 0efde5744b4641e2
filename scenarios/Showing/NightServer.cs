using System.Globalization;
using System.Net;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using SleepBench.Hil;
using SleepBench.Hil.Ports;
using SleepBench.Recordings;
using SleepBench.Reports;
using SleepBench.Reports.Html;
using SleepBench.Reports.Viewer;

namespace SleepBench.Scenarios.Showing;

/// <summary>
/// Serves nights with every sample, on loopback. An address is only ever looked up among the nights, and never used as a path. Each begins
/// with a secret, which keeps out this machine's other users and the web pages that they have open.
/// </summary>
internal sealed class NightServer : IDisposable
{
    private const string SamplesEnding = ".samples";
    private const int MaxSamples = 2_000_000;
    private const int MaxOpenNights = 3;
    private const int MaxInMenu = 3000;

    private readonly ShownNights nights;
    private readonly HttpListener listener;
    private readonly Uri root;
    private readonly List<(NightToShow Night, TracePage Page)> open = [];

    /// <param name="nights">All that it serves.</param>
    /// <param name="port">0 for any that is free.</param>
    public NightServer(ShownNights nights, int port)
    {
        this.nights = nights;
        Asked = Open(nights.Asked);
        try
        {
            (listener, var address) = Loopback.Listen(port, "--serve");
            root = new Uri(address, RandomNumberGenerator.GetHexString(32, lowercase: true) + "/");
        }
        catch
        {
            Asked.Night.Signals?.Dispose();
            throw;
        }
    }

    public TracePage Asked { get; }

    /// <summary>Of the night that was asked for.</summary>
    public string Address => $"{root.AbsoluteUri}{NightLinks.Folder}/{Uri.EscapeDataString(nights.Asked.FileName)}";

    /// <summary>Answers one request at a time, until it is stopped.</summary>
    public void Run(CancellationToken cancellation)
    {
        while (true)
        {
            var context = listener.GetContextAsync().WaitAsync(cancellation).GetAwaiter().GetResult();
            var (status, type, body) = Answer(context.Request, cancellation);
            try
            {
                (context.Response.StatusCode, context.Response.ContentType) = ((int)status, type);
                context.Response.Headers.Add("X-Content-Type-Options", "nosniff");
                context.Response.Headers.Add("Cache-Control", "no-store");
                context.Response.Close(body, willBlock: false);
            }
            catch (Exception error) when (error is HttpListenerException or IOException or ObjectDisposedException)
            {
                // The browser has moved on.
            }
        }
    }

    public void Dispose()
    {
        listener.Close();
        open.ForEach(one => one.Page.Night.Signals?.Dispose());
    }

    private static Reply Refusal(HttpStatusCode status, string why) =>
        new(status, "text/plain; charset=utf-8", Encoding.UTF8.GetBytes(why));

    private static Reply Html(byte[] page) => new(HttpStatusCode.OK, "text/html; charset=utf-8", page);

    private static Reply Samples(TracePage page, HttpListenerRequest request)
    {
        long Number(string key) =>
            long.TryParse(request.QueryString[key], NumberStyles.None, CultureInfo.InvariantCulture, out long own) ? own : -1;
        var (channel, first, count) = (Number("channel"), Number("first"), Number("count"));
        if (
            page.Night.Signals is not { } signals
            || channel < 0
            || channel >= signals.Info.Channels.Count
            || count is < 0 or > MaxSamples
            || first < 0
            || first > signals.Count((int)channel) - count
        )
        {
            return Refusal(HttpStatusCode.BadRequest, Invariant($"expected a channel, and up to {MaxSamples:N0} samples that it has"));
        }

        byte[] bytes = new byte[count * sizeof(float)];
        signals.Read((int)channel, first, MemoryMarshal.Cast<byte, float>(bytes.AsSpan()));
        return new(HttpStatusCode.OK, "application/octet-stream", bytes);
    }

    private Reply Answer(HttpListenerRequest request, CancellationToken cancellation)
    {
        string path = Uri.UnescapeDataString(request.Url?.AbsolutePath ?? "");
        bool Is(string own) => request.HttpMethod == "GET" && path == root.AbsolutePath + own;
        bool IsOf(NightToShow night, string ending) => Is($"{NightLinks.Folder}/{night.FileName}{ending}");
        try
        {
            return nights.Report is { } report && Is(RunFiles.Report) ? Html(File.ReadAllBytes(report))
                : nights.All.FirstOrDefault(night => IsOf(night, SamplesEnding)) is { } sampled ? Samples(Open(sampled), request)
                : nights.All.FirstOrDefault(night => IsOf(night, "")) is { } shown
                    ? Html(Encoding.UTF8.GetBytes(Open(shown).Render(cancellation)))
                : Refusal(HttpStatusCode.NotFound, "there is no such page; use the address that 'sleepbench show' printed");
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException or DeviceException)
        {
            return Refusal(HttpStatusCode.InternalServerError, error.Message);
        }
    }

    // Each night's signals take a temporary file, so only those that were used last stay open.
    private TracePage Open(NightToShow night)
    {
        var page = open.Find(one => one.Night == night).Page
            ?? night.Open() with
            {
                Report = nights.Report is null ? null : $"../{RunFiles.Report}",
                SamplesAddress = Uri.EscapeDataString(night.FileName) + SamplesEnding,
                Nights =
                [
                    .. nights
                        .All.Where((one, place) => place < MaxInMenu || one == night)
                        .Select(one => (one.Title, Uri.EscapeDataString(one.FileName), one == night)),
                ],
            };
        open.RemoveAll(one => one.Night == night);
        open.Add((night, page));
        if (open.Count > MaxOpenNights)
        {
            open[0].Page.Night.Signals?.Dispose();
            open.RemoveAt(0);
        }

        return page;
    }

    private sealed record Reply(HttpStatusCode Status, string Type, byte[] Body);
}
