using System.Numerics.Tensors;
using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>
/// Learns the shape of a beat from one window. Periodicity suggests a few rates; at each, wavelet peaks are clustered into a first
/// template, which matching then refines. The likeliest result wins, after checks for twice, half and a third of the true rate.
/// </summary>
internal sealed class TemplateLearner(CardiacWindow window, TemplateMatcher matcher, BedDetector options)
{
    private const double FineScaleHz = 5;
    private const double AlikeShare = 0.72;
    private const long PlaceBits = CardiacWindow.Length - 1;

    // The coarse wavelet's scale, as a multiple of the heart rate.
    private const double CoarseScalePerRate = 1.3;
    private const double SureProbability = 0.5;
    private const int MinBeatsToHalve = 10;
    private const int MaxSlipSamples = 4;

    // The envelope: sizes are clipped at a multiple of the RMS, and band-passed by two moving means.
    private const double MaxSizeOverRms = 3;
    private const int TrendSamples = 100;
    private const int SmoothingSamples = 6;

    // Two periods whose logarithms lie nearer than this are one suggestion.
    private const double SamePeriod = 0.12;

    // A first template is the mean of a third of the peaks, which lie at least this share of a period apart.
    private const double PeakSpacingShare = 0.6;
    private const double SpacingPerReach = 1.5;
    private const int MinPeaks = 6;
    private const int MinClusterPeaks = 3;

    // Chosen peaks are taller than beats are on average.
    private const double BeatOverPeakHeight = 0.75;

    private readonly Spectrum level = window.LevelSpectrum;
    private readonly Spectrum envelope = new(CardiacWindow.Length, CardiacWindow.RateHz);
    private readonly double[] scratch = new double[CardiacWindow.Length];
    private readonly int[] places = new int[CardiacWindow.Length];

    /// <summary>The best template that the window gives, by a rank that the caller sets; null if it has no candidates.</summary>
    public Match? Learn(Func<Match, double> rank)
    {
        int[] fine = Peaks(FineScaleHz);
        var best = Periods()
            .SelectMany(periodS => new[] { Seed(fine, periodS), Seed(Peaks(CoarseScalePerRate / periodS), periodS) })
            .OfType<Match>()
            .Select(seed => Refine(seed))
            .OrderByDescending(rank)
            .Take(2)
            .Select(match => Refine(match, matcher.OffCentre))
            .MaxBy(rank);
        return best is null ? null : Refine(AtTrueRate(EveryOther(best).Prepend(best).MaxBy(rank)!), matcher.OffCentre);
    }

    // At twice the true rate, every other beat is stronger.
    private IEnumerable<Match> EveryOther(Match match)
    {
        var sure = match.Beats.FindAll(beat => beat.Probability > SureProbability);
        var slower = new Rhythm(2 * match.Rhythm.PeriodS);
        double Fit(int index) =>
            Vectors.LongDot(
                match.Shape,
                window.Level.AsSpan(
                    Math.Min(
                        (int)sure[index].Sample - TemplateMatcher.HalfLengthSamples,
                        CardiacWindow.Length - TemplateMatcher.ShapeLength
                    )
                )
            );
        if (slower.PeriodS <= 60 / options.MinHeartRateBpm && sure.Count > MinBeatsToHalve)
        {
            List<ProbableBeat> stronger =
            [
                .. sure.Where((_, index) => index > 0 && index < sure.Count - 1 && Fit(index) > Math.Max(Fit(index - 1), Fit(index + 1))),
            ];
            yield return Refine(matcher.Match(matcher.Estimate(match with { Rhythm = slower, Beats = stronger }), slower));
        }
    }

    /// <summary>If the template fits as well between the beats as on them, they are only every second or third beat.</summary>
    public Match AtTrueRate(Match match)
    {
        double? onBeats = null;
        foreach (int parts in (int[])[2, 3])
        {
            double periodS = match.Rhythm.PeriodS / parts;
            if (periodS >= 60 / options.MaxHeartRateBpm && FitBefore(match, 1.0 / parts) > AlikeShare * (onBeats ??= FitBefore(match, 0)))
            {
                var rhythm = new Rhythm(periodS);
                return Refine(matcher.Match(matcher.Estimate(match with { Rhythm = rhythm }), rhythm));
            }
        }

        return match;
    }

    // Sums the template's fit at this share of an interval before each sure beat, give or take a few samples.
    private double FitBefore(Match match, double share)
    {
        double sum = 0;
        foreach (var interval in match.Intervals.Where(interval => interval.Probability > SureProbability))
        {
            int first = (int)(interval.Sample - (share * interval.IntervalS * CardiacWindow.RateHz)) - TemplateMatcher.HalfLengthSamples;
            double best = double.NegativeInfinity;
            for (int slip = -MaxSlipSamples; slip <= MaxSlipSamples; slip += 2)
            {
                best = Math.Max(
                    best,
                    Vectors.LongDot(
                        match.Shape,
                        window.Level.AsSpan(Math.Clamp(first + slip, 0, CardiacWindow.Length - TemplateMatcher.ShapeLength))
                    )
                );
            }

            sum += best;
        }

        return sum;
    }

