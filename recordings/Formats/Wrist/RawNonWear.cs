namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>
/// GGIR 3.3's non-wear rule of 2023: an hour, stepped by 15 minutes, in which two axes have an SD under 13 mg and a range under 150 mg.
/// Short islands of wear between such hours join them. GGIR's extra rules for the first 3 and last 24 hours are left out.
/// </summary>
internal static class RawNonWear
{
    public const double BlockS = 900;
    public const double SampledAtHz = 5;
    private const int BlocksInHour = 4;
    private const double StillRangeG = 0.15;

    /// <summary>Whether each block was off the wrist. An hour is judged only if over three quarters of its samples are present.</summary>
    public static bool[] Find(List<Spread[]> blocks, double samplesInBlock)
    {
        var off = new bool[blocks.Count];
        for (int first = 0; first + BlocksInHour <= blocks.Count; first++)
        {
            var hour = blocks.GetRange(first, BlocksInHour);
            int stillAxes = Enumerable
                .Range(0, 3)
                .Select(axis => hour.Aggregate(Spread.Empty, (sum, block) => sum.With(block[axis])))
                .Count(axis =>
                    axis.Count > (BlocksInHour - 0.99) * samplesInBlock && axis.Sd < Spread.StillSdG && axis.Max - axis.Min < StillRangeG
                );
            if (stillAxes >= 2)
            {
                Array.Fill(off, true, first, BlocksInHour);
            }
        }

        for (int pass = 0; pass < 3; pass++)
        {
            SinkIslands(off);
        }

        return off;
    }

    private static void SinkIslands(bool[] off)
    {
        int[] edges =
        [
            .. Enumerable.Range(0, off.Length + 1).Where(block => block == 0 || block == off.Length || off[block] != off[block - 1]),
        ];
        for (int run = 1; run + 2 < edges.Length; run++)
        {
            int length = edges[run + 1] - edges[run];
            double share = length / (double)(edges[run + 2] - edges[run - 1] - length);
            if ((length < 6 * BlocksInHour && share < 0.3) || (length < 3 * BlocksInHour && share < 0.8))
            {
                Array.Fill(off, true, edges[run], length);
            }
        }
    }
}
