using System.IO.Compression;
using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Recordings;

/// <summary>A fixture that opens files and keeps the warnings.</summary>
internal abstract class WithPsgFiles : WithScratch
{
    protected List<string> Warnings { get; } = [];

    protected ReadOptions Options => new() { Warn = Warnings.Add };

    protected static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    protected OpenedFile Open(string path, ReadOptions? options = null) => FileFormats.TryOpen(path, options ?? Options)!;

    protected OpenedFile Open(EdfBytes file, ReadOptions? options = null) => Open(Write("night.edf", file.Bytes()), options);
}
