using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Snores;

/// <summary>
/// A harmonic burst on this side, with its mean power over the baseline. Whether it goes with the breath is decided later.
/// A weak one is too quiet or too short to be a snore by itself.
/// </summary>
internal readonly record struct SnoreCandidate(Interval Time, double Ratio, double PeakHz, bool IsWeak)
{
    /// <summary>The next snore comes within two slow breaths.</summary>
    public const double MaxApartS = 12;
    private const double MinApartS = 1.5;

    public bool IsInTheSameBreathAs(SnoreCandidate other) => Math.Abs(other.Time.StartS - Time.StartS) <= MinApartS;

    public bool IsABreathFrom(SnoreCandidate other) => Math.Abs(other.Time.StartS - Time.StartS) is > MinApartS and < MaxApartS;
}

/// <summary>
/// Finds harmonic bursts in a short-time Fourier transform. Each frequency has its own baseline, from the quieter frames around,
/// so that mains or a pump hides only its own line.
/// </summary>
internal sealed class SnoreDetector
{
    private const double BeforeS = 1;
    private const double FrameS = 0.25;
    private const double AfterS = 0.5;
    private const double HighestShareOfRate = 0.48;

    // The baseline is over the frames up to this quantile. The quieter half of noise is about a tenth below its mean.
    private const double QuietQuantile = 0.55;
    private const double QuietShareOfMean = 0.9;
    private const int BaselineRounds = 2;

    // A burst lasts while it is this share of the way from the baseline to the least ratio of a snore.
    private const double EdgeShare = 0.55;

    // Its length for the limit is that of the frames over a share of its peak, plus what the taper hides at its ends.
    private const double CoreShare = 0.1;
    private const double HiddenFrames = 1.5;

    // A pitch stands this far over the valleys between harmonics, and so must the second or the third harmonic.
    private const double PitchOverValley = 3;
    private const double HarmonicOverValley = 1.8;

    // On a very quiet channel the far skirts of the heartbeat stand above the baseline, but stay under this share of it.
    private const double MinShareOfHeartbeat = 0.02;
    private const double CrossTalkPowerRatio = 2;

    private readonly BedDetector options;
    private readonly PiezoInput own;
    private readonly PiezoInput? other;
    private readonly Spectrum spectrum;
    private readonly double[] taper;
    private readonly float[] raw;
    private readonly double[] frame;
    private readonly double[] steps;
    private readonly int firstBin;
    private readonly int bins;
    private readonly int hop;
    private readonly double[] powers;
    private readonly double[] ratios;
    private readonly double[] known;
    private readonly double[] scales;
    private readonly double[] sums;
    private readonly double[] excess;
    private long heldUntilFrame = int.MinValue;

    public SnoreDetector(BedDetector options, PiezoInput own, PiezoInput? other)
    {
        this.options = options;
        this.own = own;
        this.other = other?.RateHz == own.RateHz ? other : null;
        int length = 1 << (int)Math.Round(Math.Log2(FrameS * own.RateHz));
        spectrum = new Spectrum(length, own.RateHz);
        taper = Spectrum.Hann(length);
        raw = new float[length + 1];
        frame = new double[length];
        steps = new double[length];
        hop = length / 2;
        firstBin = spectrum.BinOf(options.SnoreLowHz);
        bins = spectrum.BinOf(Math.Min(options.SnoreHighHz, HighestShareOfRate * own.RateHz)) - firstBin;
        ratios = new double[(int)((BeforeS + EpochAnalysis.EpochS + options.LongestSnore.TotalSeconds + AfterS) / HopS)];
        known = new double[ratios.Length];
        powers = new double[ratios.Length * bins];
        (scales, sums, excess) = (new double[bins], new double[bins], new double[bins]);
    }

    private double HopS => hop / own.RateHz;

    public void Detect(double startS, List<SnoreCandidate> found)
    {
        long firstFrame = (long)Math.Floor((startS - BeforeS) / HopS);
        own.Gaps.Mark((firstFrame + 0.5) * HopS, 1 / HopS, known);

        // Windows overlap, and the frames that they share are kept.
        int shared = (int)Math.Clamp(heldUntilFrame - firstFrame, 0, ratios.Length);
        powers.AsSpan((ratios.Length - shared) * bins).CopyTo(powers);
        heldUntilFrame = firstFrame + ratios.Length;
        for (int i = shared; i < ratios.Length; i++)
        {
            Transform(own, firstFrame + i, Frame(i));
        }

        // The first baseline is over all frames. Beside loud snores the soft ones pass for quiet, and a second round takes those out.
        Compare(quietRatio: null);
        for (int round = 0; round < BaselineRounds; round++)
        {
            Compare(Statistic.QuantileOfKnown(ratios, known, 1, QuietQuantile));
        }

        foreach (var run in Runs.Where(ratios.Length, i => known[i] > 0 && ratios[i] > 1 + (EdgeShare * (options.SnoreRatio - 1))))
        {
            var time = new Interval((firstFrame + run.Start + 0.5) * HopS, (firstFrame + run.End + 0.5) * HopS);
            double[] burst = ratios[run.Start..run.End];

            // Only the middle of a quiet snore rises over the noise, so it looks shorter than it is.
            double loudest = burst.Max();
            double lengthS = (burst.Count(ratio => ratio > CoreShare * loudest) + HiddenFrames) * HopS;
            bool isLongEnough = lengthS > options.ShortestSnore.TotalSeconds;
            if (
                new Interval(startS, startS + EpochAnalysis.EpochS).Contains(time.StartS)
                && !(found.Count > 0 && found[^1].Time.EndS > time.StartS)
                && (isLongEnough || (burst.Length > 1 && loudest < options.ModerateSnoreRatio))
                && time.DurationS <= options.LongestSnore.TotalSeconds + HopS
                && PeakHz(run, firstFrame) is { } peakHz
            )
            {
                bool isWeak = loudest <= options.SnoreRatio || !isLongEnough;
                found.Add(new SnoreCandidate(time, Math.Max(isWeak ? 0 : options.SnoreRatio, burst.Average()), peakHz, isWeak));
            }
        }
    }

