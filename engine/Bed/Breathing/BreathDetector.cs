using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Breathing;

/// <summary>What one epoch shows of breathing.</summary>
/// <param name="Prominence">The power at the breathing rate over that on either side of it.</param>
/// <param name="Noise">The RMS that noise alone would give the filtered signal.</param>
/// <param name="IsCrossTalk">Whether the same breathing is stronger across the bed.</param>
/// <param name="Cycles">The breaths that overlap the epoch.</param>
/// <param name="Likeness">How well the epoch's signal matches itself one breath later.</param>
internal sealed record BreathEpoch(double Prominence, double Noise, bool IsCrossTalk, BreathCycle[] Cycles, double Likeness)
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
internal sealed class BreathDetector(BedDetector options, PiezoInput own, PiezoInput? other)
{
    public const double MarginS = 17;
    private const double RateHz = PiezoInput.SlowHz;
    private const int Length = 512;
    private const int Bins = 160;
    private const double AlikeSizeRatio = 1.4;
    private const double AlikeCorrelation = 0.85;
    private const double MinKnownS = 15;
    private const double TaperSamples = 160;
    private const int SmoothingSamples = 2;

    // The pass band, as multiples of the breathing rate, within the options' corners widened by the next two.
    private const double BandLowRatio = 0.5;
    private const double BandHighRatio = 1.7;
    private const double LowCornerRatio = 0.8;
    private const double HighCornerRatio = 1.25;

    // The peak is looked for a little beyond the corners, in a spectrum that keeps this share of the last epoch's.
    private const double SearchLowRatio = 0.85;
    private const double SearchHighRatio = 1.08;
    private const double SpectrumMemory = 0.45;

    // The peak is a second harmonic if half its frequency has this share of its power, and stands this far over its neighbours.
    private const double FundamentalShare = 0.25;
    private const double FundamentalProminence = 4;
    private const double UpperNeighbourWeight = 0.67;

    // The noise is read above the rate. A wide peak spills into that band, so one past the second harmonic caps it.
    private const double MaxNoiseOverFarBand = 1.5;

    // Drift is the mean over this radius. A movement is held to this multiple of a quantile of the local power.
    private const int DriftSamples = 50;
    private const int LoudnessSamples = 10;
    private const double MaxLoudnessRatio = 6;
    private const double LoudnessQuantile = 0.6;

    // Cross-talk is this much stronger across the bed, and this alike. What is left of it is distinct under the third.
    private const double CrossTalkEnergyRatio = 1.6;
    private const double CrossTalkCorrelation = 0.85;
    private const double DistinctCorrelation = 0.6;
    private const int SharingWindows = 40;
    private const double MaxSharing = 0.4;

    // Bands of the spectrum, as multiples of the breathing rate.
    private static readonly (double Low, double High) Below = (0.35, 0.6);
    private static readonly (double Low, double High) Peak = (0.8, 1.2);
    private static readonly (double Low, double High) Above = (1.45, 1.75);
    private static readonly (double Low, double High) FarAbove = (2.3, 2.7);

    // For each bin, the weights of those within a fifth of its frequency.
    private static readonly double[][] Parabolas = Array.ConvertAll([.. Enumerable.Range(0, Bins)], Parabola);

    private readonly Spectrum spectrum = new(2 * Length, RateHz, Bins);
    private readonly double[] taper =
    [
        .. Enumerable.Range(0, Length).Select(i => Math.Pow(double.SinPi(Math.Min(0.5, Math.Min(i, Length - 1 - i) / TaperSamples)), 2)),
    ];
    private readonly double[] signal = new double[Length];
    private readonly double[] across = new double[Length];
    private readonly double[] known = new double[Length];
    private readonly double[] wave = new double[Length];
    private readonly float[] narrow = new float[Length];
    private readonly double[] shares = new double[Length];
    private readonly double[] scratch = new double[Length];
    private readonly double[] weights = new double[Length];
    private readonly double[] here = new double[Length];
    private readonly double[] there = new double[Length];
    private readonly double[] power = new double[Bins];
    private readonly double[] recent = new double[Bins];
    private readonly float[] gains = new float[Bins];
    private double sharing;
    private int windows;

