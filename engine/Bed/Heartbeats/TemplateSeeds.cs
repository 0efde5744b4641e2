using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>
/// First guesses at the beats of a window. Periodicity suggests a few rates, and at each, wavelet peaks are clustered. It works on every
/// other sample.
/// </summary>
internal sealed class TemplateSeeds(CardiacWindow window, BedDetector options)
{
    private const int Length = CardiacWindow.HalfLength;
    private const double RateHz = CardiacWindow.RateHz / 2;
    private const int MaxReach = TemplateMatcher.HalfLengthSamples / 2;
    private const double FineScaleHz = 5;

    // The coarse wavelet's scale, as a multiple of the heart rate.
    private const double CoarseScalePerRate = 1.3;

    // The envelope: sizes are clipped at a multiple of the RMS, and band-passed by two moving means.
    private const double MaxSizeOverRms = 3;
    private const int TrendSamples = 50;
    private const int SmoothingSamples = 3;

    // Two periods whose logarithms lie nearer than this are one suggestion.
    private const double SamePeriod = 0.12;

    // A cluster is a third of the peaks, which lie at least this share of a period apart.
    private const double PeakSpacingShare = 0.6;
    private const double SpacingPerReach = 1.5;
    private const int MinPeaks = 6;
    private const int MinClusterPeaks = 3;

    private readonly Spectrum level = window.HalfLevelSpectrum;
    private readonly Spectrum envelope = new(Length, RateHz);
    private readonly float[] scratch = new float[Length];
    private readonly double[] sizes = new double[Length];
    private readonly double[] smooth = new double[Length];
    private readonly int[] places = new int[Length];

    public List<(ProbableBeat[] Beats, double PeriodS)> Find()
    {
        List<(ProbableBeat[], double)> seeds = [];
        float[] fine = Peaks(FineScaleHz);
        foreach (double periodS in Periods())
        {
            foreach (float[] peaks in (float[][])[fine, Peaks(CoarseScalePerRate / periodS)])
            {
                if (Cluster(peaks, periodS) is { } beats)
                {
                    seeds.Add((beats, periodS));
                }
            }
        }

        return seeds;
    }

    // The places, from the largest value down. They are sorted in the low bits of their values, so that ties break alike on every machine.
    private static void Rank(Span<int> places, ReadOnlySpan<float> values)
    {
        const int placeBits = Length - 1;
        foreach (ref int place in places)
        {
            place += -BitConverter.SingleToInt32Bits(float.MaxNative(0, values[place])) & ~placeBits;
        }

        places.Sort();
        foreach (ref int key in places)
        {
            key &= placeBits;
        }
    }

    // The J-peak candidates: peaks of a Mexican-hat wavelet transform, of either sign, that stand above their median size, largest first.
    private float[] Peaks(double scaleHz)
    {
        // The spectrum of the second derivative of a Gaussian.
        Span<float> gains = stackalloc float[Singles.Padded(Math.Min(level.BinOf(3 * scaleHz), Length / 2))];
        for (int bin = 0; bin < gains.Length; bin += Singles.Lanes)
        {
            var ratio = (Vector256<float>.Indices + Vector256.Create((float)bin)) * (float)(level.BinHz / scaleHz);
            (ratio * ratio * Singles.Exp(-ratio * ratio)).CopyTo(gains[bin..]);
        }

        level.Filter(gains, scratch);
        foreach (ref var eight in Singles.Of(scratch))
        {
            eight = Vector256.Abs(eight);
        }

        var inside = scratch.AsSpan(MaxReach..^MaxReach);
        var peaks = places.AsSpan(0, Singles.Peaks(inside, places));
        Rank(peaks, inside);
        var larger = new float[peaks.Length / 2];
        for (int i = 0; i < larger.Length; i++)
        {
            larger[i] = MaxReach + peaks[i] + (float)Vectors.PeakOffset(inside[peaks[i] - 1], inside[peaks[i]], inside[peaks[i] + 1]);
        }

        return larger;
    }

