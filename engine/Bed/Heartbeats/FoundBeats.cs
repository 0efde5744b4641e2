using SleepBench.Engine.Dsp;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>Picks an epoch's own beats out of a match.</summary>
/// <param name="window">The epoch's.</param>
/// <param name="options">The limits.</param>
/// <param name="match">The window's.</param>
/// <param name="peak">How many samples the J wave lies after a template's middle.</param>
internal sealed class FoundBeats(CardiacWindow window, BedDetector options, Match match, int peak)
{
    private const double SureProbability = 0.75;
    private const double MinWeight = 0.1;
    private const int CompareRadiusSamples = 25;

    // The signal around the J waves.
    private readonly float[] summed = BeatSums.Of(window.Own, match.Beats, peak, CompareRadiusSamples);

    /// <summary>The RMS of the mean beat, in the sensor's own unit.</summary>
    public double Height => Singles.Rms(summed) / (window.Scale * match.ExpectedBeats);

    /// <summary>With the mean correlation of each with the next, and the spread of their heights over the mean.</summary>
    public (double[] TimesS, double Likeness, double HeightCv) Sure(Interval epoch)
    {
        var (timesS, heights) = (new double[match.Beats.Length], new double[match.Beats.Length]);
        var (count, likeness, last) = (0, 0.0, 0f);
        foreach (var (sample, probability) in match.Beats)
        {
            if (probability > SureProbability && epoch.Contains(TimeOf(sample)) && IsUsable(sample))
            {
                likeness += count == 0 ? 0 : Singles.Correlation(Wave(last), Wave(sample));
                (timesS[count], heights[count], last) = (TimeOf(sample), Singles.Dot(summed, Wave(sample)), sample);
                count++;
            }
        }

        heights = heights[..count];
        return (timesS[..count], likeness / (count - 1), heights.Sd() / Math.Abs(heights.Mean()));
    }

    /// <summary>With the time that they fill, where each counts by the square of its probability.</summary>
    public (BeatInterval[] Intervals, double FilledS) Intervals(Interval epoch)
    {
        Span<BeatInterval> own = stackalloc BeatInterval[match.Intervals.Length];
        var (count, filledS) = (0, 0.0);
        foreach (var (sample, probability, lengthS) in match.Intervals)
        {
            if (epoch.Contains(TimeOf(sample)) && IsUsable(sample) && IsUsable(sample - (lengthS * CardiacWindow.RateHz)))
            {
                own[count++] = new BeatInterval(TimeOf(sample), lengthS, probability);
                filledS += probability * probability * lengthS;
            }
        }

        return ([.. own[..count]], filledS);
    }

    private double TimeOf(double sample) => window.StartS + ((sample + peak) / CardiacWindow.RateHz);

    private ReadOnlySpan<float> Wave(double sample)
    {
        int first = (int)(sample + 0.5) + peak - CompareRadiusSamples;
        return window.Own.AsSpan(Math.Clamp(first, 0, CardiacWindow.Length - summed.Length), summed.Length);
    }

    private bool IsUsable(double sample) =>
        window.WeightAt(sample) > MinWeight
        && !(options.MinCorrelation is { } least && Singles.Correlation(summed, Wave(sample)) <= least);
}
