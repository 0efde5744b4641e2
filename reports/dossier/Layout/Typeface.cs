using System.Text;
using SkiaSharp;
using SleepBench.Reports.Html;

namespace SleepBench.Reports.Dossier;

/// <summary>Liberation Sans, whose letters are as wide as Arial's, so that what fits in the PDF fits in Word.</summary>
internal sealed class Typeface : IDisposable
{
    private const float MeasuredSize = 2048;

    private readonly SKTypeface[] faces = [Load(false), Load(true)];
    private readonly Dictionary<(Rune, bool), double?> widths = [];

    public static byte[] File(bool isBold)
    {
        using var stream = Resources.Open(isBold ? "LiberationSans-Bold.ttf" : "LiberationSans-Regular.ttf");
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }

    public static string CodeOf(Rune rune) => Invariant($"[U+{rune.Value:X4}]");

    public SKFont Font(double size, bool isBold) =>
        new(faces[isBold ? 1 : 0], (float)size)
        {
            Hinting = SKFontHinting.None,
            Subpixel = true,
            LinearMetrics = true,
        };

    public bool CanSet(string text) => text.EnumerateRunes().All(rune => WidthOf(rune, false) is not null);

    /// <summary>The text with each letter that cannot be set spelled as its code, so that two names never become one.</summary>
    public string Settable(string text) =>
        CanSet(text) ? text : string.Concat(text.EnumerateRunes().Select(rune => WidthOf(rune, false) is null ? CodeOf(rune) : $"{rune}"));

    /// <summary>A letter that the font lacks counts as a square.</summary>
    public double Width(ReadOnlySpan<char> text, Look look)
    {
        double width = 0;
        foreach (var rune in text.EnumerateRunes())
        {
            width += WidthOf(rune, look.IsBold) ?? 1;
        }

        return width * look.Size;
    }

    /// <summary>Breaks at spaces, and inside a word only if it is longer than a line.</summary>
    public List<string> Wrap(string text, Look look, double width)
    {
        List<string> lines = [];
        var (start, space, used) = (0, -1, 0.0);
        for (int at = 0; at < text.Length; at++)
        {
            used += Width(text.AsSpan(at, 1), look);
            space = text[at] == ' ' ? at : space;
            if (used > width && at > start)
            {
                lines.Add(text[start..(space > start ? space : at)]);
                start = space > start ? space + 1 : at;
                (at, used) = (start - 1, 0);
            }
        }

        return start < text.Length || lines.Count == 0 ? [.. lines, text[start..]] : lines;
    }

    public void Dispose() => Array.ForEach(faces, face => face.Dispose());

    private static SKTypeface Load(bool isBold)
    {
        using var data = SKData.CreateCopy(File(isBold));
        return SKTypeface.FromData(data);
    }

    // The font has Hebrew, but PDFsharp would set it from left to right.
    private static bool RunsFromTheRight(Rune rune) => rune.Value is (>= 0x0590 and < 0x0900) or (>= 0xFB1D and < 0xFF00);

    private double? WidthOf(Rune rune, bool isBold)
    {
        if (!widths.TryGetValue((rune, isBold), out double? width))
        {
            using var font = Font(MeasuredSize, isBold);
            bool isKnown = rune.IsBmp && font.ContainsGlyph(rune.Value) && !RunsFromTheRight(rune);
            widths[(rune, isBold)] = width = isKnown ? font.MeasureText(rune.ToString()) / MeasuredSize : null;
        }

        return width;
    }
}
