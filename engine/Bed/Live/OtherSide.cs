using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Live;

/// <summary>
/// Tells whether the other side of the bed is empty. An empty side feels this side's breathing faintly, and nothing else. So its slow
/// signal must be a small, close copy of this side's. A second breather spoils the copy, and so does a sensor that is dead or noisy.
/// </summary>
internal static class OtherSide
{
    // The inputs hold this much on either side of an epoch's end.
    private const double RadiusS = 16;
    private const int Length = (int)(2 * RadiusS * PiezoInput.SlowHz);
    private const int SmoothingSamples = 2;
    private const int DriftSamples = 40;
    private const double MaxSizeShare = 0.5;
    private const double MinCorrelation = 0.9;

    public static bool IsEmpty(BedSensors sensors, double aroundS)
    {
        if (Breathing(sensors.Piezo, aroundS - RadiusS) is not { } here || Breathing(sensors.Other, aroundS - RadiusS) is not { } there)
        {
            return false;
        }

        return Vectors.Energy(there) < MaxSizeShare * MaxSizeShare * Vectors.Energy(here)
            && Math.Abs(Vectors.Correlation(here, there)) > MinCorrelation;
    }

    // Null if there is no sensor, or over a second is missing.
    private static double[]? Breathing(PiezoInput? input, double fromS)
    {
        double[] signal = new double[Length];
        input?.Gaps.Mark<double>(fromS, PiezoInput.SlowHz, signal);
        if (input is null || signal.AsSpan().Count(0) > PiezoInput.SlowHz)
        {
            return null;
        }

        var (smooth, drift) = (new double[Length], new double[Length]);
        input.CopySlow(fromS, signal);
        double offset = signal.Average();
        signal = Array.ConvertAll(signal, sample => sample - offset);
        Vectors.MovingMean(signal, SmoothingSamples, smooth);
        Vectors.MovingMean(signal, DriftSamples, drift);
        Vectors.AddScaled(smooth, drift, -1);
        return smooth;
    }
}