    private Span<double> Frame(int index) => powers.AsSpan(index * bins, bins);

    // The first difference keeps the breathing, which is far larger, from leaking up through the taper.
    private void Transform(PiezoInput input, long index, Span<double> power)
    {
        var samples = input.Raw!.Read(index * hop, raw);
        var tapered = Lanes.Of(steps);
        var weights = Lanes.Read(taper);
        var earlier = MemoryMarshal.Cast<float, Vector256<float>>(samples);
        var later = MemoryMarshal.Cast<float, Vector256<float>>(samples[1..]);
        for (int i = 0; i < later.Length; i++)
        {
            tapered[2 * i] = Vector256.WidenLower(later[i] - earlier[i]) * weights[2 * i];
            tapered[(2 * i) + 1] = Vector256.WidenUpper(later[i] - earlier[i]) * weights[(2 * i) + 1];
        }

        spectrum.Of(steps).Powers(frame.AsSpan(0, (firstBin + bins + Lanes.Count - 1) / Lanes.Count * Lanes.Count));
        frame.AsSpan(firstBin, bins).CopyTo(power);
    }

    private void Compare(double? quietRatio)
    {
        Array.Clear(scales);
        int count = 0;
        for (int i = 0; i < ratios.Length; i++)
        {
            if (known[i] > 0 && (quietRatio is null || ratios[i] <= quietRatio))
            {
                Vectors.AddScaled(scales, Frame(i), 1);
                count++;
            }
        }

        foreach (ref double scale in scales.AsSpan())
        {
            scale = scale > 0 ? QuietShareOfMean * count / scale : 0;
        }

        for (int i = 0; i < ratios.Length; i++)
        {
            ratios[i] = Vectors.Dot(scales, Frame(i)) / bins;
        }
    }

    private bool IsFaint(double power, double bin, long frameIndex)
    {
        Span<double> cardiac = stackalloc double[2 * (int)CardiacFilter.RateHz];
        own.Cardiac.CopyTo((long)((frameIndex * HopS * CardiacFilter.RateHz) - (cardiac.Length / 4)), cardiac);
        double height = Math.Sqrt(power) / (taper.Length / 2.0 * double.SinPi(bin / taper.Length));
        return height < MinShareOfHeartbeat * Math.Sqrt(Vectors.Energy(cardiac) / cardiac.Length);
    }

    /// <summary>The strongest line of a burst; null if it shows no harmonics, is faint, or is louder across the bed.</summary>
    private double? PeakHz(Run run, long firstFrame)
    {
        Array.Clear(sums);
        for (int i = run.Start; i < run.End; i++)
        {
            Vectors.AddScaled(sums, Frame(i), 1.0 / run.Length);
        }

        for (int bin = 0; bin < bins; bin++)
        {
            excess[bin] = sums[bin] * scales[bin];
        }

        int peak = Vectors.IndexOfMax(excess);
        double? At(double bin) => (int)Math.Round(bin) - firstBin is var index && index >= 0 && index < bins ? excess[index] : null;
        double hiss = Math.Max(1, excess.Median());
        bool IsPitch(double bin) =>
            At(1.5 * bin) is var valley
            && Math.Max(hiss, Math.Min(valley ?? excess.Min(), At(2.5 * bin) ?? double.MaxValue)) is var floor
            && At(bin) > PitchOverValley * floor
            && !(At(2 * bin) < HarmonicOverValley * floor && !(At(3 * bin) > HarmonicOverValley * floor));
        double line =
            firstBin
            + peak
            + (
                peak > 0 && peak < bins - 1
                    ? Vectors.PeakOffset(Math.Log(excess[peak - 1]), Math.Log(excess[peak]), Math.Log(excess[peak + 1]))
                    : 0
            );
        bool isSkirt = !sums[..peak].Any(lower => 2 * lower < sums[peak]);
        if (isSkirt || !(IsPitch(line) || IsPitch(line / 2) || IsPitch(line / 3)) || IsFaint(sums[peak], line, firstFrame + run.Start))
        {
            return null;
        }

        double across = 0;
        for (int i = run.Start; i < run.End && other is not null; i++)
        {
            Transform(other, firstFrame + i, excess);
            across += excess[peak] / run.Length;
        }

        return across > CrossTalkPowerRatio * sums[peak] ? null : line * spectrum.BinHz;
    }
}
