using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios.Files;

namespace SleepBench.Scenarios.Cluster;

/// <summary>A cluster's private certificate authority, kept beside a folder of <see cref="Credentials"/> for each party.</summary>
internal sealed record Authority(string Folder)
{
    public const int UsualDays = 365;
    public const int LongestDays = 3650;
    public const int RedisPort = 6379;

    // Machines' clocks differ.
    private static readonly TimeSpan Backdating = TimeSpan.FromHours(1);

    public DateTimeOffset Now { get; init; } = TimeProvider.System.GetUtcNow();

    public string KeyPath => Path.Combine(Folder, "authority.key");

    public bool Exists => Path.Exists(KeyPath) || Path.Exists(CertificatePath);

    private string CertificatePath => Path.Combine(Folder, Credentials.AuthorityFile);

    public string FolderOf(Party party) => Path.Combine(Folder, party.FolderName);

    /// <summary>Redis's protected mode would refuse other machines for want of a password, though each shows a certificate.</summary>
    public string RedisCommand(Party redis)
    {
        string File(string name) => Shell.Word(Path.Combine(FolderOf(redis), name));
        return Invariant($"redis-server --bind {redis.Name} --port 0 --tls-port {RedisPort} ")
            + "--tls-auth-clients yes --protected-mode no --save '' "
            + $"--tls-ca-cert-file {File(Credentials.AuthorityFile)} --tls-cert-file {File(Credentials.CertificateFile)} "
            + $"--tls-key-file {File(Credentials.KeyFile)}";
    }

    /// <summary>Writes each party's folder, and the authority itself if there is none. It writes all of that or nothing.</summary>
    /// <returns>When the certificates expire, which is never after the authority does.</returns>
    public DateTimeOffset Issue(IReadOnlyList<Party> parties, int days)
    {
        using var output = new StagedOutput();
        output.Reserve(Folder);
        void Write(string path, string pem, bool isSecret = false) =>
            output.Create(path, _ => false, isSecret).Write(Encoding.ASCII.GetBytes(pem + "\n"));
        using var authority = Exists ? Read() : Found();
        if (!Exists)
        {
            Write(CertificatePath, authority.ExportCertificatePem());
            Write(KeyPath, authority.GetECDsaPrivateKey()!.ExportPkcs8PrivateKeyPem(), isSecret: true);
        }

        var (from, until) = Credentials.LifeOf(authority);
        (from, until) = (new[] { from, Now - Backdating }.Max(), new[] { until, Now.AddDays(days) }.Min());
        foreach (var party in parties.DistinctBy(party => party.FolderName, StringComparer.OrdinalIgnoreCase))
        {
            string folder = FolderOf(party);
            if (Path.Exists(folder))
            {
                throw new InputException(folder, "already exists, so nothing was written. To renew it, move it away first");
            }

            using var key = NewKey();
            using var certificate = RequestOf(party, key, authority).Create(authority, from, until, RandomNumberGenerator.GetBytes(16));
            Write(Path.Combine(folder, Credentials.AuthorityFile), authority.ExportCertificatePem());
            Write(Path.Combine(folder, Credentials.CertificateFile), certificate.ExportCertificatePem());
            Write(Path.Combine(folder, Credentials.KeyFile), key.ExportPkcs8PrivateKeyPem(), isSecret: true);
        }

        output.Commit();
        return until;
    }

    private static ECDsa NewKey() => ECDsa.Create(ECCurve.NamedCurves.nistP256);

    private static CertificateRequest Request(string name, ECDsa key, bool isAuthority)
    {
        const int maxNameChars = 64;
        var subject = new X500DistinguishedNameBuilder();
        subject.AddCommonName(name[..Math.Min(name.Length, maxNameChars)]);
        var request = new CertificateRequest(subject.Build(), key, HashAlgorithmName.SHA256);
        var usage = isAuthority ? X509KeyUsageFlags.KeyCertSign : X509KeyUsageFlags.DigitalSignature;
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(isAuthority, isAuthority, 0, critical: true));
        request.CertificateExtensions.Add(new X509KeyUsageExtension(usage, critical: true));
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false));
        return request;
    }

    private static CertificateRequest RequestOf(Party party, ECDsa key, X509Certificate2 authority)
    {
        var request = Request($"{Words.Of(party.Role)} {party.Name}", key, isAuthority: false);
        var extensions = request.CertificateExtensions;
        extensions.Add(new X509EnhancedKeyUsageExtension([.. Party.UsesOf(party.Role).Select(use => new Oid(use))], critical: false));
        extensions.Add(X509AuthorityKeyIdentifierExtension.CreateFromCertificate(authority, true, includeIssuerAndSerial: false));
        if (party.Role != Role.Caller)
        {
            var names = new SubjectAlternativeNameBuilder();
            if (party.Address is { } address)
            {
                names.AddIpAddress(address);
            }
            else
            {
                names.AddDnsName(party.Name);
            }

            extensions.Add(names.Build());
        }

        return request;
    }

    private X509Certificate2 Found()
    {
        using var key = NewKey();
        return Request($"SleepBench authority {RandomNumberGenerator.GetHexString(8)}", key, isAuthority: true)
            .CreateSelfSigned(Now - Backdating, Now.AddDays(LongestDays));
    }

    private X509Certificate2 Read()
    {
        var authority = Pem.WithKey(CertificatePath, KeyPath);
        bool canSign =
            authority.GetECDsaPrivateKey() is not null
            && authority.Extensions.OfType<X509BasicConstraintsExtension>().Any(limits => limits.CertificateAuthority)
            && authority.Extensions.OfType<X509SubjectKeyIdentifierExtension>().Any();
        return (canSign ? Credentials.Untimely(authority, Now) : "is not an authority that 'sleepbench certificates' made") is { } fault
            ? throw new InputException(CertificatePath, $"{fault}. Make a new authority in another folder")
            : authority;
    }
}