    private Match Refine(Match match, Func<Match, int>? shift = null) =>
        matcher.Match(matcher.Estimate(match, shift?.Invoke(match) ?? 0), match.Rhythm);

    // The J-peak candidates: peaks of a Mexican-hat wavelet transform, of either sign, that stand above their median size, largest first.
    private int[] Peaks(double scaleHz)
    {
        // The spectrum of the second derivative of a Gaussian.
        var gains = new double[Math.Min(level.BinOf(3 * scaleHz), CardiacWindow.Length / 2)];
        for (int bin = 0; bin < gains.Length; bin++)
        {
            double square = bin * level.BinHz / scaleHz * (bin * level.BinHz / scaleHz);
            gains[bin] = square * Math.Exp(-square);
        }

        level.Filter(gains, scratch);
        TensorPrimitives.Abs(scratch, scratch);
        const int first = TemplateMatcher.HalfLengthSamples - 1;
        int[] peaks = places[..Vectors.Peaks(scratch.AsSpan(first..^first), places)];

        // Sorts by the bits of each size, with the index in the low bits, so that ties break alike on every machine.
        long[] keys = Array.ConvertAll(peaks, place => (-BitConverter.DoubleToInt64Bits(scratch[first + place]) & ~PlaceBits) + place);
        Array.Sort(keys);
        return Array.ConvertAll(keys[..(keys.Length / 2)], key => first + (int)(key & PlaceBits));
    }

    // The wave repeats where the rate is steady, and its envelope where it is not.
    private List<double> Periods()
    {
        double mean = Math.Sqrt(Vectors.Energy(window.Level) / scratch.Length);
        double[] sizes = Array.ConvertAll(window.Level, value => Math.Min(Math.Abs(value), MaxSizeOverRms * mean));
        Vectors.MovingMean(sizes, TrendSamples, scratch);
        Vectors.AddScaled(sizes, scratch, -1);
        Vectors.MovingMean(sizes, SmoothingSamples, scratch);
        envelope.Of(scratch);
        List<double> periodsS = [];
        foreach (var source in new[] { level, envelope })
        {
            source.Find(source, scratch);
            int shortest = (int)(60 / options.MaxHeartRateBpm * CardiacWindow.RateHz);
            int longest = (int)(60 / options.MinHeartRateBpm * CardiacWindow.RateHz);
            periodsS.AddRange(
                Enumerable
                    .Range(shortest, Math.Max(0, longest - shortest))
                    .Where(lag => scratch[lag] > Math.Max(0, scratch[lag - 1]) && scratch[lag] >= scratch[lag + 1])
                    .OrderByDescending(lag => scratch[lag])
                    .Take(2)
                    .Select(lag => lag / CardiacWindow.RateHz)
                    .Where(periodS => periodsS.TrueForAll(known => Math.Abs(Math.Log(known / periodS)) > SamePeriod))
                    .ToList()
            );
        }

        return periodsS;
    }

    // The strongest peaks, about one a period, are clustered: the one most like its neighbours is the medoid.
    private Match? Seed(int[] peaks, double periodS)
    {
        double spacing = PeakSpacingShare * periodS * CardiacWindow.RateHz;
        List<int> chosen = [];
        foreach (int sample in peaks)
        {
            int place = ~chosen.BinarySearch(sample);
            if ((place == 0 || sample - chosen[place - 1] > spacing) && (place == chosen.Count || chosen[place] - sample > spacing))
            {
                chosen.Insert(place, sample);
            }
        }

        if (chosen.Count < MinPeaks)
        {
            return null;
        }

        int reach = (int)Math.Min(TemplateMatcher.HalfLengthSamples, spacing / SpacingPerReach);
        double Likeness(int one, int other) =>
            one == other ? 0 : Vectors.LongDot(window.Level.AsSpan(one - reach, 2 * reach), window.Level.AsSpan(other - reach));
        var sums = new double[chosen.Count];
        for (int one = 0; one < sums.Length; one++)
        {
            for (int other = 0; other < one; other++)
            {
                double likeness = double.MaxNative(0, Likeness(chosen[one], chosen[other]));
                sums[one] += likeness;
                sums[other] += likeness;
            }
        }

        int medoid = chosen[Array.IndexOf(sums, sums.Max())];
        var rhythm = new Rhythm(periodS);
        List<ProbableBeat> cluster =
        [
            .. chosen
                .OrderByDescending(other => Likeness(medoid, other))
                .Take(Math.Max(MinClusterPeaks, chosen.Count / 3))
                .Select(sample => new ProbableBeat(sample, 1)),
        ];

        return matcher.Match(
            Array.ConvertAll(matcher.Estimate(new Match([], rhythm, 0, cluster, [])), value => BeatOverPeakHeight * value),
            rhythm
        );
    }
}
