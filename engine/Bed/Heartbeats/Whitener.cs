using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>Gives a window unit density throughout the cardiac band, and none outside it.</summary>
internal sealed class Whitener
{
    private const int BinsPerBand = Singles.Lanes;

    // Wide enough to leave the harmonics of a pulse standing, and narrow enough to flatten the ringing of a mattress.
    private const double SmoothingHz = 0.7;

    // A band that a sensor has filtered out holds only rounding. This floor keeps it from being raised to the level of the rest.
    private const double FloorShare = 0.02;
    private const double FloorQuantile = 0.75;
    private const int TopFadeBins = 40;

    private readonly Spectrum spectrum;
    private readonly float[] powers;
    private readonly float[] gains;
    private readonly float[] smoothing;
    private readonly int firstBand;
    private readonly int bands;

    public Whitener(BedDetector options)
    {
        const double binHz = CardiacWindow.RateHz / CardiacWindow.Length;
        firstBand = (int)Math.Round(options.CardiacLowHz / binHz) / BinsPerBand;
        bands = (int)Math.Round(options.CardiacHighHz / binHz) / BinsPerBand;
        (gains, powers) = (new float[Bins], new float[Bins + SpectralLines.MarginBins]);
        spectrum = new Spectrum(CardiacWindow.Length, CardiacWindow.RateHz, powers.Length);
        smoothing = new float[bands + Singles.Padded(bands)];
        for (int i = 0; i < smoothing.Length; i++)
        {
            smoothing[i] = (float)Math.Exp(-0.5 * Math.Pow((i + 1 - bands) * BinsPerBand * binHz / SmoothingHz, 2));
            smoothing[i] = smoothing[i] > 1e-12 ? smoothing[i] : 0;
        }
    }

    /// <summary>How many bins of a window's spectrum the band reaches.</summary>
    public int Bins => bands * BinsPerBand;

    /// <summary>Whether the last window had narrow lines that could be the harmonics of a very steady pulse.</summary>
    public bool HasComb { get; private set; }

    public void Whiten(float[] signal, double usableS, float[] whitened)
    {
        spectrum.Of(signal).Powers(powers);

        // A lone tone is a machine's, and would outweigh a faint heart. Lines in a comb may be a very steady pulse, and stay.
        Array.Fill(gains, 1);
        var lines = SpectralLines.Find(powers, usableS);
        HasComb = SpectralLines.AreComb(lines);
        SpectralLines.Clear(HasComb ? [] : lines, gains);
        Span<float> densities = stackalloc float[bands];
        Smooth((float)(usableS * CardiacWindow.RateHz), densities);
        var floor = Vector256.Create((float)(FloorShare * QuickQuantile.Of(densities, FloorQuantile)));

        // Each bin's density lies on the line between the middles of two bands.
        var eights = Singles.Of(gains);
        var offCentre = (Vector256<float>.Indices * (1f / BinsPerBand)) - Vector256.Create(0.5f);
        var (toLower, toUpper) = (Vector256.Max(-offCentre, default), Vector256.Max(offCentre, default));
        for (int band = 0; band < eights.Length; band++)
        {
            float own = densities[band];
            var density = Vector256.Create(own)
                + (toLower * (densities[Math.Max(0, band - 1)] - own))
                + (toUpper * (densities[Math.Min(bands - 1, band + 1)] - own));
            var belowTop = Vector256.Create((float)((bands - band) * BinsPerBand)) - Vector256<float>.Indices;
            var fade = Vector256.MinNative(Vector256<float>.One, belowTop * (1f / TopFadeBins));
            eights[band] *= fade / Vector256.Sqrt(floor + density);
        }

        spectrum.Filter(gains, whitened);
    }

    // The mean density of the bins that are kept around each band.
    private void Smooth(float usableSamples, Span<float> densities)
    {
        Span<float> sums = stackalloc float[Singles.Padded(bands)];
        Span<float> kept = stackalloc float[sums.Length];
        for (int band = firstBand; band < bands; band++)
        {
            sums[band] = Singles.Sum(Singles.Read(gains)[band] * Singles.Read(powers)[band]);
            kept[band] = Singles.Sum(Singles.Read(gains)[band]);
        }

        for (int band = 0; band < bands; band++)
        {
            var nearness = smoothing.AsSpan(bands - 1 - band);
            densities[band] = Singles.Dot(sums, nearness) / (Singles.Dot(kept, nearness) * usableSamples);
        }
    }
}
