using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;

namespace SleepBench.Scenarios.Cluster;

/// <summary>
/// Finds out whether TLS is why a connection to Redis fails, which the library does not say. It sends nothing but a PING, and its
/// connections are put to no other use.
/// </summary>
internal static class RedisProbe
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    // A Redis without TLS takes the start of a handshake for half a command, and says nothing.
    private static readonly TimeSpan UsualHandshake = TimeSpan.FromSeconds(1);

    /// <summary>What does not fit, as it is said of Redis; null if that is not the reason.</summary>
    public static async Task<string?> Mismatch(ClusterSettings settings, EndPoint redis)
    {
        try
        {
            using var patience = new CancellationTokenSource(Patience);
            return !settings.EncryptsRedis && await AnswersPlainText(redis, patience.Token)
                ? null
                : await MismatchOverTls(settings, redis, patience.Token);
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException)
        {
            return null;
        }
    }

    private static async Task<string?> MismatchOverTls(ClusterSettings settings, EndPoint redis, CancellationToken patience)
    {
        var (isShown, fault) = (false, (string?)null);
        var options =
            settings.Credentials?.ForRedis(settings.Redis.IdnHost, found => (isShown, fault) = (true, found))
            ?? new SslClientAuthenticationOptions
            {
                TargetHost = settings.Redis.IdnHost,
                CertificateChainPolicy = new() { DisableCertificateDownloads = true, RevocationMode = X509RevocationMode.NoCheck },
                RemoteCertificateValidationCallback = (_, _, _, errors) =>
                {
                    isShown = true;
                    return settings.EncryptsRedis && errors == SslPolicyErrors.None;
                },
            };
        await using var tls = new SslStream(await Connect(redis, patience));
        var handshake = tls.AuthenticateAsClientAsync(options, patience);
        await Task.WhenAny(handshake, Task.Delay(UsualHandshake, patience));
        if (!isShown && settings.EncryptsRedis && await AnswersPlainText(redis, patience))
        {
            return "does not use TLS on that port; start it as 'sleepbench certificates' says";
        }

        // If it fails, what Redis showed before that says why.
        await handshake.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        patience.ThrowIfCancellationRequested();
        return !isShown || (tls.IsAuthenticated && await Answers(tls, patience)) ? null
            : fault is not null ? $"has a certificate that {fault}"
            : settings.Credentials?.Refused ?? Credentials.Missing;
    }

    private static async Task<bool> AnswersPlainText(EndPoint redis, CancellationToken patience)
    {
        await using var plain = await Connect(redis, patience);
        return await Answers(plain, patience);
    }

    private static async Task<Stream> Connect(EndPoint redis, CancellationToken patience)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        try
        {
            await socket.ConnectAsync(redis, patience);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    // An error, such as a request for the password, is an answer too.
    private static async Task<bool> Answers(Stream redis, CancellationToken patience)
    {
        try
        {
            await redis.WriteAsync("*1\r\n$4\r\nPING\r\n"u8.ToArray(), patience);
            var first = new byte[1];
            return await redis.ReadAsync(first, patience) == 1 && first[0] is (byte)'+' or (byte)'-';
        }
        catch (Exception error) when (error is AuthenticationException or IOException)
        {
            return false;
        }
    }
}
