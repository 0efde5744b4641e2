using System.Collections.Concurrent;
using System.Net;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using SleepBench.Hil.Ports;
using SleepBench.Recordings;

namespace SleepBench.Hil.Base;

/// <summary>
/// A bed base on loopback, with both interfaces and free-sleep's limits. It moves at once. As in free-sleep, that interface moves both
/// sides, and gives their mean as the base last reported it, or 0 with the present time if it never has.
/// </summary>
internal sealed class MockBase : IDisposable
{
    private const int MaxBodyBytes = 4096;
    private static readonly Dictionary<string, (double Head, double Feet)> Presets = new()
    {
        ["flat"] = (0, 0),
        ["relax"] = (30, 15),
        ["sleep"] = (1, 5),
    };

    private readonly HttpListener listener;
    private readonly Lock gate = new();
    private readonly Side sleeper;
    private (double LeftDeg, double RightDeg) head;
    private double feetDeg;
    private DateTimeOffset updated = TimeProvider.System.GetUtcNow();

    /// <param name="port">0 for any that is free.</param>
    /// <param name="headDeg">Where it starts.</param>
    /// <param name="sleeper">The side whose moves are listed.</param>
    public MockBase(int port, double headDeg, Side sleeper = Side.Left)
    {
        (head, this.sleeper) = ((headDeg, headDeg), sleeper);
        (listener, Address) = Loopback.Listen(port, "the mock base");
        _ = ServeAsync();
    }

    public Uri Address { get; }

    /// <summary>Whether free-sleep has heard where the base is. It hears of every move.</summary>
    public bool HasReported { get; set; } = true;

    /// <summary>Each angle that the sleeper's side has been asked for, for the simulation to take.</summary>
    public ConcurrentQueue<double> Moves { get; } = [];

    public void Dispose() => listener.Close();

    private static double Number(JsonNode? body, string key, double lowest, double highest, double? byDefault = null) =>
        ((double?)body?[key] ?? byDefault) is { } value && value >= lowest && value <= highest
            ? value
            : throw new FormatException(Invariant($"{key} must be a number from {lowest} to {highest}"));

    private async Task ServeAsync()
    {
        try
        {
            while (true)
            {
                _ = ReplyAsync(await listener.GetContextAsync().ConfigureAwait(false));
            }
        }
        catch (Exception error) when (error is HttpListenerException or InvalidOperationException)
        {
            // It has been closed.
        }
    }

    private async Task ReplyAsync(HttpListenerContext call)
    {
        try
        {
            var body = new byte[MaxBodyBytes];
            int length = await call
                .Request.InputStream.ReadAtLeastAsync(body, body.Length, throwOnEndOfStream: false)
                .ConfigureAwait(false);
            var (status, reply) = Answer(call.Request.HttpMethod, call.Request.Url!.AbsolutePath, Encoding.UTF8.GetString(body, 0, length));
            (call.Response.StatusCode, call.Response.ContentType) = (status, "application/json");
            call.Response.Close(JsonSerializer.SerializeToUtf8Bytes(reply), willBlock: true);
        }
        catch (Exception error) when (error is HttpListenerException or IOException or InvalidOperationException)
        {
            // The caller has left.
        }
    }

    private (int Status, object Reply) Answer(string method, string path, string text)
    {
        try
        {
            lock (gate)
            {
                var body = method == "POST" ? JsonNode.Parse(text) : null;
                return (method, path) switch
                {
                    ("GET", BaseClient.FreeSleepPath) => (
                        200,
                        new
                        {
                            head = HasReported ? Math.Round((head.LeftDeg + head.RightDeg) / 2, MidpointRounding.AwayFromZero) : 0,
                            feet = HasReported ? feetDeg : 0,
                            isMoving = false,
                            lastUpdate = HasReported ? updated : TimeProvider.System.GetUtcNow(),
                            isConfigured = true,
                        }
                    ),
                    ("POST", BaseClient.FreeSleepPath) => Move(
                        (Number(body, "head", 0, 60), Number(body, "feet", 0, 45)),
                        Number(body, "feedRate", 30, 100, 50)
                    ),
                    ("POST", BaseClient.FreeSleepPath + "/preset") => Move(
                        Presets.TryGetValue((string?)body?["preset"] ?? "", out var preset)
                            ? preset
                            : throw new FormatException("preset must be flat, relax or sleep"),
                        50
                    ),
                    ("POST", BaseClient.BedframePath) => (string?)body?["Side"] is ("left" or "right") and var side
                        ? Move(
                            (Number(body, "TorsoAngle", 0, 60), feetDeg),
                            Number(body, "FeedRate", 30, 100, 50),
                            side == "left" ? Side.Left : Side.Right
                        )
                        : throw new FormatException("Side must be left or right"),
                    _ => (404, new { success = false, error = "no such call" }),
                };
            }
        }
        catch (Exception error) when (error is JsonException or FormatException or InvalidOperationException or ArgumentException)
        {
            return (400, new { success = false, error = error.Message });
        }
    }

    private (int Status, object Reply) Move((double HeadDeg, double FeetDeg) to, double feedRate, Side? only = null)
    {
        head = (only == Side.Right ? head.LeftDeg : to.HeadDeg, only == Side.Left ? head.RightDeg : to.HeadDeg);
        (feetDeg, updated, HasReported) = (to.FeetDeg, TimeProvider.System.GetUtcNow(), true);
        if ((only ?? sleeper) == sleeper)
        {
            Moves.Enqueue(to.HeadDeg);
        }

        return (
            200,
            new
            {
                success = true,
                position = new
                {
                    head = to.HeadDeg,
                    feet = to.FeetDeg,
                    feedRate,
                },
            }
        );
    }
}
