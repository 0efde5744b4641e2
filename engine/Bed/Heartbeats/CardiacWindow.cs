using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>
/// One epoch of the cardiac signal with its margins, made ready for matching: denoised, whitened, and weighted by how quiet each
/// moment is. After that, noise of any colour or size has unit density, so a match can be read as a likelihood. The whitened band ends
/// below a quarter of the rate, so every other sample holds all of it, and the costly steps work on those halves.
/// </summary>
internal sealed class CardiacWindow
{
    public const int Length = 4096;
    public const int HalfLength = Length / 2;
    public const int CoarseLength = 256;
    public const double RateHz = CardiacFilter.RateHz;
    public const double MarginS = 5.48;

    private const int FadeSamples = 150;

    // The breathing is cut off between these multiples of the band's lower corner.
    private const double BreathingStopRatio = 0.75;
    private const double BreathingPassRatio = 1.2;
    private const int NoiseProbes = 63;
    private const int MaxLinesRemoved = 3;

    // A moment is a movement, and is turned down, from this multiple of the median power.
    private const double MovementPowerRatio = 1.8;

    // A very quiet moment must not outweigh the rest, so its power counts as at least these shares of a low quantile and of the mean.
    private const double QuietQuantile = 0.15;
    private const double MinShareOfQuiet = 0.7;
    private const double MinShareOfUsual = 0.1;

    // Under this share of the largest sample's power, a window is a flat line but for a glitch.
    private const double SilentPower = 1e-26;

    private static readonly float[] Fade = Array.ConvertAll(Spectrum.Hann(2 * FadeSamples), weight => (float)weight);

    private readonly BedDetector options;
    private readonly WaveletDenoiser denoiser;
    private readonly Whitener whitener;
    private readonly LocalPower power = new();
    private readonly Spectrum spectrum = new(Length, RateHz);
    private readonly float[] scratch = new float[Length];
    private readonly float[] aboveBreathing = new float[Length / 2];
    private readonly float[] levelPowers;
    private CardiacSamples samples = null!;
    private float[] gain = [];

    public CardiacWindow(BedDetector options)
    {
        this.options = options;
        denoiser = new WaveletDenoiser(options.Wavelet, Length);
        whitener = new Whitener(options);
        levelPowers = new float[whitener.Bins + SpectralLines.MarginBins];
        for (int bin = 0; bin < aboveBreathing.Length; bin++)
        {
            double passed = Statistic.Ramp(bin * spectrum.BinHz / options.CardiacLowHz, BreathingStopRatio, BreathingPassRatio);
            aboveBreathing[bin] = (float)(0.5 - (0.5 * double.CosPi(passed)));
        }
    }

    public double StartS => samples.StartS;

    /// <summary>What <see cref="Own"/> and <see cref="Other"/> were multiplied by.</summary>
    public float Scale { get; private set; }

    /// <summary>The denoised signal, with movements turned down.</summary>
    public float[] Own => samples.Own;

    /// <summary>The other side of the bed, turned down alike; zeros if there is none.</summary>
    public float[] Other => samples.Other;

    /// <summary>The whitened signal over its local variance, which a template is correlated with.</summary>
    public float[] Weighted { get; } = new float[Length];

    public float[] HalfWeighted { get; } = new float[HalfLength];

    /// <summary>How much each eight samples count: about 1, less in a movement, and 0 where they are missing. Zeros follow.</summary>
    public float[] Weights { get; } = new float[(Length / Singles.Lanes) + (3 * Singles.Lanes)];

    /// <summary>The whitened signal at an even level.</summary>
    public float[] Level { get; } = new float[Length];

    public float[] HalfLevel { get; } = new float[HalfLength];

    public Spectrum HalfLevelSpectrum { get; } = new(HalfLength, RateHz / 2);

    /// <summary>The power of <see cref="Level"/> around each frequency of a transform of <see cref="CoarseLength"/> points.</summary>
    public float[] CoarsePower { get; } = new float[CoarseLength / 2];

    /// <summary>The seconds of it that are neither missing nor swamped by movement.</summary>
    public double UsableS { get; private set; }

    /// <inheritdoc cref="Whitener.HasComb"/>
    public bool HasComb => whitener.HasComb;

