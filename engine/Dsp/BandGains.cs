using System.Runtime.Intrinsics;

namespace SleepBench.Engine.Dsp;

/// <summary>The gains of an analogue Butterworth band-pass of order 4, or of order 8 if steep.</summary>
internal static class BandGains
{
    /// <summary>Multiplies the gain of each bin from 0 by the filter's. They come in eights.</summary>
    public static void Apply(Span<float> gains, double binHz, double lowHz, double highHz, bool steep)
    {
        Vector256<float> Side(Vector256<float> ratio)
        {
            var eighth = ratio * ratio * (ratio * ratio);
            eighth *= eighth;
            return Vector256<float>.One + (steep ? eighth * eighth : eighth);
        }

        var bins = Vector256<float>.Indices;
        foreach (ref var eight in Singles.Of(gains))
        {
            eight /= Vector256.Sqrt(Side(Vector256.Create((float)(lowHz / binHz)) / bins) * Side(bins * (float)(binHz / highHz)));
            bins += Vector256.Create((float)Singles.Lanes);
        }
    }
}
