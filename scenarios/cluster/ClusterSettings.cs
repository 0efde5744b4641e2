using System.Net;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios.Checkpoints;
using SleepBench.Scenarios.Outside;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Cluster;

/// <summary>What callers and workers need to find and trust each other.</summary>
internal sealed class ClusterSettings
{
    public static readonly TimeSpan UsualDeadline = TimeSpan.FromSeconds(30);
    private const int MinSecretChars = 16;

    private int warnings;

    /// <param name="address">Redis, as <c>HOST:PORT</c> or <c>redis[s]://HOST:PORT/DATABASE</c>.</param>
    /// <param name="secretFile">Holds the shared secret; without it, the environment does.</param>
    /// <param name="credentials">With them, every connection uses TLS and there need be no secret.</param>
    public ClusterSettings(string address, string? secretFile, Credentials? credentials = null)
    {
        Credentials = credentials;
        Redis =
            Uri.TryCreate(address.Contains("://", StringComparison.Ordinal) ? address : "redis://" + address, UriKind.Absolute, out var uri)
            && uri is { Scheme: "redis" or "rediss", UserInfo: "", Query: "", Host.Length: > 0, Port: not 0 }
            && uri.AbsolutePath[1..] is { Length: <= 4 } database
            && database.All(char.IsAsciiDigit)
                ? uri
                : throw new InputException(
                    $"--cluster: {(address.Contains('@') ? $"a password belongs in {Secrets.Redis}" : "found " + Words.Quote(address))}; "
                        + "expected Redis's HOST:PORT, or redis://HOST:PORT/DATABASE"
                );
        Secret = (
            (secretFile is null ? Environment.GetEnvironmentVariable(Secrets.Cluster) : InputFile.HeadText(secretFile, 4096)) ?? ""
        ).Trim();
        bool doesWithout = credentials is not null && secretFile is null && Secret.Length == 0;
        if (Secret.Length < MinSecretChars && !doesWithout)
        {
            throw new InputException(
                Invariant($"a cluster needs a shared secret of {MinSecretChars} characters or more, ")
                    + Invariant($"in {Secrets.Cluster} or --secret-file; found {Secret.Length}. 'openssl rand -hex 32' makes one")
                    + (credentials is null ? ". Or give --tls a folder from 'sleepbench certificates'" : "")
            );
        }
    }

    public Uri Redis { get; }

    public string Secret { get; }

    public Credentials? Credentials { get; }

    public bool EncryptsRedis => Credentials is not null || Redis.Scheme == "rediss";

    /// <summary>How long Redis, or all the workers, may be out of reach.</summary>
    public TimeSpan Deadline { get; init; } = UsualDeadline;

    public string Build { get; init; } = Digest.Of(Provenance.Build, typeof(ClusterSettings).Module.ModuleVersionId.ToString());

    public Action<string> Warn { get; init; } = _ => { };

    public void WarnIfPlainTextTo(IPAddress worker)
    {
        if (Credentials is null && !IPAddress.IsLoopback(worker))
        {
            WarnOfPlainText(worker.ToString());
        }
    }

    public void WarnOfPlainText(string host)
    {
        if (Interlocked.Exchange(ref warnings, 1) == 0)
        {
            Warn(
                $"traffic with {host} is neither encrypted nor signed, so whoever can alter it can alter a verdict. "
                    + "Use --tls; 'sleepbench certificates' makes its files"
            );
        }
    }
}
