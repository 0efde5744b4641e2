using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Metrics;

/// <summary>The metrics that a night has once: its onset and wakeup, and its sleep measures.</summary>
internal static class NightMetrics
{
    // Onsets and wakeups have no length, so for coverage each stands for a night.
    private const double NightS = 8 * 3600;

    public static IEnumerable<Metric> All =>
        [
            new("events.ap", "Onset and wakeup AP", Scale.Share, FindingsTable.Submission, EventPrecision) { IsOfWholeNights = true },
            .. Enum.GetValues<SleepEventType>().SelectMany(Of),
            new("events.coverage", "Share of onsets and wakeups given", Scale.Share, FindingsTable.Submission, scores =>
                EdgeError(scores, null, MeanSize) is { } reading ? new Reading(reading.Coverage.Share, reading.Coverage) : null
            )
            {
                IsOfWholeNights = true,
            },
            .. SleepMeasure.All.Concat(SleepMeasure.OfTiming).SelectMany(Of),
        ];

    private static Metric[] Of(SleepEventType type)
    {
        string edge = Words.Of(type);
        Metric Of(string name, string title, Scale scale, Func<double[], double> summarise) =>
            new($"events.{edge}_{name}", $"Surest {edge}, {title}", scale, FindingsTable.Submission, scores =>
                EdgeError(scores, type, summarise)
            )
            {
                IsOfWholeNights = true,
                CoverageName = "events.coverage",
            };

        // One night on the wrong bout is hours out, and would hide a steady shift from a mean.
        return
        [
            Of("error", "mean absolute error", Scale.Minutes, MeanSize),
            Of("median_bias", "median bias", Scale.Minutes.Signed(), Median),
        ];
    }

    private static double Median(double[] errors) => Quantiles.Of(errors, 0.5);

    private static double MeanSize(double[] errors) => errors.Average(Math.Abs);

    private static Metric[] Of(SleepMeasure measure)
    {
        var scale = measure.Unit == Scale.Minutes.Unit ? Scale.Minutes : Scale.Error(measure.Unit, 1);
        Metric Of(string name, string title, Scale own, Func<double, double> loss) =>
            new($"{measure.Name}.{name}", $"{measure.Title}, {title}", own, FindingsTable.Epochs, scores =>
                OverNights(scores, measure, loss)
            )
            {
                IsOfWholeNights = true,
                CoverageName = "sleep_wake.coverage",
            };
        return [Of("mae", "mean absolute error", scale, Math.Abs), Of("bias", "bias", scale.Signed(), error => error)];
    }

    // A missed event already lowers the figure, so there is no way to abstain.
    private static Reading? EventPrecision(IReadOnlyList<RecordingScore> scores)
    {
        var labelled = scores.Select(score => score.Edges).OfType<EdgeScore>().ToList();
        double scorableS = NightS * labelled.Count;
        if (labelled.Count == 0 || !labelled.TrueForAll(edges => edges.IsGiven))
        {
            return labelled.Count == 0 ? null : new Reading(null, new Coverage(scorableS, 0));
        }

        // A night that ends in sleep has no true wakeup. A wakeup claimed there is ranked among the onsets as false, not ignored.
        var matches = labelled.SelectMany(edges => edges.Matches).ToList();
        string[] trueTypes = [.. matches.Where(one => one.TrueEvents > 0).Select(one => one.Type).Distinct()];
        var ranked = matches.Select(one => trueTypes is [var only] ? one with { Type = only } : one);
        return new Reading(new AveragePrecision(ranked, StepNumbers.KaggleTolerances).Value, Coverage.Complete(scorableS));
    }

    private static Reading? EdgeError(IReadOnlyList<RecordingScore> scores, SleepEventType? type, Func<double[], double> summarise)
    {
        var edges = scores
            .SelectMany(score => (score.Edges?.Timings ?? []).Select(edge => (score.Recording, Edge: edge, ErrorMin: edge.LateS / 60)))
            .Where(one => type is null || one.Edge.Type == type)
            .ToList();
        if (edges.Count == 0)
        {
            return null;
        }

        var worst = edges.MaxBy(one => Math.Abs(one.ErrorMin ?? double.PositiveInfinity));
        double[] errorsMin = [.. edges.Select(one => one.ErrorMin).OfType<double>()];
        double? figure = errorsMin.Length > 0 ? summarise(errorsMin) : null;
        return new Reading(figure, new Coverage(NightS * edges.Count, NightS * errorsMin.Length))
        {
            IsPrecarious = summarise == Median && 4 * errorsMin.Count(errorMin => errorMin / figure < 0.5) > errorsMin.Length,
            At = new RecordingTime(worst.Recording, worst.Edge.TimeS),
        };
    }

    private static Reading? OverNights(IReadOnlyList<RecordingScore> scores, SleepMeasure measure, Func<double, double> loss)
    {
        var nights = scores
            .SelectMany(score => score.Nights.Select(night => (score.Recording, Night: night)))
            .Where(one => measure.Read(one.Night.Whole) is not null)
            .Select(one =>
                (one.Recording, one.Night, Error: measure.Pair("", one.Night).Select(pair => (double?)pair.Difference).FirstOrDefault())
            )
            .ToList();
        if (nights.Count == 0)
        {
            return null;
        }

        // A night that was scored but gave no value, such as a latency where no sleep was found, must not drop out of the mean.
        var ofEpochs = scores.Where(score => !score.IsOfTotals).ToList();
        bool isWhole =
            nights.TrueForAll(one => one.Error is not null || one.Night.Reference.TimeInBedMin == 0)
            && !ofEpochs.Exists(score => score.SleepWake?.IsMissed == true)
            && !scores.Any(score => score is { IsOfTotals: true, Nights: [{ ScoredMin: 0 }] });
        var worst = nights.MaxBy(one => Math.Abs(one.Error ?? double.PositiveInfinity));
        return new Reading(
            isWhole ? nights.Average(one => one.Error is { } error ? loss(error) : (double?)null) : null,
            EpochMetrics
                .SleepWake.CoverageOf(ofEpochs)
                .WithTotals(60 * nights.Sum(one => one.Night.Whole.TimeInBedMin), 60 * nights.Sum(one => one.Night.ScoredMin))
        )
        {
            At = measure.IsAMoment
                ? new RecordingTime(worst.Recording, worst.Night.StartS + (60 * measure.Read(worst.Night.Whole)!.Value))
                : null,
        };
    }
}
