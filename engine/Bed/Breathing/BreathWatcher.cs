using System.Numerics.Tensors;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Breathing;

/// <summary>One breath, from a peak to the next or from a trough to the next. Using both makes the polarity irrelevant.</summary>
/// <param name="Time">When.</param>
/// <param name="Depth">The smaller of its two swings, in the signal's unit.</param>
/// <param name="FromTrough">Whether it starts at a trough.</param>
/// <param name="IsClear">Whether it stands above the noise and is of a likely length.</param>
internal readonly record struct BreathCycle(Interval Time, float Depth, bool FromTrough, bool IsClear);

/// <summary>What one epoch shows of breathing.</summary>
/// <param name="Prominence">The power at the breathing rate over that on either side of it.</param>
/// <param name="Noise">The RMS that noise alone would give the filtered signal.</param>
/// <param name="IsForeign">Whether the same breathing is stronger across the bed.</param>
/// <param name="Cycles">The breaths that overlap the epoch.</param>
/// <param name="Likeness">How well the epoch's signal matches itself one breath later.</param>
internal sealed record BreathEpoch(double Prominence, double Noise, bool IsForeign, BreathCycle[] Cycles, double Likeness)
{
    /// <summary>Whether what is left, once the other side's share is taken out, is unlike the other side.</summary>
    public bool IsDistinct { get; init; }

    /// <summary>The rate at the spectrum's peak.</summary>
    public double RateBpm { get; init; }

    /// <summary>Whether the other side has the same signal at much the same size, so that its source lies on neither.</summary>
    public bool IsOnBothSides { get; init; }
}

/// <summary>
/// Finds breaths as peaks and troughs of the band-passed signal. Departure: the band then narrows around the spectrum's peak,
/// since the second harmonic of a slow breath, or a slow pulse, lies inside 0.1 to 0.5 Hz and would be counted.
/// </summary>
internal sealed class BreathWatcher(BedDetector options, PiezoLane own, PiezoLane? other)
{
    public const double MarginS = 17;
    private const double RateHz = PiezoLane.SlowHz;
    private const int Length = 512;
    private const int Bins = 160;
    private const double AlikeSizeRatio = 1.4;
    private const double AlikeCorrelation = 0.85;

    private readonly Spectrum spectrum = new(2 * Length, RateHz);
    private readonly double[] taper =
    [
        .. Enumerable.Range(0, Length).Select(i => Math.Pow(double.SinPi(Math.Min(0.5, Math.Min(i, Length - 1 - i) / 160.0)), 2)),
    ];
    private readonly double[] signal = new double[Length];
    private readonly double[] across = new double[Length];
    private readonly double[] known = new double[Length];
    private readonly double[] wave = new double[Length];
    private readonly double[] scratch = new double[Length];
    private readonly double[] weights = new double[Length];
    private readonly double[] here = new double[Length];
    private readonly double[] there = new double[Length];
    private readonly double[] power = new double[Bins];
    private readonly double[] recent = new double[Bins];
    private readonly double[] gains = new double[Bins];
    private double sharing;
    private int windows;

    /// <summary>The breathing around the last epoch.</summary>
    public BreathWave? Wave { get; private set; }

