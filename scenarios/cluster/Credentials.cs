using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Orleans.Connections.Security;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Cluster;

/// <summary>One party's certificate and key, and the only authority that it trusts. The machine's own count for nothing.</summary>
internal sealed record Credentials(string Folder, X509Certificate2 Authority, X509Certificate2 Own)
{
    public const string AuthorityFile = "authority.crt";
    public const string CertificateFile = "certificate.crt";
    public const string KeyFile = "private.key";

    /// <summary>What is said of a server to one who has none.</summary>
    public const string Missing = "takes only TLS with a certificate; give --tls a folder from 'sleepbench certificates'";

    private static readonly TimeSpan Notice = TimeSpan.FromDays(14);

    /// <summary>What is said of a server that hangs up on these.</summary>
    public string Refused => $"refused {OwnPath}; check that both ends have the same {AuthorityFile}, and the right date";

    private static DateTimeOffset Now => TimeProvider.System.GetUtcNow();

    private string OwnPath => Path.Combine(Folder, CertificateFile);

    /// <summary>Reads a folder as it is.</summary>
    public static Credentials In(string folder) =>
        Directory.Exists(folder) && File.Exists(Path.Combine(folder, CertificateFile))
            ? new(
                folder,
                Pem.Certificate(Path.Combine(folder, AuthorityFile)),
                Pem.WithKey(Path.Combine(folder, CertificateFile), Path.Combine(folder, KeyFile))
            )
            : throw new InputException(
                folder,
                $"found no {CertificateFile}, expected one of the caller-* or worker-* folders that 'sleepbench certificates' makes"
            );

    /// <summary>Reads a folder, and refuses one that every other party would.</summary>
    public static Credentials Read(string folder, Role role, Action<string> warn)
    {
        var credentials = In(folder);
        if ((credentials.Expiry() ?? credentials.OwnFault(role, null)) is { } fault)
        {
            throw new InputException(fault);
        }

        if (LifeOf(credentials.Own).Until is var until && until - Now < Notice)
        {
            warn($"{credentials.OwnPath} expires on {Date(until)}; make a new one with 'sleepbench certificates'");
        }

        string key = Path.Combine(folder, KeyFile);
        if (!OperatingSystem.IsWindows() && File.GetUnixFileMode(key).HasFlag(UnixFileMode.OtherRead))
        {
            warn($"every user may read {key}; 'chmod 600' stops that");
        }

        return credentials;
    }

    public static string Date(DateTimeOffset time) => Invariant($"{time.UtcDateTime:yyyy-MM-dd HH:mm} UTC");

    public static (DateTimeOffset From, DateTimeOffset Until) LifeOf(X509Certificate2 certificate) =>
        (new(certificate.NotBefore), new(certificate.NotAfter));

    public static string? Untimely(X509Certificate2 certificate, DateTimeOffset now) =>
        LifeOf(certificate) is var (from, until) && now > until ? $"expired on {Date(until)}"
        : now < from ? $"is not valid until {Date(from)}, by this machine's clock"
        : null;

    /// <summary>Null while its own certificate lasts.</summary>
    public string? Expiry() =>
        Now > LifeOf(Own).Until ? $"{OwnPath} {Untimely(Own, Now)}; make a new one with 'sleepbench certificates'" : null;

    public string? OwnFault(Role role, string? host) => Fault(Own, role, host) is { } fault ? $"{OwnPath} {fault}" : null;

    /// <summary>Why a certificate is not to be trusted; null if it is.</summary>
    /// <param name="certificate">What was shown.</param>
    /// <param name="role">What its holder must be allowed to do.</param>
    /// <param name="host">The address that was called; null for one who called.</param>
    public string? Fault(X509Certificate2 certificate, Role role, string? host)
    {
        using var chain = new X509Chain { ChainPolicy = Policy() };
        var uses = certificate.Extensions.OfType<X509EnhancedKeyUsageExtension>().SelectMany(one => one.EnhancedKeyUsages.Cast<Oid>());
        return Untimely(certificate, Now) is { } untimely ? untimely
            : !chain.Build(certificate) ? $"is from another authority than {Path.Combine(Folder, AuthorityFile)}"
            : Party.UsesOf(role).Except(uses.Select(use => use.Value)).Any()
                ? $"is for {NameOf(certificate)}, not for {(role == Role.Redis ? "Redis" : "a " + Words.Of(role))}"
            : host is not null && !certificate.MatchesHostname(host, allowWildcards: false, allowCommonName: false)
                ? $"is for {NameOf(certificate)}, not for {host}"
            : null;
    }

    /// <param name="host">Where Redis is called.</param>
    /// <param name="judged">Told the <see cref="Fault"/> of its certificate.</param>
    public SslClientAuthenticationOptions ForRedis(string host, Action<string?>? judged = null) =>
        new()
        {
            TargetHost = host,
            ClientCertificateContext = SslStreamCertificateContext.Create(Own, null, offline: true),
            CertificateChainPolicy = Policy(),
            RemoteCertificateValidationCallback = (_, certificate, _, _) =>
            {
                string? fault = certificate is X509Certificate2 shown ? Fault(shown, Role.Redis, host) : "is missing";
                judged?.Invoke(fault);
                return fault is null;
            },
        };

    public TlsOptions ForOrleans(TimeSpan patience, Func<X509Certificate2, bool> trusts) =>
        new()
        {
            LocalCertificate = Own,
            RemoteCertificateMode = RemoteCertificateMode.RequireCertificate,
            ClientCertificateMode = RemoteCertificateMode.RequireCertificate,
            HandshakeTimeout = patience,
            RemoteCertificateValidation = (certificate, _, _) => trusts(certificate),
            OnAuthenticateAsServer = (_, options) =>
                ((SslServerAuthenticationOptions)options.SslServerAuthenticationOptions).CertificateChainPolicy = Policy(),
            OnAuthenticateAsClient = (_, options) =>
            {
                // Workers have addresses but no names, and TLS sends only names.
                options.TargetHost = "";
                ((SslClientAuthenticationOptions)options.SslClientAuthenticationOptions).CertificateChainPolicy = Policy();
            },
        };

    private static string NameOf(X509Certificate2 certificate) => Words.Quote(certificate.GetNameInfo(X509NameType.SimpleName, false));

    // Nothing that a stranger's certificate points to is fetched.
    private X509ChainPolicy Policy() =>
        new()
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            CustomTrustStore = { Authority },
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
}
