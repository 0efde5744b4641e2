using System.Security.Cryptography;

namespace SleepBench.Recordings.Storage;

/// <summary>The length and SHA-256 of a file, or of the file that a link leads to.</summary>
internal sealed record FileChecksum(long Bytes, string Sha256)
{
    /// <summary>A port or a pipe has no length and may have no end, so it is not opened, and counts as empty.</summary>
    /// <exception cref="IOException">There is no such file, or it cannot be read.</exception>
    public static FileChecksum Of(string path)
    {
        long bytes = TargetOf(path).Length;
        using var stream = bytes > 0 ? File.OpenRead(path) : Stream.Null;
        return new FileChecksum(bytes, Convert.ToHexStringLower(SHA256.HashData(stream)));
    }

    /// <summary>Null for a file that cannot be read.</summary>
    public static FileChecksum? TryOf(string path)
    {
        try
        {
            return Of(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    public static FileInfo TargetOf(string path) =>
        new FileInfo(path) is var link && link.LinkTarget is not null && link.ResolveLinkTarget(returnFinalTarget: true) is FileInfo target
            ? target
            : link;
}
