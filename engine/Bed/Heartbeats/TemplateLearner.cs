using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>
/// Learns the shape of a beat from one window. Each of the <see cref="TemplateSeeds"/> gives a first template, which matching then
/// refines. The likeliest result wins, after checks for twice, half and a third of the true rate.
/// </summary>
internal sealed class TemplateLearner(CardiacWindow window, TemplateMatcher matcher, BedDetector options)
{
    private const double AlikeShare = 0.72;
    private const double SureProbability = 0.5;
    private const int MinBeatsToHalve = 10;
    private const int MaxSlipSamples = 4;
    private const int LastStart = CardiacWindow.Length - TemplateMatcher.ShapeLength;

    // Chosen peaks are taller than beats are on average.
    private const float BeatOverPeakHeight = 0.75f;

    private readonly TemplateSeeds seeds = new(window, options);

    /// <summary>The best template that the window gives, by a rank that the caller sets; null if it has no candidates.</summary>
    public Match? Learn(Func<Match, double> rank)
    {
        var best = seeds
            .Find()
            .ConvertAll(seed => Sprout(seed.Beats, seed.PeriodS))
            .OrderByDescending(rank)
            .Take(2)
            .Select(match => Refine(match, matcher.OffCentre(match)))
            .MaxBy(rank);
        if (best is null)
        {
            return null;
        }

        best = EveryOther(best) is { } slower && rank(slower) > rank(best) ? slower : best;
        best = Faster(best) is { } faster ? Refine(faster) : best;
        return Finish(best, matcher.OffCentre(best));
    }

    /// <summary>If the template fits as well between the beats as on them, they are only every second or third beat.</summary>
    public Match? AtFasterRate(Match match) => Faster(match) is { } faster ? Finish(faster) : null;

    private Match Sprout(ProbableBeat[] peaks, double periodS)
    {
        float[] shape = matcher.Estimate(peaks, periodS);
        Singles.Scale(shape, BeatOverPeakHeight);
        return Refine(matcher.Guess(shape, new Rhythm(periodS)));
    }

    private Match GuessAt(ReadOnlySpan<ProbableBeat> beats, double periodS) =>
        matcher.Guess(matcher.Estimate(beats, periodS), new Rhythm(periodS));

    private Match Refine(Match match, int shift = 0) =>
        matcher.Guess(matcher.Estimate(match.Beats, match.Rhythm.PeriodS, shift), match.Rhythm);

    private Match Finish(Match match, int shift = 0) =>
        matcher.Match(matcher.Estimate(match.Beats, match.Rhythm.PeriodS, shift), match.Rhythm);

    // At twice the true rate, every other beat is stronger.
    private Match? EveryOther(Match match)
    {
        var sure = Array.FindAll(match.Beats, beat => beat.Probability > SureProbability);
        if (2 * match.Rhythm.PeriodS > 60 / options.MinHeartRateBpm || sure.Length <= MinBeatsToHalve)
        {
            return null;
        }

        float[] fits = Array.ConvertAll(sure, beat => Singles.Dot(match.Shape, window.Level.AsSpan(StartOf((int)beat.Sample))));
        List<ProbableBeat> stronger = [];
        for (int i = 1; i < sure.Length - 1; i++)
        {
            if (fits[i] > Math.Max(fits[i - 1], fits[i + 1]))
            {
                stronger.Add(sure[i]);
            }
        }

        return Refine(GuessAt([.. stronger], 2 * match.Rhythm.PeriodS));
    }

    private static int StartOf(int middle) =>
        Math.Clamp(middle - TemplateMatcher.HalfLengthSamples, MaxSlipSamples, LastStart - MaxSlipSamples);

    private Match? Faster(Match match)
    {
        Span<float> halved = stackalloc float[TemplateMatcher.HalfLengthSamples];
        Shuffles.Halve(match.Shape, halved);
        double least = AlikeShare * FitBefore(match, halved, 0);
        for (int parts = 2; parts <= 3; parts++)
        {
            double periodS = match.Rhythm.PeriodS / parts;
            if (periodS >= 60 / options.MaxHeartRateBpm && FitBefore(match, halved, 1.0 / parts) > least)
            {
                return GuessAt(match.Beats, periodS);
            }
        }

        return null;
    }

    // Sums the template's fit at this share of an interval before each sure beat, give or take a few samples.
    private double FitBefore(Match match, ReadOnlySpan<float> halved, double share)
    {
        double sum = 0;
        foreach (var interval in match.Intervals)
        {
            if (interval.Probability > SureProbability)
            {
                double middle = interval.Sample - (share * interval.IntervalS * CardiacWindow.RateHz);
                int first = (StartOf((int)middle + 1) - MaxSlipSamples) / 2;
                var fits = Singles.FourDots(Singles.Read(halved), window.HalfLevel.AsSpan(first), 1);
                float last = Singles.Dot(halved, window.HalfLevel.AsSpan(first + MaxSlipSamples));
                sum += float.MaxNative(float.MaxNative(float.MaxNative(fits[0], fits[1]), float.MaxNative(fits[2], fits[3])), last);
            }
        }

        return sum;
    }
}