    /// <summary>The breathing around the last epoch.</summary>
    public BreathWave? Wave { get; private set; }

    public BreathEpoch? Detect(double startS, List<float> envelope)
    {
        Wave = null;
        double fromS = startS - MarginS;
        own.Gaps.Mark<double>(fromS, RateHz, known);
        double knownSamples = Vectors.Total(known);
        if (knownSamples < MinKnownS * RateHz)
        {
            return null;
        }

        Load(own, fromS, signal);
        bool isCrossTalk = other is not null && Unmix(other, fromS);
        bool isOnBothSides = other is not null && AreAlike(here, there);
        double breathHz = FindRate();
        Array.Fill(gains, 1);
        BandGains.Apply(gains, spectrum.BinHz, BandLowRatio * breathHz, BandHighRatio * breathHz, steep: true);
        var (lowHz, highHz) = (LowCornerRatio * options.BreathingLowHz, HighCornerRatio * options.BreathingHighHz);
        BandGains.Apply(gains, spectrum.BinHz, lowHz, highHz, steep: false);
        spectrum.Filter(gains, narrow);
        Singles.Widen(narrow, wave);
        Wave = new BreathWave(narrow, fromS, breathHz);
        BreathEnvelope.Add(wave, (int)(MarginS * RateHz), RateHz, breathHz, known, envelope);
        double above = Density(Above, breathHz);
        double flanks = (Density(Below, breathHz) + above) / 2;
        double noise = Math.Sqrt(
            Math.Min(above, Density(FarAbove, breathHz) * MaxNoiseOverFarBand) * 2 * Singles.Energy(gains) / (2 * Length * knownSamples)
        );
        var epoch = new Interval(startS, startS + EpochAnalysis.EpochS);
        return new BreathEpoch(
            Density(Peak, breathHz) / flanks,
            noise,
            isCrossTalk,
            new BreathCycles(wave, narrow, known).Find(fromS, breathHz, noise, epoch),
            Likeness(breathHz)
        )
        {
            IsDistinct =
                isCrossTalk
                && Math.Abs(Vectors.Correlation(Smooth(signal, SmoothingSamples, here), Smooth(across, SmoothingSamples, there)))
                    < DistinctCorrelation,
            RateBpm = 60 * breathHz,
            IsOnBothSides = isOnBothSides,
        };
    }

    private static double[] Parabola(int centre) =>
        Array.ConvertAll([.. Enumerable.Range(-centre / 5, (centre / 5 * 2) + 1)], step => 1 - (25.0 * step * step / (centre * centre)));

    private static bool AreAlike(double[] one, double[] other) =>
        Math.Sqrt(Vectors.Energy(one) / Vectors.Energy(other)) is > 1 / AlikeSizeRatio and < AlikeSizeRatio
        && Math.Abs(Vectors.Correlation(one, other)) > AlikeCorrelation;

    private double Likeness(double breathHz)
    {
        const int first = (int)(MarginS * RateHz);
        const int count = (int)(EpochAnalysis.EpochS * RateHz);
        Span<float> smooth = stackalloc float[Length];
        Singles.Narrow(Smooth(signal, SmoothingSamples, here), smooth);
        Singles.Scale(smooth, Singles.UnitScale(smooth));
        int period = (int)(RateHz / breathHz);
        double best = double.NegativeInfinity;
        for (int lag = 3 * period / 4; lag <= (3 * period / 4) + (period / 2); lag++)
        {
            best = Math.Max(best, Singles.Correlation(smooth.Slice(first - (lag / 2), count), smooth[(first - (lag / 2) + lag)..]));
        }

        return best;
    }

