using System.Text;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>The lines of a device's text file, in any encoding. Broken compression ends them early.</summary>
internal static class TextLines
{
    private const int LongestLine = 1 << 14;

    /// <summary>Overlong lines are cut, so that a file without line ends costs no memory.</summary>
    public static IEnumerable<string> Read(string path, Losses losses, CancellationToken cancellation)
    {
        using var reader = InputFile.OpenText(path);
        var buffer = new char[4096];
        var line = new StringBuilder();
        long charsLeft = ByteWindow.MaxUnpackedBytes(path);
        long lines = 0;
        bool afterReturn = false;
        int ReadSome()
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                return reader.Read(buffer);
            }
            catch (InvalidDataException)
            {
                losses.NoteBrokenCompression();
                line.Clear();
                return 0;
            }
        }

        while (InputFile.Guard(path, ReadSome) is var count and > 0)
        {
            if ((charsLeft -= count) < 0)
            {
                throw ByteWindow.TooLarge(path);
            }

            for (int at = 0; at < count;)
            {
                int length = buffer.AsSpan(at..count).IndexOfAny('\r', '\n') is var found and >= 0 ? found : count - at;
                line.Append(buffer, at, Math.Min(length, LongestLine - line.Length));
                afterReturn &= length == 0;
                at += length;
                if (at < count)
                {
                    if (!(afterReturn && buffer[at] == '\n'))
                    {
                        Swelling.Count(path, ++lines, "lines", Swelling.FreeRows);
                        yield return line.ToString();
                        line.Clear();
                    }

                    afterReturn = buffer[at++] == '\r';
                }
            }
        }

        if (line.Length > 0)
        {
            yield return line.ToString();
        }
    }
}
