using System.Buffers;
using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Connections;

namespace SleepBench.Scenarios.Cluster;

/// <summary>
/// Opens every connection, before Orleans reads a byte of it. Each end proves that it has the secret with an HMAC-SHA-256 of its role,
/// its build and both ends' nonces. What follows is neither encrypted nor signed.
/// </summary>
internal sealed class Handshake(ClusterSettings settings)
{
    private const int PartBytes = 32;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly byte[] key = Encoding.UTF8.GetBytes(settings.Secret);
    private readonly byte[] build = SHA256.HashData(Encoding.UTF8.GetBytes(settings.Build));

    /// <summary>The workers that this end called and could not agree with, by address, and why.</summary>
    public ConcurrentDictionary<string, string> Refusals { get; } = [];

    public void Call(IConnectionBuilder connections) => connections.Use(next => connection => Open(connection, next, isCaller: true));

    public void Answer(IConnectionBuilder connections) => connections.Use(next => connection => Open(connection, next, isCaller: false));

    private static async Task<byte[]> Read(ConnectionContext connection, int count, CancellationToken cancellation)
    {
        var input = connection.Transport.Input;
        var read = await input.ReadAtLeastAsync(count, cancellation);
        byte[] bytes = read.Buffer.Length >= count ? read.Buffer.Slice(0, count).ToArray() : throw new EndOfStreamException();
        input.AdvanceTo(read.Buffer.GetPosition(count));
        return bytes;
    }

    private async Task Open(ConnectionContext connection, ConnectionDelegate next, bool isCaller)
    {
        using (var timeout = new CancellationTokenSource(Patience))
        {
            if (await Disagreement(connection, isCaller, timeout.Token) is { } reason)
            {
                if (isCaller)
                {
                    Refusals[$"{connection.RemoteEndPoint}"] = reason;
                }
                else
                {
                    // The caller hangs up once it has read why.
                    await connection.Transport.Input.ReadAsync(timeout.Token);
                }

                throw new ConnectionAbortedException(reason);
            }
        }

        await next(connection);
    }

    private async Task<string?> Disagreement(ConnectionContext connection, bool isCaller, CancellationToken cancellation)
    {
        var output = connection.Transport.Output;
        byte[] own = [.. RandomNumberGenerator.GetBytes(PartBytes), .. build];
        await output.WriteAsync(own, cancellation);
        byte[] other = await Read(connection, own.Length, cancellation);
        byte[] Proof(bool ofCaller) =>
            HMACSHA256.HashData(key, (byte[])[ofCaller ? (byte)1 : (byte)2, .. isCaller ? own : other, .. isCaller ? other : own]);
        if (isCaller)
        {
            await output.WriteAsync(Proof(ofCaller: true), cancellation);
        }

        bool isProven = CryptographicOperations.FixedTimeEquals(await Read(connection, PartBytes, cancellation), Proof(!isCaller));
        if (!isCaller)
        {
            // A stranger gets nothing to guess the secret from.
            await output.WriteAsync(isProven ? Proof(ofCaller: false) : new byte[PartBytes], cancellation);
        }

        return !isProven ? "has another secret"
            : !other.AsSpan(PartBytes).SequenceEqual(build) ? "runs another version or build of SleepBench"
            : null;
    }
}
