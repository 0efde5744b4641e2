using System.Numerics;
using System.Runtime.CompilerServices;

namespace SleepBench.Reports.Study;

/// <summary>A scoring as a bit for each step and stage, so that two can be compared 64 steps at a time at any shift.</summary>
internal sealed class StageBits
{
    private const int StageCount = 10;
    private const int WordBits = 64;

    private readonly ulong[] scored;
    private readonly ulong[]?[] byStage = new ulong[StageCount][];

    /// <param name="steps">Each step's stage as a number; NaN where it is unscored.</param>
    public StageBits(double[] steps)
    {
        scored = new ulong[(steps.Length / WordBits) + 2];
        for (int step = 0; step < steps.Length; step++)
        {
            if (!double.IsNaN(steps[step]))
            {
                scored[step / WordBits] |= 1UL << step;
                (byStage[(int)steps[step]] ??= new ulong[scored.Length])[step / WordBits] |= 1UL << step;
            }
        }
    }

    /// <summary>Cohen's kappa of so many steps, from a step of each scoring on, and how many of them both scored.</summary>
    public (double Value, int Pairs) Kappa(int from, StageBits other, int otherFrom, int count)
    {
        Span<int> totals = stackalloc int[2 * StageCount];
        var (pairs, same) = (0, 0);
        for (int done = 0; done < count; done += WordBits)
        {
            ulong wanted = ulong.MaxValue >> Math.Max(0, done + WordBits - count);
            ulong both = wanted & WordAt(scored, from + done) & WordAt(other.scored, otherFrom + done);
            pairs += BitOperations.PopCount(both);
            for (int stage = 0; stage < StageCount; stage++)
            {
                if (byStage[stage] is { } mine && other.byStage[stage] is { } theirs)
                {
                    var (left, right) = (both & WordAt(mine, from + done), both & WordAt(theirs, otherFrom + done));
                    totals[stage] += BitOperations.PopCount(left);
                    totals[StageCount + stage] += BitOperations.PopCount(right);
                    same += BitOperations.PopCount(left & right);
                }
            }
        }

        double byChance = 0;
        for (int stage = 0; stage < StageCount; stage++)
        {
            byChance += (double)totals[stage] * totals[StageCount + stage];
        }

        return ((((double)pairs * same) - byChance) / (((double)pairs * pairs) - byChance), pairs);
    }

    // A shift by 64 would be one by 0, so the next word moves in two steps.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong WordAt(ulong[] bits, int step)
    {
        var (word, bit) = Math.DivRem((uint)step, WordBits);
        return (bits[word] >> (int)bit) | (bits[word + 1] << 1 << (WordBits - 1 - (int)bit));
    }
}
