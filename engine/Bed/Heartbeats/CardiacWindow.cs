using System.Numerics;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>
/// One epoch of the cardiac signal with its margins, made ready for matching: denoised, whitened, and weighted by how quiet each
/// moment is. After that, noise of any colour or size has unit density, so a match can be read as a likelihood.
/// </summary>
internal sealed class CardiacWindow
{
    public const int Length = 4096;
    public const int CoarseLength = 256;
    public const double RateHz = CardiacFilter.RateHz;
    public const double MarginS = 5.48;
    private const int BinsPerBand = 8;

    // Wide enough to leave the harmonics of a pulse standing, and narrow enough to flatten the ringing of a mattress.
    private const double SmoothingHz = 0.7;

    private const int FadeSamples = 150;

    // The breathing is cut off between these multiples of the band's lower corner.
    private const double BreathingStopRatio = 0.75;
    private const double BreathingPassRatio = 1.2;
    private const int NoiseProbes = 63;
    private const int MaxLinesRemoved = 3;

    // A moment is a movement, and is turned down, from this multiple of the median power.
    private const double MovementPowerRatio = 1.8;

    // A band that a sensor has filtered out holds only rounding. This floor keeps it from being raised to the level of the rest.
    private const double FloorShare = 0.02;
    private const double FloorQuantile = 0.75;
    private const int TopFadeBins = 40;

    // A very quiet moment must not outweigh the rest, so its power counts as at least these shares of a low quantile and of the mean.
    private const double QuietQuantile = 0.15;
    private const double MinShareOfQuiet = 0.7;
    private const double MinShareOfUsual = 0.1;

    // Two moving means, of these radii, give the local power.
    private const int FirstRadiusSamples = 60;
    private const int SecondRadiusSamples = 40;
    private const int QuantileStep = 32;

    private static readonly double[] Fade = Spectrum.Hann(2 * FadeSamples);

    private readonly BedDetector options;
    private readonly WaveletDenoiser denoiser;
    private readonly Spectrum spectrum = new(Length, RateHz);
    private readonly Spectrum inBand;
    private readonly double[] power = new double[Length];
    private readonly double[] scratch = new double[Length];
    private readonly double[] whitening;
    private readonly double[] aboveBreathing;
    private readonly double[] smoothing;
    private readonly int firstBand;
    private CardiacSamples samples = null!;
    private double[] gain = [];

    public CardiacWindow(BedDetector options)
    {
        this.options = options;
        denoiser = new WaveletDenoiser(options.Wavelet, Length);
        firstBand = spectrum.BinOf(options.CardiacLowHz) / BinsPerBand;
        whitening = new double[spectrum.BinOf(options.CardiacHighHz) / BinsPerBand * BinsPerBand];
        inBand = new Spectrum(Length, RateHz, whitening.Length + SpectralLines.HalfHertzBins);
        aboveBreathing =
        [
            .. Enumerable
                .Range(0, Length / 2)
                .Select(bin =>
                    Math.Pow(
                        double.SinPi(
                            Statistic.Ramp(bin * spectrum.BinHz / options.CardiacLowHz, BreathingStopRatio, BreathingPassRatio) / 2
                        ),
                        2
                    )
                ),
        ];
        smoothing =
        [
            .. Enumerable
                .Range(1 - (whitening.Length / BinsPerBand), (2 * whitening.Length / BinsPerBand) - 1)
                .Select(bands => Math.Exp(-0.5 * Math.Pow(bands * BinsPerBand * spectrum.BinHz / SmoothingHz, 2))),
        ];
    }

    public double StartS => samples.StartS;

    /// <summary>The denoised signal, with movements turned down.</summary>
    public double[] Own => samples.Own;

    /// <summary>The other side of the bed, turned down alike; zeros if there is none.</summary>
    public double[] Other => samples.Other;

    /// <summary>The whitened signal over its local variance, which a template is correlated with.</summary>
    public double[] Weighted { get; } = new double[Length];

    /// <summary>How much each sample counts: about 1, less in a movement, and 0 where it is missing.</summary>
    public double[] Weights { get; } = new double[Length];

    /// <summary>The whitened signal at an even level.</summary>
    public double[] Level { get; } = new double[Length];

    public Spectrum WeightedSpectrum { get; } = new(Length, RateHz, TemplateMatcher.NeededBins);

    public Spectrum LevelSpectrum { get; } = new(Length, RateHz);

    /// <summary>The power of <see cref="Level"/> around each frequency of a transform of <see cref="CoarseLength"/> points.</summary>
    public double[] CoarsePower { get; } = new double[CoarseLength / 2];

    /// <summary>The seconds of it that are neither missing nor swamped by movement.</summary>
    public double UsableS { get; private set; }

    /// <summary>Whether it has narrow lines that could be the harmonics of a very steady pulse.</summary>
    public bool HasComb { get; private set; }

    public Vector2 BreathAt(int sample) => samples.Breath?.At(StartS + (sample / RateHz)) ?? default;

    /// <summary>Works on the samples in place.</summary>
    public void Load(CardiacSamples epoch)
    {
        (samples, gain) = (epoch, epoch.Known);
        denoiser.Denoise(Own, options.Denoising, DropBreathing());
        UsableS = TurnDownMovements();
        if (UsableS > 0)
        {
            Whiten();
            Weigh();
        }
    }

    /// <summary><see cref="Level"/> without its three strongest narrow lines. The result is valid until the next load.</summary>
    public double[] WithoutLines()
    {
        var gains = new double[whitening.Length];
        Array.Fill(gains, 1);
        SpectralLines.Clear(SpectralLines.Find(LevelSpectrum, gains.Length, UsableS * RateHz / Length).Take(MaxLinesRemoved), gains);
        LevelSpectrum.Filter(gains, scratch);
        return scratch;
    }