    public BreathEpoch? Watch(double startS, List<float> envelope)
    {
        Wave = null;
        double fromS = startS - MarginS;
        own.Gaps.Mark(fromS, RateHz, known);
        int knownSamples = Length - known.AsSpan().Count(0);
        if (knownSamples < 15 * RateHz)
        {
            return null;
        }

        Load(own, fromS, signal);
        bool isForeign = other is not null && Unmix(other, fromS);
        bool isOnBothSides = other is not null && AreAlike(here, there);
        double breathHz = FindRate();
        for (int bin = 0; bin < Bins; bin++)
        {
            double frequencyHz = bin * spectrum.BinHz;
            gains[bin] =
                Butterworth.BandGain(frequencyHz, 0.5 * breathHz, 1.7 * breathHz, steep: true)
                * Butterworth.BandGain(frequencyHz, 0.8 * options.BreathingLowHz, 1.25 * options.BreathingHighHz, steep: false);
        }

        spectrum.Of(signal, taper).Filter(gains, wave);
        Wave = new BreathWave(wave, fromS, breathHz);
        BreathEnvelope.Add(wave, (int)(MarginS * RateHz), RateHz, breathHz, known, envelope);
        double above = Density(1.45 * breathHz, 1.75 * breathHz);
        double flanks = (Density(0.35 * breathHz, 0.6 * breathHz) + above) / 2;
        double noise = Math.Sqrt(
            Math.Min(above, Density(2.3 * breathHz, 2.7 * breathHz) * 1.5) * 2 * Vectors.Energy(gains) / (2 * Length * knownSamples)
        );
        var epoch = new Interval(startS, startS + BedDetection.EpochS);
        return new BreathEpoch(
            Density(0.8 * breathHz, 1.2 * breathHz) / flanks,
            noise,
            isForeign,
            [.. Cycles(fromS, breathHz, noise).Where(cycle => cycle.Time.OverlapS(epoch) > 0)],
            Likeness(breathHz)
        )
        {
            IsDistinct = isForeign && Math.Abs(Vectors.Correlation(Smooth(signal, 2, here), Smooth(across, 2, there))) < 0.6,
            RateBpm = 60 * breathHz,
            IsOnBothSides = isOnBothSides,
        };
    }

    private static bool AreAlike(double[] one, double[] other) =>
        Math.Sqrt(Vectors.Energy(one) / Vectors.Energy(other)) is > 1 / AlikeSizeRatio and < AlikeSizeRatio
        && Math.Abs(Vectors.Correlation(one, other)) > AlikeCorrelation;

    private double Likeness(double breathHz)
    {
        const int first = (int)(MarginS * RateHz);
        const int count = (int)(BedDetection.EpochS * RateHz);
        Smooth(signal, 2, here);
        int period = (int)(RateHz / breathHz);
        double best = double.NegativeInfinity;
        for (int lag = 3 * period / 4; lag <= (3 * period / 4) + (period / 2); lag++)
        {
            best = Math.Max(best, Vectors.Correlation(here.AsSpan(first - (lag / 2), count), here.AsSpan(first - (lag / 2) + lag, count)));
        }

        return best;
    }

    // Takes off the drift, and holds movements to a few times the usual size.
    private void Load(PiezoLane lane, double fromS, double[] target)
    {
        lane.Slow.CopyTo((long)(fromS * RateHz), target);
        known.CopyTo(weights, 0);
        weights.AsSpan((int)Math.Clamp(lane.Slow.Count - (fromS * RateHz), 0, Length)).Clear();
        Vectors.Scale(target, weights);
        var means = Lanes.Read(Smooth(target, 50, here));
        var shares = Lanes.Read(Smooth(weights, 50, there));
        var values = Lanes.Of(target);
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = (values[i] - (means[i] / shares[i])) & Vector256.GreaterThan(Lanes.Read(weights)[i], Vector256<double>.Zero);
        }

