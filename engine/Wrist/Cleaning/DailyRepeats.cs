using System.Runtime.InteropServices;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Wrist.Cleaning;

/// <summary>
/// Finds the stretches that Kaggle's data fills in for time off the wrist. Each is the average of the other days at that time,
/// so two of them are identical a whole number of days apart. A stretch that was filled on only one day cannot be found this way.
/// </summary>
internal static class DailyRepeats
{
    private const int BlockEpochs = 12;
    private const int ShortestEpochs = 60;

    // A flat or coarsely rounded signal repeats by chance.
    private const int FewestDistinctAngles = 6;

    public static IEnumerable<(Run Run, SignalFlag Flag)> Find(WristSeries series)
    {
        if (series is not { Anglez: { } anglez, Enmo: { } enmo })
        {
            yield break;
        }

        int blocksPerDay = series.Epochs(86_400) / BlockEpochs;
        bool Same(int a, int b) => b < series.Length && a >= 0 && anglez[a] == anglez[b] && enmo[a] == enmo[b];
        Dictionary<ulong, int> lastSeen = new(series.Length / BlockEpochs);
        for (int start = 0, covered = 0; start + BlockEpochs <= series.Length; start += BlockEpochs)
        {
            ulong key = Fingerprint(start / BlockEpochs % blocksPerDay, anglez.AsSpan(start, BlockEpochs));
            int lag = start - Exchange(lastSeen, key, start);
            int from = start;
            int to = start;
            if (lag == 0 || start < covered || anglez[start..(start + BlockEpochs)].Distinct().Count() < FewestDistinctAngles)
            {
                continue;
            }

            while (from > covered && Same(from - 1 - lag, from - 1))
            {
                from--;
            }

            while (Same(to - lag, to))
            {
                to++;
            }

            if (to - from >= ShortestEpochs)
            {
                var flag = lag == blocksPerDay * BlockEpochs ? SignalFlag.Repeat : SignalFlag.DistantRepeat;
                yield return (new Run(from - lag, to - lag), flag);
                yield return (new Run(from, to), flag);
                covered = to;
            }
        }
    }

    /// <summary>Notes where a block is, and gives where it was last seen, or here if nowhere.</summary>
    private static int Exchange(Dictionary<ulong, int> lastSeen, ulong key, int start)
    {
        ref int seen = ref CollectionsMarshal.GetValueRefOrAddDefault(lastSeen, key, out bool isKnown);
        int before = isKnown ? seen : start;
        seen = start;
        return before;
    }

    // FNV-1a over the time of day and the values' bits.
    private static ulong Fingerprint(int timeOfDay, ReadOnlySpan<float> values)
    {
        ulong hash = (14695981039346656037 ^ (uint)timeOfDay) * 1099511628211;
        foreach (float value in values)
        {
            hash = (hash ^ BitConverter.SingleToUInt32Bits(value)) * 1099511628211;
        }

        return hash;
    }
}
