using System.IO.Compression;
using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Recordings.Wrist;

/// <summary>A fixture that opens files and keeps their warnings.</summary>
internal abstract class WithWristFiles : WithScratch
{
    protected List<string> Warnings { get; } = [];

    protected static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    protected OpenedFile Open(string path, ReadOptions? options = null) =>
        FileFormats.TryOpen(path, (options ?? new ReadOptions()) with { Warn = Warnings.Add })!;
}