        TensorPrimitives.Multiply(target, target, there);
        double[] loudness = Smooth(there, 10, here);
        double loud = 6 * Statistic.QuantileOfKnown(loudness, weights, 8, 0.6);
        for (int i = 0; i < Length; i++)
        {
            if (loudness[i] > loud)
            {
                target[i] *= Math.Sqrt(loud / loudness[i]);
            }
        }
    }

    private double[] Smooth(double[] values, int radius, double[] smooth)
    {
        Vectors.MovingMean(values, radius, scratch);
        Vectors.MovingMean(scratch, radius, smooth);
        return smooth;
    }

    private double FindRate()
    {
        spectrum.Of(signal, taper);
        int lowest = spectrum.BinOf(0.85 * options.BreathingLowHz);
        int highest = Math.Min(spectrum.BinOf(1.08 * options.BreathingHighHz), (int)(Bins / 1.2));
        for (int bin = 0; bin < Bins; bin++)
        {
            power[bin] = spectrum.Power(bin);
        }

        // The last minutes steady the choice, without holding back a real change.
        double total = power[lowest..highest].Sum() + double.Epsilon;
        for (int bin = 0; bin < Bins; bin++)
        {
            recent[bin] = (0.45 * recent[bin]) + (power[bin] / total);
        }

        double Near(int centre)
        {
            double sum = 0;
            double narrowing = 25.0 / (centre * centre);
            for (int step = -centre / 5; step <= centre / 5; step++)
            {
                sum += recent[centre + step] * (1 - (narrowing * step * step));
            }

            return sum;
        }

        int best = Enumerable.Range(lowest, highest - lowest + 1).MaxBy(Near);

        // A sensor that feels the flow and not the volume can put more power in the second harmonic than in the first.
        int half = best / 2;
        bool isHarmonic =
            half >= lowest && Near(half) > 0.25 * Near(best) && Near(half) > 4 * Math.Max(Near(3 * best / 4) * 0.67, Near(half * 2 / 3));
        return (isHarmonic ? best / 2.0 : best) * spectrum.BinHz;
    }

    private double Density(double lowHz, double highHz) =>
        power[Math.Min(Bins - 8, spectrum.BinOf(lowHz))..Math.Min(Bins, spectrum.BinOf(highHz) + 1)].Average();

    /// <summary>
    /// Takes the other side's share out of the signal, and says whether it was nearly all of it. If each side passes a share c to the
    /// other, their covariance over the sum of their variances tends to c / (1 + c²), whoever breathes deeper.
    /// </summary>
    private bool Unmix(PiezoLane lane, double fromS)
    {
        Load(lane, fromS, across);
        Smooth(signal, 2, here);
        Smooth(across, 2, there);
        if (Vectors.Energy(here) + Vectors.Energy(there) is var total and > 0)
        {
            sharing += ((Vectors.Dot(here, there) / total) - sharing) / Math.Min(++windows, 40);
        }

        // Sides that are much alike cannot be told apart, and taking one from the other would leave nothing.
        Vectors.AddScaled(signal, across, Math.Abs(sharing) < 0.4 ? -2 * sharing / (1 + Math.Sqrt(1 - (4 * sharing * sharing))) : 0);
        return Vectors.Energy(there) > 2.5 * Vectors.Energy(here) && Math.Abs(Vectors.Correlation(here, there)) > 0.85;
    }

    private IEnumerable<BreathCycle> Cycles(double fromS, double breathHz, double noise)
    {
        var turns = Turns(Math.Max(0.15 * UsualDepth(), noise));
        double TimeOf(int i) =>
            fromS
            + (
                (
                    i
                    + Vectors.PeakOffset(
                        Math.Sign(wave[i] - wave[i - 1]) * wave[i - 1],
                        Math.Sign(wave[i] - wave[i - 1]) * wave[i],
                        Math.Sign(wave[i] - wave[i - 1]) * wave[i + 1]
                    )
                ) / RateHz
            );
        for (int turn = 2; turn < turns.Count; turn++)
        {
            var (first, middle, last) = (turns[turn - 2], turns[turn - 1], turns[turn]);
            var time = new Interval(TimeOf(first), TimeOf(last));
            double depth = Math.Min(Math.Abs(wave[first] - wave[middle]), Math.Abs(wave[last] - wave[middle]));
            bool isWhole = known.AsSpan(first..last).Count(0) <= RateHz / 2 && first > 0 && known[first - 1] > 0 && known[last + 1] > 0;
            yield return new BreathCycle(
                time,
                (float)depth,
                wave[first] < wave[middle],
                isWhole && depth > 2 * noise && time.DurationS * breathHz is > 0.5 and < 1.8
            );
        }
    }

    private double UsualDepth()
    {
        const int tapered = 64;
        TensorPrimitives.Abs(wave, scratch);
        return Math.Sqrt(2) * 2 * Statistic.QuantileOfKnown(scratch.AsSpan(tapered..^tapered), known.AsSpan(tapered), 1, 0.5);
    }

    // Peaks and troughs in turn, each confirmed once the signal has come back by the given swing.
    private List<int> Turns(double swing)
    {
        List<int> turns = [];
        int high = 1;
        int low = 1;
        int direction = 0;
        for (int i = 2; i < Length - 1; i++)
        {
            high = wave[i] > wave[high] ? i : high;
            low = wave[i] < wave[low] ? i : low;
            if (direction >= 0 && wave[high] - wave[i] > swing)
            {
                turns.Add(high);
                (direction, low) = (-1, i);
            }
            else if (direction <= 0 && wave[i] - wave[low] > swing)
            {
                turns.Add(low);
                (direction, high) = (1, i);
            }
        }

        return turns;
    }
}
