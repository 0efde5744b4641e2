using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using SleepBench.Recordings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Scenarios.Cluster;

/// <summary>Reads certificates and keys from PEM files (RFC 7468).</summary>
internal static class Pem
{
    private const int MaxChars = 1 << 16;

    public static X509Certificate2 Certificate(string path) =>
        Parse(path, "a certificate in PEM form", text => X509Certificate2.CreateFromPem(text));

    public static X509Certificate2 WithKey(string path, string keyPath)
    {
        using var alone = Certificate(path);
        var pair = Parse(keyPath, $"the private key of {Path.GetFileName(path)} in PEM form, with no password", text =>
            X509Certificate2.CreateFromPem(alone.ExportCertificatePem(), text)
        );

        // TLS on Windows cannot use a key that was never in a store.
        return OperatingSystem.IsWindows() ? X509CertificateLoader.LoadPkcs12(pair.Export(X509ContentType.Pkcs12), null) : pair;
    }

    private static X509Certificate2 Parse(string path, string expected, Func<string, X509Certificate2> parse)
    {
        try
        {
            return parse(InputFile.HeadText(path, MaxChars));
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new InputException(path, $"found something else, expected {expected}");
        }
    }
}