    // Takes off the drift, and holds movements to a few times the usual size.
    private void Load(PiezoInput input, double fromS, double[] target)
    {
        input.CopySlow(fromS, target);
        known.CopyTo(here, 0);
        here.AsSpan((int)Math.Clamp(input.Slow.Count - (fromS * RateHz), 0, Length)).Clear();
        if (!MemoryMarshal.AsBytes(here.AsSpan()).SequenceEqual(MemoryMarshal.AsBytes(weights.AsSpan())))
        {
            here.CopyTo(weights, 0);
            Smooth(weights, DriftSamples, shares);
        }

        Vectors.Scale(target, weights);
        var means = Lanes.Read(Smooth(target, DriftSamples, here));
        var values = Lanes.Of(target);
        for (int i = 0; i < values.Length; i++)
        {
            var isKnown = Vector256.GreaterThan(Lanes.Read(weights)[i], Vector256<double>.Zero);
            values[i] = (values[i] - (means[i] / Lanes.Read(shares)[i])) & isKnown;
        }

        target.CopyTo(there, 0);
        Vectors.Scale(there, target);
        double[] loudness = Smooth(there, LoudnessSamples, here);
        double loud = MaxLoudnessRatio * Statistic.QuantileOfKnown(loudness, weights, (int)RateHz, LoudnessQuantile);
        for (int i = 0; i < values.Length; i++)
        {
            var (own, limit) = (Lanes.Read(loudness)[i], Vector256.Create(loud));
            if (Vector256.GreaterThan(own, limit) is var isLoud && Vector256.AnyWhereAllBitsSet(isLoud))
            {
                values[i] *= Vector256.ConditionalSelect(isLoud, Vector256.Sqrt(limit / own), Vector256<double>.One);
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
        int lowest = spectrum.BinOf(SearchLowRatio * options.BreathingLowHz);
        int highest = Math.Min(spectrum.BinOf(SearchHighRatio * options.BreathingHighHz), (int)(Bins / Peak.High));
        spectrum.Powers(power);

        // The last minutes steady the choice, without holding back a real change.
        double total = Vectors.Total(power.AsSpan(lowest..highest)) + double.Epsilon;
        for (int i = 0; i < Bins / Lanes.Count; i++)
        {
            Lanes.Of(recent)[i] = (SpectrumMemory * Lanes.Read(recent)[i]) + (Lanes.Read(power)[i] / total);
        }

        double Near(int centre) => Vectors.Dot(Parabolas[centre], recent.AsSpan(centre - (centre / 5)));
        var (best, most) = (lowest, double.NegativeInfinity);
        for (int bin = lowest; bin <= highest; bin++)
        {
            (best, most) = Near(bin) is var near && near > most ? (bin, near) : (best, most);
        }

        // A sensor that feels the flow and not the volume can put more power in the second harmonic than in the first.
        int half = best / 2;
        bool isHarmonic =
            half >= lowest
            && Near(half) > FundamentalShare * Near(best)
            && Near(half) > FundamentalProminence * Math.Max(Near(3 * best / 4) * UpperNeighbourWeight, Near(half * 2 / 3));
        return (isHarmonic ? best / 2.0 : best) * spectrum.BinHz;
    }

    private double Density((double Low, double High) band, double breathHz)
    {
        int first = Math.Min(Bins - 8, spectrum.BinOf(band.Low * breathHz));
        var inBand = power.AsSpan(first..Math.Min(Bins, spectrum.BinOf(band.High * breathHz) + 1));
        return Vectors.Total(inBand) / inBand.Length;
    }

    /// <summary>
    /// Takes the other side's share out of the signal, and says whether it was nearly all of it. If each side passes a share c to the
    /// other, their covariance over the sum of their variances tends to c / (1 + c²), whoever breathes deeper.
    /// </summary>
    private bool Unmix(PiezoInput input, double fromS)
    {
        Load(input, fromS, across);
        Smooth(signal, SmoothingSamples, here);
        Smooth(across, SmoothingSamples, there);
        if (Vectors.Energy(here) + Vectors.Energy(there) is var total and > 0)
        {
            sharing += ((Vectors.Dot(here, there) / total) - sharing) / Math.Min(++windows, SharingWindows);
        }

        // Sides that are much alike cannot be told apart, and taking one from the other would leave nothing.
        Vectors.AddScaled(signal, across, Math.Abs(sharing) < MaxSharing ? -2 * sharing / (1 + Math.Sqrt(1 - (4 * sharing * sharing))) : 0);
        return Vectors.Energy(there) > CrossTalkEnergyRatio * Vectors.Energy(here)
            && Math.Abs(Vectors.Correlation(here, there)) > CrossTalkCorrelation;
    }
}
