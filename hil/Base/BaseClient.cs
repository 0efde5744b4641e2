using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Hil.Base;

/// <summary>
/// Moves a bed over HTTP, at the one address that the user gave: it follows no redirect, uses no proxy and never retries.
/// </summary>
internal sealed class BaseClient(Uri address, BaseApi api, TimeSpan timeout) : IBedBase, IDisposable
{
    public const string BedframePath = "/bedframe/setangle";
    public const string FreeSleepPath = "/api/base-control";
    private const int FeedRate = 50;

    // free-sleep works whole degrees out from the motors' ticks.
    private const double SameWithinDeg = 1;
    private const int Rereads = 3;
    private static readonly TimeSpan RereadAfter = TimeSpan.FromMilliseconds(20);

    private readonly HttpClient http = new(
        new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseProxy = false,
            PooledConnectionLifetime = TimeSpan.Zero,
        }
    )
    {
        Timeout = timeout,
        MaxResponseContentBufferSize = 1 << 16,
    };

    public static Uri ParseAddress(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var address)
        && address is { Scheme: "http" or "https", PathAndQuery: "/", UserInfo: "", Fragment: "" }
            ? address
            : throw new InputException($"found the address {Words.Quote(text)}, expected one with no path, such as http://127.0.0.1:8080");

    public async Task<string?> MoveAsync(double fromDeg, double toDeg, Side side)
    {
        if (toDeg is not (>= 0 and <= IBedBase.HighestDeg))
        {
            return Invariant($"{toDeg} degrees is outside 0 to {IBedBase.HighestDeg}");
        }

        try
        {
            if (api == BaseApi.Bedframe)
            {
                await PostAsync(
                        BedframePath,
                        new
                        {
                            FeedRate,
                            TorsoAngle = toDeg,
                            SnoreMitigation = true,
                            IgnoreMovementSensor = false,
                            Side = Words.Of(side),
                        }
                    )
                    .ConfigureAwait(false);
                return null;
            }

            // The call sets the feet too, so they are asked for first. A head that someone else has set is theirs.
            var position = await KnownPositionAsync().ConfigureAwait(false);
            if ((double?)position?["head"] is not { } headDeg || (double?)position["feet"] is not { } feet)
            {
                return "its position is unknown, since it has not reported one to free-sleep";
            }

            // The angle is the mean of the two sides, so any but the one that we left says nothing of either.
            if ((bool?)position["isMoving"] == true || Math.Abs(headDeg - fromDeg) > SameWithinDeg)
            {
                return Invariant($"someone else has moved the head: its sides are at {headDeg} degrees on average, not {fromDeg}");
            }

            string reply = await PostAsync(
                    FreeSleepPath,
                    new
                    {
                        head = toDeg,
                        feet,
                        feedRate = FeedRate,
                    }
                )
                .ConfigureAwait(false);
            return (bool?)JsonNode.Parse(reply)?["success"] == true ? null : "the base did not report success";
        }
        catch (OperationCanceledException)
        {
            return Invariant($"no answer within {timeout.TotalSeconds} s");
        }
        catch (Exception error)
            when (error is HttpRequestException or JsonException or InvalidOperationException or FormatException or ArgumentException)
        {
            return Words.Printable(error.Message);
        }
    }

    public void Dispose() => http.Dispose();

    /// <summary>
    /// Until the base has reported, free-sleep answers that it is flat, and stamps that with the time of the question. A report keeps its
    /// stamp, so flat is believed only when two answers in a row have the same one.
    /// </summary>
    private async Task<JsonNode?> KnownPositionAsync()
    {
        string? earlierStamp = null;
        for (int read = 0; read <= Rereads; read++)
        {
            await Task.Delay(read == 0 ? TimeSpan.Zero : RereadAfter).ConfigureAwait(false);
            var position = JsonNode.Parse(await http.GetStringAsync(new Uri(address, FreeSleepPath)).ConfigureAwait(false));
            if (position is null || (bool?)position["isConfigured"] == false)
            {
                return null;
            }

            string? stamp = (string?)position["lastUpdate"];
            if ((double?)position["head"] != 0 || (double?)position["feet"] != 0 || (stamp is not null && stamp == earlierStamp))
            {
                return position;
            }

            earlierStamp = stamp;
        }

        return null;
    }

    private async Task<string> PostAsync(string path, object body)
    {
        using var content = new StringContent(JsonSerializer.Serialize(body), Encoding.UTF8, "application/json");
        using var response = await http.PostAsync(new Uri(address, path), content).ConfigureAwait(false);
        return await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync().ConfigureAwait(false);
    }
}
