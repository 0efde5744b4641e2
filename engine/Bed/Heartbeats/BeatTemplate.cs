using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>One person's beat in one posture, as the mean of the windows that it has matched.</summary>
/// <param name="Shape">The whitened beat, in units of the noise.</param>
/// <param name="PeakOffsetS">From its middle to the J wave, which is taken to be the largest wave near there.</param>
/// <param name="Windows">How many windows the mean is over, and so how slowly it changes.</param>
internal sealed record BeatTemplate(float[] Shape, double PeakOffsetS, double Windows)
{
    private const double LongestMemoryWindows = 12;

    public static BeatTemplate Of(Match match, CardiacWindow window)
    {
        const int reach = 9;
        float[] sizes = Array.ConvertAll(BeatSums.Of(window.Own, match.Beats, 0, reach), Math.Abs);
        int peak = Vectors.IndexOfMax(sizes);
        return new BeatTemplate(match.Shape, (peak - reach) / CardiacWindow.RateHz, 1);
    }

    public BeatTemplate With(float[] shape, double weight)
    {
        float share = (float)(weight / (Windows + weight));
        var mean = new float[Shape.Length];
        for (int i = 0; i < mean.Length; i++)
        {
            mean[i] = (Shape[i] * (1 - share)) + (shape[i] * share);
        }

        return this with { Shape = mean, Windows = Math.Min(LongestMemoryWindows, Windows + weight) };
    }

    /// <summary>The same shape, ready to change quickly, as it must when the sleeper has moved.</summary>
    public BeatTemplate Loosened() => this with { Windows = Math.Min(Windows, 2) };
}
