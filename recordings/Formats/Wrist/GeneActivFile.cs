using System.Buffers;
using System.Globalization;

namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>
/// GENEActiv's BIN, which is text: a header with each axis's gain and offset, then pages of 300 samples. A sample is twelve hex
/// digits, of which x, y and z take three each, and is (100 × value − offset) / gain in g. Light and the button are not read.
/// </summary>
internal static class GeneActivFile
{
    private const int PageSamples = 300;
    private const int SampleDigits = 12;
    private const string PageTitle = "Recorded Data";
    private static readonly SearchValues<char> HexDigits = SearchValues.Create("0123456789ABCDEFabcdef");

    public static OpenedFile? TryOpen(string path, ReadOnlySpan<byte> head, ReadOptions options)
    {
        if (head[..Math.Min(head.Length, 32)].IndexOf("Device Identity"u8) < 0)
        {
            return null;
        }

        string[] header =
        [
            .. TextLines
                .Read(path, new Losses(), options.Cancellation)
                .Take(500)
                .TakeWhile(line => !line.StartsWith(PageTitle, StringComparison.Ordinal)),
        ];
        double? Stated(string key) => header.Select(line => Number(Value(line, key))).FirstOrDefault(value => value is not null);
        double Required(string key, double least, double most) =>
            Stated(key) is { } value && value >= least && value <= most
                ? value
                : throw new InputException(
                    path,
                    Invariant($"found a GENEActiv header with no usable '{key}', expected a number from {least} to {most}")
                );
        (double Gain, double Offset)[] axes =
        [
            .. "xyz".Select(axis => (Required($"{axis} gain", 1000, 1e6), Required($"{axis} offset", -1e5, 1e5))),
        ];
        double? pages = Stated("Number of Pages");
        return RawRecording.Open(
            path,
            options,
            new RawDevice("geneactiv-bin", Required("Measurement Frequency", 1, 1600), (losses, cancellation) =>
                Pages(path, axes, pages, losses, cancellation)
            )
            {
                Offset = DeviceClock.OffsetIn(Array.Find(header, line => line.StartsWith("Time Zone:", StringComparison.Ordinal))?[10..]),
            }
        );
    }

    private static IEnumerable<RawBlock> Pages(
        string path,
        (double Gain, double Offset)[] axes,
        double? statedPages,
        Losses losses,
        CancellationToken cancellation
    )
    {
        double? startS = null;
        RawBlock? shortPage = null;
        long begun = 0,
            read = 0;
        foreach (string line in TextLines.Read(path, losses, cancellation))
        {
            if (line.StartsWith(PageTitle, StringComparison.Ordinal))
            {
                // Within the file, a short page may have lost digits anywhere, which would scramble the axes.
                (begun, startS, shortPage) = (begun + 1, null, null);
            }
            else if (Value(line, "Page Time") is { } time)
            {
                startS =
                    DateTime.TryParseExact(
                        time,
                        ["yyyy-M-d H:m:s:fff", "yyyy-M-d H:m:s.FFF"],
                        CultureInfo.InvariantCulture,
                        DateTimeStyles.None,
                        out var reading
                    ) && reading.Year is >= 1900 and <= 2200
                        ? DeviceClock.Seconds(reading)
                        : null;
            }
            else if (
                startS is { } atS
                && line.TrimEnd() is { Length: >= SampleDigits and <= PageSamples * SampleDigits } digits
                && !digits.AsSpan().ContainsAnyExcept(HexDigits)
            )
            {
                var page = new RawBlock(atS, Decode(digits, axes), Seam.Joined);
                (startS, shortPage) = (null, page.Count < PageSamples ? page : null);
                if (shortPage is null)
                {
                    read++;
                    yield return page;
                }
            }
        }

        if (shortPage is { } last)
        {
            read++;
            losses.Note(Invariant($"the last page is cut short, after {last.Count} of its {PageSamples} samples"));
            yield return last;
        }

        if (begun > read)
        {
            losses.Skip("page", "whose time or samples cannot be read", begun - read);
        }

        if (statedPages > begun)
        {
            losses.Note(Invariant($"found {begun:N0} of the {statedPages:N0} pages that the header states"));
        }
    }

    private static float[] Decode(string digits, (double Gain, double Offset)[] axes)
    {
        static int Hex(char digit) => (digit & 15) + (digit > '9' ? 9 : 0);
        var xyz = new float[3 * (digits.Length / SampleDigits)];
        for (int i = 0; i < xyz.Length; i += 3)
        {
            var sample = digits.AsSpan(i / 3 * SampleDigits, 9);
            for (int axis = 0; axis < 3 && sample.ContainsAnyExcept('0'); axis++)
            {
                int value =
                    ((Hex(sample[3 * axis]) << 28) | (Hex(sample[(3 * axis) + 1]) << 24) | (Hex(sample[(3 * axis) + 2]) << 20)) >> 20;
                xyz[i + axis] = (float)(((100 * value) - axes[axis].Offset) / axes[axis].Gain);
            }
        }

        return xyz;
    }

    private static string? Value(string line, string key) =>
        line.Length > key.Length && line[key.Length] == ':' && line.StartsWith(key, StringComparison.OrdinalIgnoreCase)
            ? line[(key.Length + 1)..].Trim(' ', '\0')
            : null;

    private static double? Number(string? text) =>
        text is not null && Numbers.TryParsePlain(text.Replace("Hz", "").Replace(',', '.'), out double value) ? value : null;
}
