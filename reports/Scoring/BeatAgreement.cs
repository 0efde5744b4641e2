namespace SleepBench.Reports.Scoring;

/// <summary>
/// Detected beats against reference beats. A bed's main wave follows the R wave by a few tenths of a second, so one constant lag
/// for the recording is found and removed first.
/// </summary>
internal sealed class BeatAgreement
{
    public const double ToleranceS = 0.15;
    private const double EarliestS = -0.1;
    private const double LatestS = 0.6;
    private const double LongestIntervalS = 2.5;

    // A detected interval this much longer than the true one spans a beat that the detector left out.
    private const double GapRatio = 1.5;

    public BeatAgreement(IReadOnlyList<double> referenceS, IReadOnlyList<double> predictedS)
    {
        LagS = Lag(referenceS, predictedS);
        double[] beatsS = [.. predictedS.Select(timeS => timeS - LagS)];
        int matched = 0;
        for (int truth = 0, claim = 0; truth < referenceS.Count && claim < beatsS.Length;)
        {
            double lateS = beatsS[claim] - referenceS[truth];
            matched += Math.Abs(lateS) <= ToleranceS ? 1 : 0;
            truth += lateS >= -ToleranceS ? 1 : 0;
            claim += lateS <= ToleranceS ? 1 : 0;
        }

        Beats = new Tally(referenceS.Count, beatsS.Length, matched);
        ReferenceIntervals = referenceS.Zip(referenceS.Skip(1)).Count(pair => pair.Second - pair.First <= LongestIntervalS);
        for (int beat = 1, end = 0, covered = 0; beat < beatsS.Length; beat++)
        {
            var (first, second) = (beatsS[beat - 1], beatsS[beat]);
            while (end < referenceS.Count && referenceS[end] < (first + second) / 2)
            {
                end++;
            }

            if (
                end > 0
                && end < referenceS.Count
                && referenceS[end] - referenceS[end - 1] is var trueS and > 0 and <= LongestIntervalS
                && second - first < GapRatio * trueS
            )
            {
                CoveredIntervals += end > covered ? 1 : 0;
                covered = end;
                Intervals++;
                RelativeErrorSum += Math.Abs(second - first - trueS) / trueS;
            }
        }
    }

    public double LagS { get; }

    public Tally Beats { get; }

    public int ReferenceIntervals { get; }

    public int CoveredIntervals { get; }

    /// <summary>The detected intervals that were compared, each with the true one around its middle, whether or not its beats matched.</summary>
    public int Intervals { get; }

    public double RelativeErrorSum { get; }

    // The middle of the fullest tenth of a second among all plausible delays.
    private static double Lag(IReadOnlyList<double> referenceS, IReadOnlyList<double> predictedS)
    {
        List<double> delaysS = new(predictedS.Count);
        int earliest = 0;
        foreach (double timeS in predictedS)
        {
            while (earliest < referenceS.Count && referenceS[earliest] < timeS - LatestS)
            {
                earliest++;
            }

            for (int i = earliest; i < referenceS.Count && referenceS[i] < timeS - EarliestS; i++)
            {
                delaysS.Add(timeS - referenceS[i]);
            }
        }

        delaysS.Sort();
        (int First, int Count) best = (0, 0);
        for (int first = 0, end = 0; first < delaysS.Count; first++)
        {
            while (end < delaysS.Count && delaysS[end] <= delaysS[first] + 0.1)
            {
                end++;
            }

            best = end - first > best.Count ? (first, end - first) : best;
        }

        return best.Count == 0 ? 0 : delaysS[best.First + (best.Count / 2)];
    }
}
