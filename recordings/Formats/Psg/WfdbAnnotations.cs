using System.Buffers.Binary;
using System.Globalization;

namespace SleepBench.Recordings.Formats.Psg;

/// <summary>
/// An annotation file in MIT format, after annot(5) in the WFDB Applications Guide: 16-bit words, each a 6-bit code and the 10-bit
/// interval since the last annotation. The subtype, channel and number fields are read past, since nothing here uses them.
/// </summary>
internal sealed class WfdbAnnotations
{
    private const double SameBeatS = 0.06;
    private const int Normal = 1,
        Apneic = 8,
        Note = 22,
        HighestCode = 49,
        Skip = 59,
        Aux = 63;
    private const string ResolutionNote = "## time resolution:";

    // By code, with a space where there is none.
    private const string Mnemonics = " NLRaVFJASEj/Q~ | sT*D\"=pB^t+u?![]en@xf()r";
    private const string BeatMnemonics = "NLRaVFJASEj/QB?enfr";
    private static readonly string[] Names =
    [
        .. Enumerable
            .Range(0, HighestCode + 1)
            .Select(code => code < Mnemonics.Length && Mnemonics[code] != ' ' ? $"{Mnemonics[code]}" : Invariant($"[{code}]")),
    ];

    private readonly List<(long Tick, int Code, string? Aux)> marks = [];
    private readonly string[] names = [.. Names];

    public WfdbAnnotations(string path, CancellationToken cancellation)
    {
        Annotator = PsgFile.Extension(path);
        using var reader = new ByteReader(path, cancellation);
        IsWhole = ReadMarks(path, reader) && IsOnlyPadding(reader) && !reader.IsDamaged;
        TakeDefinitions();
    }

    /// <summary>The file's extension, such as <c>atr</c>.</summary>
    public string Annotator { get; }

    /// <summary>Whether it ends where its end mark is, which a file of another kind hardly ever does.</summary>
    public bool IsWhole { get; }

    /// <summary>The ticks in a second, if the file has its own.</summary>
    public double? TickHz { get; private set; }

    public int Count => marks.Count;

    public static bool IsBeat(string mnemonic) => mnemonic is [var letter] && BeatMnemonics.Contains(letter);

    /// <summary>The annotations and beats in order, without those at impossible times.</summary>
    public (List<Annotation> Annotations, List<double> BeatsS) At(double tickHz)
    {
        var placed = marks.Where(mark => mark.Tick >= 0 && mark.Tick / tickHz <= PsgLimits.LongestS).OrderBy(mark => mark.Tick).ToList();
        var annotations = placed.ConvertAll(mark =>
            (Annotator, mark.Code, mark.Aux) switch
            {
                ("apn", Normal, _) => new Annotation(mark.Tick / tickHz, 60, "normal minute"),
                ("apn", Apneic, _) => new Annotation(mark.Tick / tickHz, 60, "apnea minute"),

                // A note at tick 0 would be a definition, so the first epoch's label sits at tick 1.
                ("st", _, { } stage) => new Annotation(mark.Tick == 1 ? 0 : mark.Tick / tickHz, 30, stage),
                _ => new Annotation(mark.Tick / tickHz, 0, mark.Aux ?? names[mark.Code]),
            }
        );
        var beats = placed.Where(mark => Annotator is not ("apn" or "st") && IsBeat(Names[mark.Code]));

        // A beat may be marked once on each lead.
        List<double> beatsS = [];
        foreach (double timeS in beats.Select(mark => mark.Tick / tickHz))
        {
            beatsS.AddRange(beatsS.Count == 0 || timeS - beatsS[^1] > SameBeatS ? [timeS] : []);
        }

        return (annotations, beatsS);
    }

    private static bool IsOnlyPadding(ByteReader reader)
    {
        var rest = new byte[1 << 14];
        return reader.Read(rest) < rest.Length && !rest.AsSpan().ContainsAnyExcept((byte)0);
    }

    /// <summary>Reads until the end mark, and says whether it got there.</summary>
    private bool ReadMarks(string path, ByteReader reader)
    {
        Span<byte> bytes = stackalloc byte[1024];
        long tick = 0;
        long chars = 0;
        for (long words = 0; words < 8L * PsgLimits.MaxAnnotations && reader.Read(bytes[..2]) == 2; words++)
        {
            var (code, value) = Math.DivRem((int)BinaryPrimitives.ReadUInt16LittleEndian(bytes), 1024);
            int extra =
                code == Skip ? 4
                : code == Aux ? value + (value % 2)
                : 0;
            if ((code, value) == (0, 0))
            {
                return true;
            }

            if (code is > HighestCode and < Skip || reader.Read(bytes[..extra]) < extra)
            {
                return false;
            }

            if (code == Skip)
            {
                tick += (BinaryPrimitives.ReadInt16LittleEndian(bytes) << 16) | BinaryPrimitives.ReadUInt16LittleEndian(bytes[2..]);
            }
            else if (code == Aux && marks.Count > 0)
            {
                string text = EdfHeader.Text(bytes[..value]).Split('\0')[0].Trim();
                marks[^1] = marks[^1] with { Aux = text.Length > 0 ? text : null };
                chars += text.Length;
            }
            else if (code <= HighestCode)
            {
                marks.Add((tick += value, code, null));
            }

            PsgLimits.CheckAnnotations(path, marks.Count, chars);
        }

        return false;
    }

    // Notes at tick 0 may give the time resolution and name new codes. Code 0 only moves the time on.
    private void TakeDefinitions()
    {
        bool isDefining = false;
        List<(long, int, string?)> kept = [];
        foreach (var mark in marks.Where(mark => mark.Code != 0))
        {
            if (mark is not (0, Note, { } text) || !(isDefining || text.StartsWith("## ", StringComparison.Ordinal)))
            {
                kept.Add(mark);
            }
            else if (text.StartsWith(ResolutionNote, StringComparison.Ordinal))
            {
                TickHz = double.TryParse(
                    text.AsSpan(ResolutionNote.Length),
                    NumberStyles.Float,
                    CultureInfo.InvariantCulture,
                    out double hz
                )
                    ? hz
                    : double.NaN;
            }
            else if (
                text.Split(' ') is [var number, var name, ..]
                && byte.TryParse(number, CultureInfo.InvariantCulture, out byte code)
                && code <= HighestCode
            )
            {
                names[code] = name;
            }
            else
            {
                isDefining = text == "## annotation type definitions";
            }
        }

        marks.Clear();
        marks.AddRange(kept);
    }
}
