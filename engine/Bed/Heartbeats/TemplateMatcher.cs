using System.Numerics;
using System.Runtime.InteropServices;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>A probable beat in a window.</summary>
/// <param name="Sample">Where the template's middle lies.</param>
/// <param name="Probability">That it is a beat.</param>
internal readonly record struct ProbableBeat(double Sample, double Probability);

/// <summary>A probable interval, which ends at <paramref name="Sample"/>.</summary>
internal readonly record struct ProbableInterval(double Sample, double Probability, double IntervalS);

/// <summary>What one template and rhythm make of a window.</summary>
internal sealed record Match(double[] Shape, Rhythm Rhythm, double Evidence, List<ProbableBeat> Beats, List<ProbableInterval> Intervals)
{
    /// <summary>How far noise moves a beat, by the sharpness of the template.</summary>
    public double TimingSdS { get; init; }

    /// <summary>The log-likelihood of its rhythm against the same shape coming at random, as knocks and clicks do.</summary>
    public double Regularity { get; init; }

    /// <summary>Whether most of the fit was to rumble.</summary>
    public bool IsDisturbed { get; init; }
}

/// <summary>Slides a template along a window, and averages the beats that it finds: the two steps of expectation-maximisation.</summary>
internal sealed class TemplateMatcher(CardiacWindow window, BedDetector options)
{
    /// <summary>A template spans this many samples either side of its middle.</summary>
    public const int HalfLengthSamples = SavedTemplate.Length / 2;
    public const int ShapeLength = 2 * HalfLengthSamples;

    /// <summary>How much of a window's spectrum it reads.</summary>
    public const int NeededBins = (CardiacWindow.Length / 4) + SurrogateShiftBins;

    // Breathing changes the height of real beats by about a quarter.
    private const double HeightVariance = 0.06;
    private const double MinNoise = 0.25;
    private const double ToneShare = 0.3;
    private const double Negligible = 0.03;

    // A delay and a small shift of frequency break the lock of a beat's phases, however steady the rate.
    private const double SurrogateDelayS = 2.6;
    private const int SurrogateShiftBins = 6;

    // Single intervals run longer than the slowest mean.
    private const double PausePerSlowest = 1.25;

    // A template reaches this share of a period either side of its middle, and fades from the second share of that on.
    private const double ReachShare = 0.55;
    private const double FadeFromShare = 0.75;

    // Counts as this many beats of zeros, so that a template of few beats stays small.
    private const double PriorBeats = 0.5;

    // The share of a template's power that is taken for real, and so out of the noise.
    private const double TemplatePowerShare = 0.9;

    // The limits on a candidate: its log-likelihood against noise, and its width as a share of the period.
    private const double MinLogRatio = -3.5;
    private const double MaxLogRatio = 60;
    private const double MaxWidthShare = 0.15;

    // How much a peak between two samples tops the nearer one. A parabola would give 0.25, and a matched peak is sharper.
    private const double PeakRise = 0.28;

    private static readonly double[] Stretches = [0.8, 1, 1.25];
    private static readonly Complex[] Delay =
    [
        .. Enumerable
            .Range(0, (CardiacWindow.Length / 4) + 1)
            .Select(bin =>
                Complex.FromPolarCoordinates(1, -2 * Math.PI * SurrogateDelayS * bin * CardiacWindow.RateHz / CardiacWindow.Length)
            ),
    ];

    private readonly BeatLattice lattice = new(60 / options.MaxHeartRateBpm, PausePerSlowest * 60 / options.MinHeartRateBpm);
    private readonly Spectrum shapeSpectrum = new(CardiacWindow.Length / 2, CardiacWindow.RateHz / 2);
    private readonly double[] fit = new double[CardiacWindow.Length / 2];
    private readonly Spectrum coarse = new(CardiacWindow.CoarseLength, CardiacWindow.RateHz);
    private readonly Spectrum surrogate = new(CardiacWindow.Length, CardiacWindow.RateHz);
    private readonly double[] filter = new double[ShapeLength];
    private readonly double[] squares = new double[ShapeLength];
    private readonly int[] peaks = new int[CardiacWindow.Length / 2];
    private readonly List<Candidate> candidates = [];
    private readonly List<ProbableBeat> beats = [];
    private readonly List<ProbableInterval> intervals = [];
    private double noiseCost;

    public Match Match(double[] shape, Rhythm rhythm)
    {
        noiseCost = Sharpen(shape, rhythm);
        FindCandidates(shape, rhythm, window.WeightedSpectrum);
        return Rematch(shape, rhythm);
    }

