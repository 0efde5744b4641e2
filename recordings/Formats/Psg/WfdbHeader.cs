using System.Globalization;
using System.Text.RegularExpressions;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats.Psg;

/// <summary>One signal line of a WFDB header. A physical value is <c>(digital - Baseline) / Gain</c>.</summary>
internal sealed record WfdbSignal(string File, int Format, string Label, string Unit)
{
    public int SamplesPerFrame { get; init; }

    /// <summary>How many frames of the file come before this signal's first sample.</summary>
    public int SkewFrames { get; init; }

    public long FirstByte { get; init; }

    public double Gain { get; init; }

    public long Baseline { get; init; }

    /// <summary>What the differences of format 8 start from.</summary>
    public int InitialValue { get; init; }

    /// <summary>The low 16 bits of the sum of its samples. Writers that do not work it out put 0.</summary>
    public short Checksum { get; init; }
}

/// <summary>
/// A WFDB header: a record line, then a line for each signal. Comments, which describe the patient, are dropped, and no line is quoted.
/// </summary>
internal sealed partial class WfdbHeader
{
    private const int MaxChars = 1 << 20;
    private const double DefaultFrameHz = 250;
    private const double DefaultGain = 200;
    private const RegexOptions Style = RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture | RegexOptions.CultureInvariant;

    public WfdbHeader(string path)
    {
        string[] lines =
        [
            .. InputFile
                .HeadText(
                    path,
                    path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase)
                        ? MaxChars
                        : (int)Math.Min(MaxChars, 64 * new FileInfo(path).Length)
                )
                .Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                .Where(line => line[0] != '#'),
        ];
        var record = RecordLine().Match(lines.FirstOrDefault() ?? "");
        double count = Number(record, "signals", 0);
        FrameHz = Number(record, "rate", DefaultFrameHz);
        if (!record.Success || count > PsgLimits.MaxSignals || FrameHz is not (>= PsgLimits.LowestRateHz and <= PsgLimits.HighestRateHz))
        {
            throw new InputException(
                path,
                Invariant($"found no usable WFDB record line, expected a name, up to {PsgLimits.MaxSignals} signals and a rate, ")
                    + "such as '100 2 360 650000'"
            );
        }

        StatedFrames = Number(record, "frames", 0) is > 0 and var frames ? (long)frames : null;
        IsSegmented = record.Groups["segments"].Success;
        (Start, HasBadStart) = ParseStart(record.Groups["time"].Value, record.Groups["date"].Value);
        foreach (string line in lines.Skip(1).Take(IsSegmented ? 0 : (int)count))
        {
            if (ParseSignal(line) is { } signal)
            {
                Signals.Add(signal);
            }
            else
            {
                DamagedFiles.Add(line.Split(' ', '\t')[0]);
            }
        }

        int segments = (int)Math.Min(Number(record, "segments", 0), int.MaxValue);
        foreach (var line in lines.Skip(1).Take(segments).Select(line => SegmentLine().Match(line)).TakeWhile(line => line.Success))
        {
            Segments.Add((line.Groups["name"].Value, (long)Number(line, "frames", 0)));
        }

        LostSegments = segments - Segments.Count;
        LostSignals = IsSegmented ? 0 : (int)count - Signals.Count;
    }

    public double FrameHz { get; }

    public long? StatedFrames { get; }

    /// <summary>Whether the record is a list of other records.</summary>
    public bool IsSegmented { get; }

    /// <summary>The records that it lists. A gap is named <c>~</c>, and a layout has no frames.</summary>
    public List<(string Name, long Frames)> Segments { get; } = [];

    /// <summary>How many segments come at or after a line that is damaged or missing.</summary>
    public int LostSegments { get; }

    public Timestamp? Start { get; }

    public bool HasBadStart { get; }

    public List<WfdbSignal> Signals { get; } = [];

    /// <summary>How many signals have a damaged line, or none.</summary>
    public int LostSignals { get; }

    /// <summary>The first words of the damaged lines.</summary>
    public HashSet<string> DamagedFiles { get; } = [];

    private static double Number(Match line, string field, double otherwise) =>
        !line.Groups[field].Success ? otherwise
        : double.TryParse(line.Groups[field].ValueSpan, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value
        : double.NaN;

    // Midnight with no date is what writers put when they know neither.
    private static (Timestamp? Start, bool IsBad) ParseStart(string time, string date)
    {
        bool hasDate = date.Trim('0', '/').Length > 0;
        if (!hasDate && time.Trim('0', ':', '.').Length == 0)
        {
            return (null, false);
        }

        string[] parts = ["0", "0", .. time.Split(':')];
        string hours = string.Join(':', parts[^3..].Select(part => part.Split('.')[0].Length == 1 ? "0" + part : part));
        var start = parts.Length > 5 ? null : Timestamp.Parse(hasDate ? $"{date} {hours}" : hours, DateOrder.Dmy);
        return (start, start is null);
    }

    private static WfdbSignal? ParseSignal(string text)
    {
        var line = SignalLine().Match(text);
        double gain = Number(line, "gain", 0);
        double zero = Number(line, "zero", 0);
        return !line.Success || Math.Abs(gain) is not (0 or (> 1e-20 and < 1e20))
            ? null
            : new WfdbSignal(
                line.Groups["file"].Value,
                (int)Number(line, "format", 0),
                line.Groups["label"].Value,
                line.Groups["unit"].Success ? line.Groups["unit"].Value : "mV"
            )
            {
                SamplesPerFrame = Math.Max(1, (int)Number(line, "samples", 1)),
                SkewFrames = (int)Number(line, "skew", 0),
                FirstByte = (long)Number(line, "offset", 0),
                Gain = gain == 0 ? DefaultGain : gain,
                Baseline = (long)Number(line, "baseline", zero),
                InitialValue = (int)Number(line, "initial", zero),
                Checksum = (short)(long)Number(line, "checksum", 0),
            };
    }

    [GeneratedRegex(
        """
            ^[^\s/]+(/(?<segments>[0-9]+))? \s+(?<signals>[0-9]{1,9})
            (\s+(?<rate>[^\s/]+)(/\S+)? (\s+(?<frames>[0-9]{1,15}) (\s+(?<time>\S+) (\s+(?<date>\S+)(\s.*)?)?)?)?)?$
            """,
        Style
    )]
    private static partial Regex RecordLine();

    [GeneratedRegex(@"^(?<name>\S+) \s+(?<frames>[0-9]{1,12})$", Style)]
    private static partial Regex SegmentLine();

    [GeneratedRegex(
        """
            ^(?<file>\S+) \s+(?<format>[0-9]{1,3}) (x(?<samples>[0-9]{1,5}) | :(?<skew>[0-9]{1,9}) | \+(?<offset>[0-9]{1,15})){0,3}
            (\s+(?<gain>[^\s(/]+) (\((?<baseline>[-+]?[0-9]{1,15})\))? (/(?<unit>\S*))?
              (\s+[0-9]+ (\s+(?<zero>[-+]?[0-9]{1,10}) (\s+(?<initial>[-+]?[0-9]{1,10})
                (\s+(?<checksum>[-+]?[0-9]{1,10}) (\s+[0-9]+)?)?)?)?)?
              (\s+(?<label>\S.*))?
            )?$
            """,
        Style
    )]
    private static partial Regex SignalLine();
}
