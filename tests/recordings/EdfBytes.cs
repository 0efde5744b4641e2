using System.Text;

namespace SleepBench.Tests.Recordings;

/// <summary>
/// Builds EDF and BDF files field by field, owing nothing to the product's writer. Physical values are a tenth of digital ones.
/// </summary>
internal sealed record EdfBytes
{
    public const string Patient = "MCH-0234567 F 02-MAY-1951 Haagse_Harry";
    private const int NoteSamples = 40;

    public bool IsBdf { get; init; }

    public string Recording { get; init; } = "";

    public string Start { get; init; } = "02.03.2622.30.00";

    public string Reserved { get; init; } = "";

    public string? StatedRecords { get; init; }

    public double RecordS { get; init; } = 1;

    public int Records { get; init; } = 3;

    public string Unit { get; init; } = "uV";

    /// <summary>A label that starts with "flat" gets a digital range of nothing.</summary>
    public (string Label, int PerRecord, Func<int, int> Digital)[] Signals { get; init; } = [("EEG", 4, i => 10 * i)];

    /// <summary>For each annotation signal, each record's text: "|" ends a text, "~" starts a duration and ";" ends a list.</summary>
    public string[][] Notes { get; init; } = [];

    public byte[] Bytes()
    {
        int width = IsBdf ? 3 : 2;
        List<(string Label, int PerRecord)> all =
        [
            .. Signals.Select(signal => (signal.Label, signal.PerRecord)),
            .. Notes.Select(_ => (IsBdf ? "BDF Annotations" : "EDF Annotations", NoteSamples)),
        ];
        string Each(int chars, Func<(string Label, int PerRecord), string> field) =>
            string.Concat(all.Select(one => field(one).PadRight(chars)));
        string header =
            Invariant(
                $"{(IsBdf ? "\u00FFBIOSEMI" : "0"),-8}{Patient,-80}{Recording,-80}{Start}{256 * (all.Count + 1),-8}{Reserved,-44}"
            )
            + Invariant($"{StatedRecords ?? (object)Records,-8}{RecordS,-8}{all.Count,-4}")
            + Each(16, one => one.Label)
            + Each(80, _ => "")
            + Each(8, _ => Unit)
            + Each(8, _ => "-3000")
            + Each(8, _ => "3200")
            + Each(8, _ => "-30000")
            + Each(8, one => one.Label.StartsWith("flat", StringComparison.Ordinal) ? "-30000" : "32000")
            + Each(80, _ => "")
            + Each(8, one => Invariant($"{one.PerRecord}"))
            + Each(32, _ => "");
        List<byte> bytes = [.. Encoding.Latin1.GetBytes(header)];
        for (int record = 0; record < Records; record++)
        {
            foreach (var (_, perRecord, digital) in Signals)
            {
                bytes.AddRange(Enumerable.Range(record * perRecord, perRecord).SelectMany(i => BitConverter.GetBytes(digital(i))[..width]));
            }

            foreach (string[] notes in Notes)
            {
                byte[] text = Encoding.UTF8.GetBytes(notes[record].Replace('|', '\u0014').Replace('~', '\u0015').Replace(';', '\0'));
                bytes.AddRange([.. text, .. new byte[(NoteSamples * width) - text.Length]]);
            }
        }

        return [.. bytes];
    }
}