    /// <summary>Weighs the candidates of the last match under another rhythm.</summary>
    public Match Rematch(double[] shape, Rhythm rhythm)
    {
        lattice.Solve(CollectionsMarshal.AsSpan(candidates), rhythm);
        beats.Clear();
        intervals.Clear();
        for (int i = 0; i < candidates.Count; i++)
        {
            if (lattice.Probability(i) > Negligible)
            {
                beats.Add(new ProbableBeat(candidates[i].Sample, lattice.Probability(i)));
                var links = lattice.LinksTo(i, out int firstSource);
                for (int link = 0; link < links.Length; link++)
                {
                    if (links[link] > Negligible)
                    {
                        double intervalS = (candidates[i].Sample - candidates[firstSource + link].Sample) / CardiacWindow.RateHz;
                        intervals.Add(new ProbableInterval(candidates[i].Sample, links[link], intervalS));
                    }
                }
            }
        }

        double sharpness = (2 * Vectors.Dot(shape, filter)) - Vectors.Dot(shape.AsSpan(1), filter) - Vectors.Dot(filter.AsSpan(1), shape);
        return new Match(shape, lattice.Fitted, lattice.Evidence - noiseCost, [.. beats], [.. intervals])
        {
            TimingSdS = 1 / (CardiacWindow.RateHz * Math.Sqrt(sharpness)),
            Regularity = lattice.Evidence - AtRandom(lattice.Fitted.PeriodS),
        };
    }

    /// <summary>
    /// The last match, or a better one whose rate sweeps freely, as it does at an arousal. It must also do better against knocks at
    /// random, or a loose rhythm would win by counting noise.
    /// </summary>
    public Match OrSweeping(Match settled, Rhythm usual)
    {
        const double clearlyRegular = 35;
        const double cost = 3;
        if (settled.Regularity > clearlyRegular)
        {
            return settled;
        }

        var (rhythm, evidence) = Stretches
            .Select(stretch => usual.Sweeping(stretch * settled.Rhythm.PeriodS))
            .Select(one => (Rhythm: one, Evidence: lattice.Weigh(CollectionsMarshal.AsSpan(candidates), one) - noiseCost))
            .MaxBy(one => one.Evidence);
        return evidence > settled.Evidence + cost && Rematch(settled.Shape, rhythm) is var match && match.Regularity > settled.Regularity
            ? match
            : settled;
    }

    /// <summary>The template that best explains a match's beats, one period long, with its middle this many samples after theirs.</summary>
    public double[] Estimate(Match match, int shift = 0)
    {
        double[] shape = Sum(window.Weighted, match.Beats, shift, HalfLengthSamples);
        double[] weights = Sum(window.Weights, match.Beats, shift, HalfLengthSamples);
        double half = Math.Min(HalfLengthSamples, ReachShare * match.Rhythm.PeriodS * CardiacWindow.RateHz);
        for (int i = 0; i < shape.Length; i++)
        {
            shape[i] *= Statistic.Ramp(Math.Abs(i - HalfLengthSamples), half, FadeFromShare * half) / (weights[i] + PriorBeats);
        }

        return shape;
    }

    /// <summary>
    /// A surrogate test against narrow-band rumble, which fits a template well. In a heartbeat all frequencies are locked in phase,
    /// and in rumble they are not. So the window is matched again with the frequencies away from the template's strongest one delayed.
    /// The evidence is then capped at twice the drop that this causes.
    /// </summary>
    public Match WithoutRumble(Match match)
    {
        const double reachHz = 0.6;
        const double toneWidthHz = 0.8;
        const double minLossIfDisturbed = 10;
        Span<double> powers = stackalloc double[CardiacWindow.CoarseLength / 4];
        coarse.Of(match.Shape).Powers(powers);
        var (peak, near, total) = (0, 0.0, 0.0);
        for (int bin = 0; bin < powers.Length; bin++)
        {
            peak = powers[bin] > powers[peak] ? bin : peak;
        }

        for (int bin = 0; bin < powers.Length; bin++)
        {
            near += Math.Abs(bin - peak) * coarse.BinHz < toneWidthHz ? powers[bin] : 0;
            total += powers[bin];
        }

        double share = near / total;
        if (match.Evidence <= 0 || window.HasComb || share < ToneShare)
        {
            return match;
        }

        var whole = window.WeightedSpectrum;
        for (int bin = 0; bin < Delay.Length; bin++)
        {
            bool isNearPeak = Math.Abs((bin * surrogate.BinHz) - (peak * coarse.BinHz)) < reachHz;
            surrogate[bin] = isNearPeak ? whole[bin] : whole[bin + SurrogateShiftBins] * Delay[bin];
        }

        noiseCost = Sharpen(match.Shape, match.Rhythm);
        FindCandidates(match.Shape, match.Rhythm, surrogate);
        double surrogateEvidence = lattice.Weigh(CollectionsMarshal.AsSpan(candidates), match.Rhythm) - noiseCost;
        double evidence = Math.Min(match.Evidence, 2 * (match.Evidence - Math.Max(0, surrogateEvidence)));
        return match with { Evidence = evidence, IsDisturbed = match.Evidence - evidence > Math.Max(minLossIfDisturbed, evidence) };
    }

    /// <summary>How far from a match's middles the energy of its beats is gathered.</summary>
    public int OffCentre(Match match)
    {
        double[] energy = Array.ConvertAll(Sum(window.Weighted, match.Beats, 0, 2 * HalfLengthSamples), value => value * value);
        int half = (int)Math.Min(HalfLengthSamples, 0.5 * match.Rhythm.PeriodS * CardiacWindow.RateHz);
        double[] taper = Spectrum.Hann(2 * half);
        return Enumerable.Range(-half, 2 * half).MaxBy(shift => Vectors.Dot(taper, energy.AsSpan((2 * HalfLengthSamples) + shift - half)));
    }