    /// <summary>
    /// Takes out what the band-pass leaves of fast, deep breathing, and gives the SD of the noise between any spectral lines.
    /// </summary>
    private double DropBreathing()
    {
        for (int i = 0; i < FadeSamples; i++)
        {
            // Fading the ends keeps them from meeting in the circular filters.
            gain[i] *= Fade[i] * Fade[i];
            gain[^(i + 1)] *= Fade[i] * Fade[i];
            Own[i] *= Fade[i];
            Own[^(i + 1)] *= Fade[i];
        }

        spectrum.Of(Own).Filter(aboveBreathing, Own);
        var densities = scratch.AsSpan(0, NoiseProbes);
        for (int i = 0; i < densities.Length; i++)
        {
            densities[i] = spectrum.Power((i + 1) * whitening.Length / densities.Length) / Length;
        }

        return Math.Sqrt(Statistic.QuantileInPlace(densities, 0.5));
    }

    private double TurnDownMovements()
    {
        double loud = MovementPowerRatio * LocalPower(Own, 0.5);
        if (!(loud > 0))
        {
            return 0;
        }

        var gains = Lanes.Of(gain);
        var powers = Lanes.Read(power);
        var limit = Vector256.Create(loud);
        for (int i = 0; i < gains.Length; i++)
        {
            if (Vector256.GreaterThanAny(powers[i], limit))
            {
                gains[i] *= Vector256.Sqrt(limit / Vector256.MaxNative(limit, powers[i]));
            }
        }

        Vectors.Scale(Own, gain);
        Vectors.Scale(Other, gain);
        return Vectors.Energy(gain) / RateHz;
    }

    private void Whiten()
    {
        inBand.Of(Own);

        // A lone tone is a machine's, and would outweigh a faint heart. Lines in a comb may be a very steady pulse, and stay.
        Array.Fill(whitening, 1);
        var lines = SpectralLines.Find(inBand, whitening.Length, UsableS * RateHz / Length);
        HasComb = SpectralLines.AreComb(lines);
        SpectralLines.Clear(HasComb ? [] : lines, whitening);
        Span<double> bands = stackalloc double[whitening.Length / BinsPerBand];
        Span<double> kept = stackalloc double[whitening.Length / BinsPerBand];
        Span<double> smoothed = stackalloc double[whitening.Length / BinsPerBand];
        var powers = scratch.AsSpan(0, whitening.Length);
        inBand.Powers(powers);
        for (int band = firstBand; band < bands.Length; band++)
        {
            var weights = whitening.AsSpan(band * BinsPerBand, BinsPerBand);
            bands[band] = Vectors.Dot(weights, powers[(band * BinsPerBand)..]) / (BinsPerBand * UsableS * RateHz);
            kept[band] = Vectors.Energy(weights) / BinsPerBand;
        }

        for (int band = 0; band < bands.Length; band++)
        {
            var nearness = smoothing.AsSpan(bands.Length - 1 - band);
            smoothed[band] = Vectors.LongDot(bands, nearness) / Vectors.LongDot(kept, nearness);
        }

        smoothed.CopyTo(bands);
        double floor = FloorShare * Statistic.QuantileInPlace(bands, FloorQuantile);
        for (int bin = 0; bin < whitening.Length; bin++)
        {
            double position = double.ClampNative((bin * (1.0 / BinsPerBand)) - 0.5, 0, smoothed.Length - 1.001);
            int below = double.ConvertToIntegerNative<int>(position);
            double density = floor + Linear.Between(smoothed[below], smoothed[below + 1], position - below);
            whitening[bin] *= Math.Min(TopFadeBins, whitening.Length - bin) / (TopFadeBins * Math.Sqrt(density));
        }

        inBand.Filter(whitening, Level);
    }

    private void Weigh()
    {
        double least = MinShareOfQuiet * LocalPower(Level, QuietQuantile);
        double usual = Vectors.Energy(Level) / (UsableS * RateHz);
        var floor = Vector256.Create(Math.Max(least, MinShareOfUsual * usual));
        var levels = Lanes.Of(Level);
        var powers = Lanes.Read(power);
        var gains = Lanes.Read(gain);
        var weighted = Lanes.Of(Weighted);
        var weights = Lanes.Of(Weights);
        for (int i = 0; i < levels.Length; i++)
        {
            var precision = Vector256.Create(usual) / Vector256.MaxNative(floor, powers[i]);
            var known = gains[i];
            weighted[i] = levels[i] * known * precision;
            weights[i] = known * known * precision;
            levels[i] *= known * Vector256.Sqrt(precision);
        }

        WeightedSpectrum.Of(Weighted);
        LevelSpectrum.Of(Level);
        Array.Clear(CoarsePower);
        for (int bin = 0; bin < whitening.Length; bin++)
        {
            CoarsePower[((bin * CoarseLength) + (Length / 2)) / Length] += LevelSpectrum.Power(bin) / Length;
        }
    }

    /// <summary>Fills <see cref="power"/> over about a second and a half, and gives a quantile of it where the signal is known.</summary>
    private double LocalPower(double[] signal, double quantile)
    {
        var values = Lanes.Read(signal);
        var squares = Lanes.Of(power);
        for (int i = 0; i < squares.Length; i++)
        {
            squares[i] = values[i] * values[i];
        }

        Vectors.MovingMean(power, FirstRadiusSamples, scratch);
        Vectors.MovingMean(scratch, SecondRadiusSamples, power);
        return Statistic.QuantileOfKnown(power, gain, QuantileStep, quantile);
    }
}
