using System.Globalization;

namespace SleepBench.Recordings.Formats.Psg;

/// <summary>
/// Collects EDF+'s time-stamped annotation lists: an onset, an optional duration after byte 21, texts that each end in byte 20, and a NUL.
/// </summary>
internal sealed class EdfAnnotations(string path)
{
    private const byte TextEnd = 20;
    private const byte DurationStart = 21;

    private long chars;

    /// <summary>In seconds from the start time in the header.</summary>
    public List<Annotation> Found { get; } = [];

    public long DamagedLists { get; private set; }

    /// <summary>
    /// Reads one annotation signal of one record, and gives the record's onset if the first list keeps time with an empty text.
    /// </summary>
    public double? Read(ReadOnlySpan<byte> bytes)
    {
        double? recordOnsetS = null;
        for (bool isFirst = true; (bytes = bytes.TrimStart((byte)0)).Length > 0; isFirst = false)
        {
            var list = bytes.IndexOf((byte)0) is >= 0 and var end ? bytes[..end] : bytes;
            bytes = bytes[list.Length..];
            int stampEnd = list.IndexOf(TextEnd);
            if (stampEnd < 0 || list[^1] != TextEnd || ParseStamp(list[..stampEnd]) is not var (onsetS, durationS))
            {
                DamagedLists++;
                continue;
            }

            var texts = list[(stampEnd + 1)..];
            recordOnsetS = isFirst && texts is [] or [TextEnd, ..] ? onsetS : recordOnsetS;
            foreach (var range in texts.Split(TextEnd))
            {
                // What follows @@ is the label of a channel.
                if (!texts[range].IsEmpty && EdfHeader.Text(texts[range]).Split("@@")[0].TrimEnd() is [_, ..] text)
                {
                    Found.Add(new Annotation(onsetS, durationS, text));
                    PsgLimits.CheckAnnotations(path, Found.Count, chars += text.Length);
                }
            }
        }

        return recordOnsetS;
    }

    private static (double OnsetS, double DurationS)? ParseStamp(ReadOnlySpan<byte> stamp)
    {
        int split = stamp.IndexOf(DurationStart);
        double onsetS = Seconds(split < 0 ? stamp : stamp[..split]);
        double durationS = split < 0 || split == stamp.Length - 1 ? 0 : Seconds(stamp[(split + 1)..]);
        return
            stamp is [(byte)'+' or (byte)'-', ..] && Math.Abs(onsetS) <= PsgLimits.LongestS && durationS is >= 0 and <= PsgLimits.LongestS
            ? (onsetS, durationS)
            : null;
    }

    private static double Seconds(ReadOnlySpan<byte> text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double seconds) ? seconds : double.NaN;
}