    /// <summary>A signal summed around each hit, by the hit's probability.</summary>
    public static double[] Sum(double[] signal, List<ProbableBeat> beats, int shift, int reach)
    {
        var sums = new double[2 * reach];
        foreach (var beat in beats)
        {
            int first = (int)beat.Sample + shift - reach;
            if (first >= 0 && first + sums.Length < signal.Length)
            {
                double later = beat.Probability * (beat.Sample - (int)beat.Sample);
                Vectors.AddBetween(sums, signal.AsSpan(first), beat.Probability - later, later);
            }
        }

        return sums;
    }

    // The evidence for a Poisson process with a dead time, at the same mean rate.
    private double AtRandom(double periodS)
    {
        const double deadShare = 0.3;
        double perSecond = 1 / ((1 - deadShare) * periodS);
        Span<double> upTo = stackalloc double[candidates.Count + 1];
        double rate = perSecond * Math.Exp(deadShare * periodS * perSecond);
        double logScale = 0;
        upTo[0] = 1;
        for (int i = 0, free = 0; i < candidates.Count; i++)
        {
            while (candidates[i].Sample - candidates[free].Sample > deadShare * periodS * CardiacWindow.RateHz)
            {
                free++;
            }

            upTo[i + 1] = upTo[i] + (upTo[free] * rate * candidates[i].Weight);
            if (upTo[i + 1] > BeatLattice.Huge)
            {
                logScale += Math.Log(BeatLattice.Huge);
                foreach (ref double live in upTo[free..(i + 2)])
                {
                    live /= BeatLattice.Huge;
                }
            }
        }

        return Math.Max(0, logScale + Math.Log(upTo[candidates.Count]) - (perSecond * window.UsableS));
    }

    // The window was whitened with the beats in it. The true noise is what they leave, so the filter leans toward their frequencies.
    // That narrower noise explains a window without beats worse than white noise does. Returns that penalty, by Whittle's likelihood.
    private double Sharpen(double[] shape, Rhythm rhythm)
    {
        coarse.Of(shape);
        double cost = 0;
        double product = 1;
        double binsEach = window.UsableS * CardiacWindow.RateHz / CardiacWindow.CoarseLength;
        Span<double> gains = stackalloc double[(CardiacWindow.CoarseLength / 2) - 2];
        for (int bin = 0; bin < gains.Length; bin++)
        {
            double power = (coarse.Power(Math.Abs(bin - 1)) + coarse.Power(bin) + coarse.Power(bin + 1)) / 3;
            double noise = Math.Max(MinNoise, 1 - (TemplatePowerShare * power / (rhythm.PeriodS * CardiacWindow.RateHz)));
            gains[bin] = 1 / noise;
            product *= noise;
            cost += (window.CoarsePower[bin] * (gains[bin] - 1));
        }

        coarse.Filter(gains, filter);
        return cost + (binsEach * Math.Log(product));
    }

    // The whitened band ends below a quarter of the rate, so every other sample is enough to find the peaks.
    private void FindCandidates(double[] shape, Rhythm rhythm, Spectrum signal)
    {
        Span<double> halved = stackalloc double[HalfLengthSamples];
        for (int i = 0; i < ShapeLength; i++)
        {
            squares[i] = shape[i] * filter[i];
            halved[i / 2] = filter[i & ~1];
        }

        shapeSpectrum.Of(halved).Find(signal, fit);
        candidates.Clear();
        double widest = MaxWidthShare * rhythm.PeriodS;
        foreach (int i in peaks.AsSpan(0, Vectors.Peaks(fit.AsSpan(0, fit.Length - HalfLengthSamples + 1), peaks)))
        {
            if (Vectors.LongDot(squares, window.Weights.AsSpan(2 * i)) is var energy and > 0)
            {
                double offset = Vectors.PeakOffset(fit[i - 1], fit[i], fit[i + 1]);
                double excess = fit[i] + (PeakRise * offset * (fit[i + 1] - fit[i - 1])) - energy;
                double spread = 1 + (HeightVariance * energy);
                double logRatio = excess + (energy / 2) + (HeightVariance * excess * excess / (2 * spread));
                if (logRatio > MinLogRatio)
                {
                    // Laplace's approximation gives the width of the peak.
                    double widthS = Math.Min(
                        widest,
                        2 / CardiacWindow.RateHz * Math.Sqrt(2 * Math.PI / ((2 * fit[i]) - fit[i - 1] - fit[i + 1]))
                    );
                    candidates.Add(
                        new Candidate(
                            (2 * (i + offset)) + HalfLengthSamples,
                            Math.Exp(Math.Min(logRatio, MaxLogRatio)) * widthS / Math.Sqrt(spread),
                            window.BreathAt((2 * i) + HalfLengthSamples)
                        )
                    );
                }
            }
        }
    }
}