    public Vector2 BreathAt(double sample) => samples.Breath?.At(StartS + (sample * (1 / RateHz))) ?? default;

    public float WeightAt(double sample) => Weights[(int)Math.Max(0, sample) / Singles.Lanes];

    /// <summary>Works on the samples in place.</summary>
    public void Load(CardiacSamples epoch)
    {
        (samples, gain, Scale) = (epoch, epoch.Known, Singles.UnitScale(epoch.Own));
        Singles.Scale(Own, Scale);
        denoiser.Denoise(Own, options.Denoising, DropBreathing());
        UsableS = TurnDownMovements();
        if (UsableS > 0)
        {
            whitener.Whiten(Own, UsableS, Level);
            Weigh();
            MeasureLevel();
        }
    }

    /// <summary>
    /// <see cref="Level"/> without its three strongest narrow lines; null if it has none. It is valid until the next load.
    /// </summary>
    public float[]? WithoutLines()
    {
        if (SpectralLines.Find(levelPowers, UsableS) is not { Count: > 0 } lines)
        {
            return null;
        }

        var gains = new float[whitener.Bins];
        Array.Fill(gains, 1);
        SpectralLines.Clear(lines.Take(MaxLinesRemoved), gains);
        spectrum.Of(Level).Filter(gains, scratch);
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
        Span<float> densities = stackalloc float[NoiseProbes];
        for (int i = 0; i < densities.Length; i++)
        {
            densities[i] = (float)spectrum.Power((i + 1) * whitener.Bins / NoiseProbes) / Length;
        }

        return Math.Sqrt(QuickQuantile.Of(densities, 0.5));
    }

    private double TurnDownMovements()
    {
        double loud = MovementPowerRatio * power.Measure(Own, gain, 0.5);
        if (!(loud > SilentPower))
        {
            return 0;
        }

        power.Gains(loud, loud, scratch);
        var gains = Singles.Of(gain);
        var quieting = Singles.Read(scratch)[..gains.Length];
        var own = Singles.Of(Own)[..gains.Length];
        var other = Singles.Of(Other)[..gains.Length];
        var scale = Vector256.Create(Scale);
        for (int i = 0; i < gains.Length; i++)
        {
            var both = gains[i] *= quieting[i];
            own[i] *= both;
            other[i] *= both * scale;
        }

        return Singles.Energy(gain) / RateHz;
    }

    private void Weigh()
    {
        double least = MinShareOfQuiet * power.Measure(Level, gain, QuietQuantile);
        double usual = Singles.Energy(Level) / (UsableS * RateHz);
        power.Gains(usual, Math.Max(least, MinShareOfUsual * usual), scratch);
        var levels = Singles.Of(Level);
        var gains = Singles.Read(gain)[..levels.Length];
        var evening = Singles.Of(scratch)[..levels.Length];
        var weighted = Singles.Of(Weighted)[..levels.Length];
        for (int i = 0; i < levels.Length; i++)
        {
            var both = gains[i] * evening[i];
            weighted[i] = (levels[i] *= both) * evening[i];
            evening[i] = both * both;
        }

        var fours = MemoryMarshal.Cast<float, Vector128<float>>(Weights.AsSpan(0, levels.Length));
        for (int i = 0; i < fours.Length; i++)
        {
            var near = evening.Slice(4 * i, 4);
            fours[i] = Singles.Sums(near[0], near[1], near[2], near[3]) * (1f / Singles.Lanes);
        }

        Shuffles.Halve(Weighted, HalfWeighted);
        Shuffles.Halve(Level, HalfLevel);
    }

    // Half the samples give a quarter of the power.
    private void MeasureLevel()
    {
        HalfLevelSpectrum.Of(HalfLevel).Powers(levelPowers);
        Array.Clear(CoarsePower);
        var eights = Singles.Read(levelPowers.AsSpan(0, whitener.Bins));
        for (int i = 0; i < eights.Length; i++)
        {
            CoarsePower[((i * Singles.Lanes * CoarseLength) + (Length / 2)) / Length] += Singles.Sum(eights[i]) * (4f / Length);
        }
    }
}
