using SleepBench.Reports.Exams;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Judging;

/// <summary>
/// Says who failed a gate and when: the worst subject, and that subject's worst moment, or worst hour, stage and posture.
/// </summary>
internal static class Whereabouts
{
    /// <summary>Null if there is nobody to name.</summary>
    public static string? Of(Assessment failed)
    {
        if (failed.Worst is not var (subject, reading))
        {
            return null;
        }

        var metric = failed.Summary.Metric;
        string who = string.Join(' ', new[] { subject, failed.Slice, failed.Gate.Where?.ToString() }.OfType<string>());
        if (reading.At is { } at && !failed.IsOnlyUncovered)
        {
            return $"{who}, {Clock(at.TimeS)} into {(at.Recording == subject ? "the recording" : at.Recording)}";
        }

        List<RecordingScore> own = [.. failed.Scores.Where(score => score.Subject == subject)];
        var places =
            metric.IsOfWholeNights || reading.Value is null
                ? []
                : new[] { Facet.Hour, Facet.Stage, Facet.Posture }
                    .Where(facet => facet != failed.Gate.Each)
                    .Select(facet => WorstSlice(own, facet, metric, failed))
                    .OfType<string>()
                    .ToList();
        return places.Count == 0 ? who : $"{who}, most of all {string.Join(", ", places)}";
    }

    /// <summary>Such as 2:05:30.</summary>
    public static string Clock(double timeS)
    {
        long wholeS = (long)Math.Abs(timeS);
        return Invariant($"{(timeS < 0 ? "-" : "")}{wholeS / 3600}:{wholeS / 60 % 60:00}:{wholeS % 60:00}");
    }

    // Null unless the facet has several slices to choose from.
    private static string? WorstSlice(List<RecordingScore> scores, Facet facet, Metric gated, Assessment failed)
    {
        var metric = MetricCatalog.ForSlices(gated);
        var slices = scores
            .By(facet)
            .Select(slice => (slice.Name, Reading: metric.Measure(slice.Scores)!))
            .Where(slice =>
                slice.Reading?.Coverage.ScorableS >= Coverage.MinClassS && (failed.IsOnlyUncovered || slice.Reading.Value is not null)
            )
            .ToList();
        if (slices.Count < 2)
        {
            return null;
        }

        if (failed.IsOnlyUncovered)
        {
            var barest = slices.MinBy(slice => slice.Reading.Coverage.Share);
            return $"{barest.Name} ({Coverage.Percent(barest.Reading.Coverage.Share)} scored)";
        }

        var worst = slices.MaxBy(slice => metric.Badness(slice.Reading.Value));
        return $"{worst.Name} ({(metric == gated ? "" : "accuracy ")}{metric.WithUnit(metric.Format(worst.Reading.Value))})";
    }
}
