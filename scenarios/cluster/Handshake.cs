using System.Buffers;
using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Connections;
using Orleans.Connections.Security;

namespace SleepBench.Scenarios.Cluster;

/// <summary>
/// Opens every connection, before Orleans reads a byte of it. With credentials, mutual TLS comes first, and the rest goes inside it.
/// Each end then proves that it has the secret with an HMAC-SHA-256 of its role, its build and both ends' nonces.
/// </summary>
internal sealed class Handshake(ClusterSettings settings)
{
    private const int PartBytes = 32;
    private const int MaxWarnings = 100;

    // A worker that hangs up once may just have died.
    private const int HangUpsThatRefuse = 2;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    // It stands where a nonce and a build would, so that each end can say why they do not fit. Neither ever changes its mind.
    private static readonly byte[] TlsNotice = Encoding.ASCII.GetBytes("SleepBench: only TLS follows.".PadRight(2 * PartBytes));

    private readonly byte[] key = Encoding.UTF8.GetBytes(settings.Secret);
    private readonly byte[] build = SHA256.HashData(Encoding.UTF8.GetBytes(settings.Build));
    private readonly ConcurrentDictionary<string, int> hangUps = [];
    private readonly ConcurrentDictionary<string, bool> warnings = [];

    /// <summary>The workers that this end called and could not agree with, by address, and why.</summary>
    public ConcurrentDictionary<string, string> Refusals { get; } = [];

    public void Call(IConnectionBuilder connections) => Guard(connections, isCaller: true, Role.Worker);

    public void Answer(IConnectionBuilder connections, Role peer) => Guard(connections, isCaller: false, peer);

    private static async Task<byte[]> Read(ConnectionContext connection, int count, CancellationToken cancellation)
    {
        var input = connection.Transport.Input;
        var read = await input.ReadAtLeastAsync(count, cancellation);
        byte[] bytes = read.Buffer.Length >= count ? read.Buffer.Slice(0, count).ToArray() : throw new EndOfStreamException();
        input.AdvanceTo(read.Buffer.GetPosition(count));
        return bytes;
    }

    private static async Task<string?> AnnounceTls(ConnectionContext connection, CancellationToken cancellation)
    {
        await connection.Transport.Output.WriteAsync(TlsNotice, cancellation);
        return (await Read(connection, TlsNotice.Length, cancellation)).SequenceEqual(TlsNotice) ? null : "was started without --tls";
    }

    private void Guard(IConnectionBuilder connections, bool isCaller, Role peer) =>
        connections.Use(next =>
            async connection =>
            {
                if (settings.Credentials is not { } credentials)
                {
                    await Agree(connection, isCaller, patience => Disagreement(connection, isCaller, patience));
                    await next(connection);
                    return;
                }

                await Agree(connection, isCaller, patience => AnnounceTls(connection, patience));
                await Encrypt(connection, connections.ApplicationServices, credentials, isCaller, peer, next);
            }
        );

    // Orleans keeps the reason for a failure to itself, so each connection gets its own judge of certificates.
    private async Task Encrypt(
        ConnectionContext connection,
        IServiceProvider services,
        Credentials credentials,
        bool isCaller,
        Role peer,
        ConnectionDelegate next
    )
    {
        var remote = (IPEndPoint)connection.RemoteEndPoint!;
        var (isTrusted, isAgreed) = (false, false);
        var options = credentials.ForOrleans(Patience, certificate =>
        {
            string? fault = credentials.Fault(certificate, peer, isCaller ? remote.Address.ToString() : null);
            if (fault is not null)
            {
                Refuse(connection, isCaller, $"has a certificate that {fault}");
            }

            return isTrusted = fault is null;
        });
        var tls = new ConnectionBuilder(services);
        (isCaller ? tls.UseClientTls : (Action<TlsOptions>)tls.UseServerTls)(options);
        tls.Run(async inner =>
        {
            await Agree(inner, isCaller, patience => Disagreement(inner, isCaller, patience));
            isAgreed = true;
            hangUps.TryRemove($"{remote}", out _);
            await next(inner);
        });
        try
        {
            await tls.Build()(connection);
            if (!isAgreed)
            {
                throw new IOException("TLS failed");
            }
        }
        catch (IOException) when (isCaller && isTrusted && !isAgreed)
        {
            if (hangUps.AddOrUpdate($"{remote}", 1, (_, count) => count + 1) >= HangUpsThatRefuse)
            {
                Refuse(connection, isCaller, credentials.Refused);
            }

            throw;
        }
    }

    private async Task Agree(ConnectionContext connection, bool isCaller, Func<CancellationToken, Task<string?>> disagreement)
    {
        using var timeout = new CancellationTokenSource(Patience);
        if (await disagreement(timeout.Token) is { } reason)
        {
            Refuse(connection, isCaller, reason);
            if (!isCaller)
            {
                // The caller hangs up once it has read why.
                await connection.Transport.Input.ReadAsync(timeout.Token);
            }

            throw new ConnectionAbortedException(reason);
        }
    }

    private void Refuse(ConnectionContext connection, bool isCaller, string reason)
    {
        string warning = $"refused {(connection.RemoteEndPoint as IPEndPoint)?.Address}, which {reason}";
        if (isCaller)
        {
            Refusals[$"{connection.RemoteEndPoint}"] = reason;
        }
        else if (warnings.Count < MaxWarnings && warnings.TryAdd(warning, true))
        {
            settings.Warn(warning);
        }
    }

    private async Task<string?> Disagreement(ConnectionContext connection, bool isCaller, CancellationToken cancellation)
    {
        var output = connection.Transport.Output;
        byte[] own = [.. RandomNumberGenerator.GetBytes(PartBytes), .. build];
        await output.WriteAsync(own, cancellation);
        byte[] other = await Read(connection, own.Length, cancellation);
        if (other.SequenceEqual(TlsNotice))
        {
            return isCaller ? Credentials.Missing : "was started with --tls";
        }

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
