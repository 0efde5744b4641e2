using System.Text;

namespace SleepBench.Recordings.Storage;

/// <summary>Opens a user's file whatever its compression and text encoding, judging by content alone.</summary>
internal static class InputFile
{
    // A reader keeps 8 bytes for each of these. With more it would be a large object, and each few files would cost a full collection.
    private const int TextBufferBytes = 1 << 13;
    private const int HeadBufferBytes = 1 << 11;

    private static readonly Encoding Utf8OrWindows1252 = Encoding.GetEncoding(
        "utf-8",
        EncoderFallback.ReplacementFallback,
        new LegacyFallback()
    );

    // Without this, GZipStream takes a file that was cut short for a whole one.
    static InputFile() => AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);

    public static Stream Open(string path, Action? onCut = null, int bufferBytes = 1 << 16)
    {
        if (!File.Exists(path))
        {
            throw new InputException(path, Directory.Exists(path) ? "found a folder, expected a file" : "no such file");
        }

        var file = Guard(path, () => new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferBytes));
        if (!file.CanSeek)
        {
            file.Dispose();
            throw new InputException(path, "found a pipe, expected a file that can be read twice");
        }

        bool gzipped = file.ReadByte() == 0x1F && file.ReadByte() == 0x8B;
        file.Position = 0;
        if (!gzipped)
        {
            return file;
        }

        file.Dispose();
        return new BoundedGzipStream(path, Guard(path, () => new EndAwareFile(path)), onCut);
    }

    /// <summary>The file itself, or a temporary copy of what it unpacks to.</summary>
    public static Stream OpenSeekable(string path)
    {
        var stream = Open(path);
        if (stream.CanSeek)
        {
            return stream;
        }

        using (stream)
        {
            var copy = Leftovers.NewFile();
            try
            {
                return Guard(path, () =>
                {
                    stream.CopyTo(copy);
                    copy.Position = 0;
                    return copy;
                });
            }
            catch
            {
                copy.Dispose();
                throw;
            }
        }
    }

    /// <summary>Up to this many bytes from the start, after decompression.</summary>
    public static byte[] Head(string path, int length)
    {
        using var stream = Open(path, onCut: () => { }, bufferBytes: 0);
        var head = new byte[length];
        return head[..Guard(path, () => stream.ReadAtLeast(head, length, throwOnEndOfStream: false))];
    }

    /// <summary>Reads UTF-8, UTF-16 and UTF-32. Bytes that are not valid UTF-8 are taken as Windows-1252.</summary>
    public static StreamReader OpenText(string path, Action? onCut = null, int bufferBytes = TextBufferBytes)
    {
        byte[] head = Head(path, 4);
        var unmarked = head switch
        {
            [not 0, 0, not 0, 0] => Encoding.Unicode,
            [0, not 0, 0, not 0] => Encoding.BigEndianUnicode,
            _ => Utf8OrWindows1252,
        };
        return new StreamReader(Open(path, onCut, bufferBytes: 0), unmarked, detectEncodingFromByteOrderMarks: true, bufferBytes);
    }

    /// <summary>Up to this many characters from the start.</summary>
    public static string HeadText(string path, int length)
    {
        using var reader = OpenText(path, onCut: () => { }, HeadBufferBytes);
        var text = new StringBuilder();
        var block = new char[Math.Min(length, HeadBufferBytes)];
        int ReadSome() => reader.Read(block, 0, Math.Min(block.Length, length - text.Length));
        while (text.Length < length && Guard(path, ReadSome) is var count and > 0)
        {
            text.Append(block, 0, count);
        }

        return text.ToString();
    }

    /// <summary>Turns a failure to read into an error that names the file.</summary>
    public static T Guard<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidDataException)
        {
            throw new InputException(path, "the gzip data is damaged or cut short");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(path, $"cannot be read: {error.Message}");
        }
    }

    private sealed class LegacyFallback : DecoderFallback
    {
        public override int MaxCharCount => 4;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new Buffer();

        private sealed class Buffer : DecoderFallbackBuffer
        {
            private static readonly Encoding Windows1252 = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
            private string decoded = "";
            private int position;

            public override int Remaining => decoded.Length - position;

            public override bool Fallback(byte[] bytesUnknown, int index)
            {
                (decoded, position) = (Windows1252.GetString(bytesUnknown), 0);
                return true;
            }

            public override char GetNextChar() => Remaining > 0 ? decoded[position++] : '\0';

            public override bool MovePrevious() => position > 0 && --position >= 0;
        }
    }
}
