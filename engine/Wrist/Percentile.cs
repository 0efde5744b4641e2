namespace SleepBench.Engine.Wrist;

internal static class Percentile
{
    private const int BinShift = 19;
    private const uint InfinityBits = 0x7F80_0000;

    /// <summary>
    /// A quantile of the finite values, none of them negative, as R's type 7 (Hyndman and Fan 1996); NaN if there are none.
    /// Such floats rank as their bits do, so a histogram of the leading bits leaves only a few to sort.
    /// </summary>
    public static float OfSizes(ReadOnlySpan<float> sizes, double share)
    {
        static int BinOf(float size) => (int)(Math.Min(BitConverter.SingleToUInt32Bits(Math.Abs(size)), InfinityBits) >> BinShift);
        var counts = new int[BinOf(float.NaN) + 1];
        foreach (float size in sizes)
        {
            counts[BinOf(size)]++;
        }

        int finite = sizes.Length - counts[^1];
        if (finite == 0)
        {
            return float.NaN;
        }

        double place = ((finite - 1) * share) + 1;
        var (lowerRank, upperRank) = ((int)place - 1, Math.Min((int)place, finite - 1));
        (int Bin, int Below) Holding(int rank)
        {
            var (bin, below) = (0, 0);
            while (below + counts[bin] <= rank)
            {
                below += counts[bin++];
            }

            return (bin, below);
        }

        var (lower, upper) = (Holding(lowerRank), Holding(upperRank));
        List<float> near = [];
        foreach (float size in sizes)
        {
            if ((uint)(BinOf(size) - lower.Bin) <= (uint)(upper.Bin - lower.Bin))
            {
                near.Add(size);
            }
        }

        near.Sort();
        var (from, to) = (near[lowerRank - lower.Below], near[upperRank - lower.Below]);
        return (float)(from + ((place - (int)place) * (to - from)));
    }
}
