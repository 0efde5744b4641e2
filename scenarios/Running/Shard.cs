using System.Globalization;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Running;

/// <summary>Every nth recording of a run, counted from 1.</summary>
internal sealed record Shard(int Number, int Of)
{
    public string FolderName => Invariant($"shard-{Number}-of-{Of}");

    public static Shard Parse(string text) =>
        text.Split('/') is [var number, var count]
        && int.TryParse(number, CultureInfo.InvariantCulture, out int i)
        && int.TryParse(count, CultureInfo.InvariantCulture, out int n)
        && i >= 1
        && i <= n
        && n <= 10_000
            ? new Shard(i, n)
            : throw new InputException($"--shard: found {Words.Quote(text)}, expected I/N with I from 1 to N, such as 2/3");

    public bool Has(int place) => place % Of == Number - 1;
}
