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
            var position = JsonNode.Parse(await http.GetStringAsync(new Uri(address, FreeSleepPath)).ConfigureAwait(false));
            if ((double?)position?["head"] is not { } headDeg || (double?)position["feet"] is not { } feet)
            {
                return "the base did not say where it is";
            }

            if ((bool?)position["isMoving"] == true || (headDeg > fromDeg + 1 && headDeg > toDeg) || (toDeg < fromDeg && headDeg < toDeg))
            {
                return Invariant($"someone else has moved the head to {headDeg} degrees");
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

    private async Task<string> PostAsync(string path, object body)
    {
        using var content = new StringContent(JsonSerializer.Serialize(body), Encoding.UTF8, "application/json");
        using var response = await http.PostAsync(new Uri(address, path), content).ConfigureAwait(false);
        return await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync().ConfigureAwait(false);
    }
}
