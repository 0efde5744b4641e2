using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Wrist.Scorers;

/// <summary>
/// A detector defined on activity counts. ENMO is not a count, so the conversion is an assumption that every result declares.
/// </summary>
internal abstract record CountScorer : ActivityScorer
{
    [Setting("When given ENMO: counts per minute for each mg above the dead band.", 0.001, 1000)]
    public double CountsPerMg { get; init; } = 12;

    [Setting("When given ENMO: the level in g below which nothing is counted.", 0, 1)]
    public double DeadBandG { get; init; } = 0.02;

    protected sealed override WristInput Needs => WristInput.Activity;

    protected sealed override WristScore Classify(WristSeries series, List<string> notes)
    {
        if (series.Counts is null)
        {
            notes.Add(Invariant($"counts are assumed from ENMO: {CountsPerMg} a minute for each mg above {DeadBandG} g"));
            double countsPerG = 1000 * CountsPerMg * series.EpochS / MinuteS;
            series = series with { Counts = [.. series.Enmo!.Select(enmo => (float)(countsPerG * Math.Max(0, enmo - DeadBandG)))] };
        }

        return ClassifyCounts(series);
    }

    protected static double[] CountsPer(int blockS, WristSeries series) => Blocks.Sums(series.Counts!, EpochsIn(blockS, series));

    protected abstract WristScore ClassifyCounts(WristSeries series);
}