    // The wave repeats where the rate is steady, and its envelope where it is not.
    private List<double> Periods()
    {
        var largest = Vector256.Create((float)(MaxSizeOverRms * Singles.Rms(window.HalfLevel)));
        for (int i = 0; i < Length; i += Singles.Lanes)
        {
            Vector256.MinNative(Vector256.Abs(Vector256.Create(window.HalfLevel, i)), largest).CopyTo(scratch, i);
        }

        Singles.Widen(scratch, sizes);
        Vectors.MovingMean(sizes, TrendSamples, smooth);
        Vectors.AddScaled(sizes, smooth, -1);
        Vectors.MovingMean(sizes, SmoothingSamples, smooth);
        envelope.Of(smooth);
        List<double> periodsS = [];
        foreach (var source in (Spectrum[])[level, envelope])
        {
            source.Autocorrelate(scratch);
            int before = (int)(60 / options.MaxHeartRateBpm * RateHz) - 1;
            var fits = scratch.AsSpan(before..((int)(60 / options.MinHeartRateBpm * RateHz) + 1));
            var lags = places.AsSpan(0, Singles.Peaks(fits, places));
            Rank(lags, fits);
            double[] knownS = [.. periodsS];
            foreach (int lag in lags[..Math.Min(2, lags.Length)])
            {
                double periodS = (before + lag + Vectors.PeakOffset(fits[lag - 1], fits[lag], fits[lag + 1])) / RateHz;
                if (fits[lag] > 0 && Array.TrueForAll(knownS, known => Math.Abs(Math.Log(known / periodS)) > SamePeriod))
                {
                    periodsS.Add(periodS);
                }
            }
        }

        return periodsS;
    }

    // The strongest peaks, about one a period, are clustered: the one most like its neighbours is the medoid.
    private ProbableBeat[]? Cluster(float[] peaks, double periodS)
    {
        double spacing = PeakSpacingShare * periodS * RateHz;
        Span<bool> isNear = stackalloc bool[Length];
        Span<float> chosen = stackalloc float[peaks.Length];
        int count = 0;
        foreach (float place in peaks)
        {
            int peak = (int)(place + 0.5f);
            if (!isNear[peak])
            {
                chosen[count++] = place;
                isNear[Math.Max(0, peak - (int)spacing)..Math.Min(Length, peak + (int)spacing + 1)].Fill(true);
            }
        }

        if (count < MinPeaks)
        {
            return null;
        }

        // Each peak's surroundings, with zeros to fill whole vectors.
        int reach = (int)Math.Min(MaxReach, spacing / SpacingPerReach);
        int stride = Singles.Padded(2 * reach);
        Span<float> waves = stackalloc float[(count + 3) * stride];
        Span<float> wave = stackalloc float[stride];
        Span<float> sums = stackalloc float[count + 3];
        var fours = MemoryMarshal.Cast<float, Vector128<float>>(sums);
        for (int one = 0; one < count; one++)
        {
            // It joins the others only after the comparison, so that what lies past them is still zeros.
            int first = (int)((2 * chosen[one]) + 0.5f) - (2 * reach);
            Shuffles.Halve(window.Level.AsSpan(Math.Min(first, CardiacWindow.Length - (2 * stride))), wave);
            wave[(2 * reach)..].Clear();
            var sum = Vector128<float>.Zero;
            for (int other = 0; other < one; other += 4)
            {
                var likeness = Vector128.MaxNative(default, Singles.FourDots(Singles.Read(wave), waves[(other * stride)..], stride));
                sum += likeness;
                fours[other / 4] += likeness;
            }

            sums[one] = sum[0] + sum[1] + (sum[2] + sum[3]);
            wave.CopyTo(waves[(one * stride)..]);
        }

        var order = places.AsSpan(0, count);
        int medoid = Vectors.IndexOfMax(sums[..count]);
        for (int one = 0; one < count; one++)
        {
            order[one] = one;
            sums[one] = one == medoid ? 0 : Singles.Dot(waves.Slice(medoid * stride, stride), waves[(one * stride)..]);
        }

        Rank(order, sums);
        var cluster = new ProbableBeat[Math.Max(MinClusterPeaks, count / 3)];
        for (int i = 0; i < cluster.Length; i++)
        {
            cluster[i] = new ProbableBeat(2 * chosen[order[i]], 1);
        }

        return cluster;
    }
}
