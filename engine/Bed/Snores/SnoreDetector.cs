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
    public const double BeforeS = 1;
    private const double FrameS = 0.25;
    private const double AfterS = 0.5;
    private const double HighestShareOfRate = 0.48;

    // The baseline is over the frames up to this quantile. The quieter half of noise is about a tenth below its mean.
    private const double QuietQuantile = 0.55;
    private const double QuietShareOfMean = 0.9;
    private const int BaselineRounds = 2;

    // Far under the rounding of the largest sample, and yet safe to divide by.
    private const float SilentPower = 1e-25f;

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
    private readonly Spectrogram powers;
    private readonly Spectrogram across;
    private readonly int length;
    private readonly int firstBin;
    private readonly int bins;
    private readonly double[] ratios;
    private readonly float[] known;
    private readonly float[] scales;
    private readonly double[] sums;
    private readonly double[] excess;

    public SnoreDetector(BedDetector options, PiezoInput own, PiezoInput? other)
    {
        this.options = options;
        this.own = own;
        this.other = other?.RateHz == own.RateHz ? other : null;
        length = 1 << (int)Math.Round(Math.Log2(FrameS * own.RateHz));
        firstBin = (int)Math.Round(options.SnoreLowHz / BinHz);
        bins = (int)Math.Round(Math.Min(options.SnoreHighHz, HighestShareOfRate * own.RateHz) / BinHz) - firstBin;
        int frames = (int)((BeforeS + EpochAnalysis.EpochS + options.LongestSnore.TotalSeconds + AfterS) / HopS);
        (powers, across) = (new Spectrogram(length, frames, firstBin, bins), new Spectrogram(length, Spectrogram.Lanes, firstBin, bins));
        (ratios, known) = (new double[frames], new float[frames]);
        (scales, sums, excess) = (new float[bins], new double[bins], new double[bins]);
    }

    private double HopS => length / 2 / own.RateHz;

    private double BinHz => own.RateHz / length;

    public void Detect(double startS, List<SnoreCandidate> found)
    {
        long firstFrame = (long)Math.Floor((startS - BeforeS) / HopS);
        own.Gaps.Mark<float>((firstFrame + 0.5) * HopS, 1 / HopS, known);
        powers.Load(own.Raw!, firstFrame);

        Compare();
        foreach (var run in Runs.Where(ratios.Length, i => ratios[i] > 1 + (EdgeShare * (options.SnoreRatio - 1))))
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

    // The first baseline is over all frames. Beside loud snores the soft ones pass for quiet, and a second round takes those out.
    private void Compare()
    {
        Span<float> cells = stackalloc float[powers.Cells];
        Spectrogram.Arrange(known, cells);
        var rows = Singles.Of(cells);
        Span<Vector256<float>> areUnknown = stackalloc Vector256<float>[rows.Length];
        Span<Vector256<float>> areQuiet = stackalloc Vector256<float>[rows.Length];
        for (int round = 0; round <= BaselineRounds; round++)
        {
            var quiet = Vector256.Create(round == 0 ? 0 : (float)QuickQuantile.Of(cells, QuietQuantile));
            int count = 0;
            for (int row = 0; row < rows.Length; row++)
            {
                areUnknown[row] = round == 0 ? Vector256.IsZero(rows[row]) : areUnknown[row];
                areQuiet[row] = round == 0 ? ~areUnknown[row] : Vector256.LessThanOrEqual(rows[row], quiet);
                count += Vector256.CountWhereAllBitsSet(areQuiet[row]);
            }

            powers.SumFrames(MemoryMarshal.Cast<Vector256<float>, float>(areQuiet), scales);
            foreach (ref float scale in scales.AsSpan())
            {
                scale = scale > SilentPower ? (float)QuietShareOfMean * count / (scale * bins) : 0;
            }

            // Setting all of a ratio's bits makes it NaN.
            powers.SumBins(scales, cells);
            for (int row = 0; row < rows.Length; row++)
            {
                rows[row] |= areUnknown[row];
            }
        }

        Spectrogram.Order(cells, ratios);
    }

    private bool IsFaint(double power, double bin, long frameIndex)
    {
        Span<float> cardiac = stackalloc float[2 * (int)CardiacFilter.RateHz];
        own.Cardiac.CopyTo((long)((frameIndex * HopS * CardiacFilter.RateHz) - (cardiac.Length / 4)), cardiac);
        double height = Math.Sqrt(power) / (powers.Scale * (length / 2.0) * double.SinPi(bin / length));
        return height < MinShareOfHeartbeat * Singles.Rms(cardiac);
    }

    // The mean power of a bin across the bed, on this side's scale.
    private double PowerAcross(PiezoInput input, long firstFrame, int frames, int bin)
    {
        double sum = 0;
        for (int i = 0; i < frames; i++)
        {
            if (i % Spectrogram.Lanes == 0)
            {
                across.Load(input.Raw!, firstFrame + i);
            }

            double scale = (double)powers.Scale / across.Scale;
            sum += across.Power(i % Spectrogram.Lanes, bin) * scale * scale;
        }

        return sum / frames;
    }

    /// <summary>The strongest line of a burst; null if it shows no harmonics, is faint, or is louder across the bed.</summary>
    private double? PeakHz(Run run, long firstFrame)
    {
        Array.Clear(sums);
        for (int i = run.Start; i < run.End; i++)
        {
            powers.AddFrame(i, sums, 1.0 / run.Length);
        }

        for (int bin = 0; bin < bins; bin++)
        {
            excess[bin] = sums[bin] * scales[bin] * bins;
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

        double powerAcross = other is null ? 0 : PowerAcross(other, firstFrame + run.Start, run.Length, peak);
        return powerAcross > CrossTalkPowerRatio * sums[peak] ? null : line * BinHz;
    }
}
