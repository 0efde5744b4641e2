using System.Globalization;
using System.IO.Compression;

namespace SleepBench.Tests.Support;

/// <summary>
/// The five real bed recordings. They hold only 116 rows of vitals, so where an epoch happens to begin moves their figures.
/// </summary>
internal static class RealBeds
{
    public static string[] Names { get; } = ["loadcell-0", "loadcell-1", "film", "force-a", "force-voiced"];

    /// <summary>Writes each without its first 0, 3 and so on to 27 s, and gives the <c>recordings</c> of a scenario.</summary>
    public static string FromTenStarts(string folder)
    {
        List<string> entries = ["recordings:"];
        foreach (string name in Names)
        {
            using var zipped = new StreamReader(new GZipStream(File.OpenRead(Need.Data($"bcg/{name}.csv.gz")), CompressionMode.Decompress));
            var (signal, pulse) = (zipped.ReadToEnd(), File.ReadAllText(Need.Data($"bcg/{name}.pulse.csv")));
            for (int startS = 0; startS < 30; startS += 3)
            {
                string stem = Path.Combine(folder, Invariant($"{name}-{startS}"));
                File.WriteAllLines(stem + ".csv", From(startS, signal));
                File.WriteAllLines(stem + ".pulse.csv", From(startS, pulse));
                entries.Add($"  - {{ signals: '{stem}.csv', reference: '{stem}.pulse.csv' }}");
            }
        }

        return string.Join('\n', entries);
    }

    private static IEnumerable<string> From(int startS, string table)
    {
        string[] lines = table.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        return lines
            .Skip(1)
            .Select(line => line.Split(',', 2))
            .Select(cells => (TimeS: decimal.Parse(cells[0], NumberStyles.Float, CultureInfo.InvariantCulture) - startS, Value: cells[1]))
            .Where(row => row.TimeS >= 0)
            .Select(row => Invariant($"{row.TimeS},{row.Value}"))
            .Prepend(lines[0]);
    }
}
