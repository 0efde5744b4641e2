using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Metrics;

/// <summary>Agreement on apnea by the minute, and on the index of a night.</summary>
internal static class ApneaMetrics
{
    public static IEnumerable<Metric> All
    {
        get
        {
            var abstaining = new CoverageMetrics("apnea", FindingsTable.ApneaMinutes | FindingsTable.Events, scores =>
                CoverageOf(Minutes(scores))
            );
            return
            [
                OfMinutes("specificity", "Normal minutes found", minute => !minute.IsApneic, isSteady: true),
                OfMinutes("minute_sensitivity", "Apnea minutes found", minute => minute.IsApneic, isSteady: false),
                OfMinutes("minute_accuracy", "Apnea accuracy by minute", _ => true, isSteady: true),
                abstaining.Overall("Share of minutes called"),
                abstaining.ThinnestClass("Share called of apnea minutes or of normal ones, whichever is less"),
                OfIndex("ahi.mae", "AHI over all events, mean absolute error", Scale.PerHour, Math.Abs),
                OfIndex("ahi.bias", "AHI over all events, bias", Scale.PerHour.Signed(), error => error),
                OfIndex(
                    "confident_ahi.mae",
                    "AHI without low-confidence events, mean absolute error",
                    Scale.PerHour,
                    Math.Abs,
                    onlyConfident: true
                ),
            ];
        }
    }

    private static IEnumerable<MinuteCall> Minutes(IReadOnlyList<RecordingScore> scores) =>
        scores.SelectMany(score => score.Body?.Minutes?.Minutes(score.Window) ?? []);

    private static Coverage CoverageOf(IEnumerable<MinuteCall> minutes) =>
        Coverage.OfClasses(
            minutes
                .GroupBy(minute => minute.IsApneic)
                .OrderBy(same => same.Key)
                .Select(same => new ClassCoverage(
                    same.Key ? "apnea minutes" : "normal minutes",
                    MinuteScore.MinuteS * same.Count(),
                    MinuteScore.MinuteS * same.Count(minute => minute.Call is not null)
                ))
        );

    private static Metric OfMinutes(string name, string title, Func<MinuteCall, bool> counts, bool isSteady) =>
        new($"apnea.{name}", title, Scale.Share, FindingsTable.ApneaMinutes | FindingsTable.Events, scores =>
            Minutes(scores).Where(counts).ToList() is [_, ..] minutes
                ? new Reading(
                    minutes.Where(minute => minute.Call is not null).Average(minute => (double?)(minute.Call == minute.IsApneic ? 1 : 0)),
                    CoverageOf(minutes)
                )
                : null
        )
        {
            IsOfTheBody = true,
            IsSteady = isSteady,
            CoverageName = "apnea.coverage",
        };

    private static Metric OfIndex(string name, string title, Scale scale, Func<double, double> loss, bool onlyConfident = false) =>
        new(name, title, scale, FindingsTable.Events | FindingsTable.Epochs | FindingsTable.ApneaMinutes, scores =>
        {
            var nights = scores.Where(score => score.Body?.ReferenceAhi?.PerHour(score.Window) is not null).ToList();
            if (nights.Count == 0)
            {
                return null;
            }

            var errors = nights.ConvertAll(night =>
                night.Body!.PredictedAhi?.PerHour(night.Window, onlyConfident) - night.Body.ReferenceAhi!.PerHour(night.Window)
            );
            var (byEpoch, byMinute) = (EpochMetrics.SleepWake.CoverageOf(nights), CoverageOf(Minutes(nights)));

            // An index needs both the sleep and the events, so it is covered no better than either.
            static double Least(Coverage coverage) => Math.Min(coverage.Share, coverage.Thinnest?.Share ?? 1);
            return errors.Contains(null)
                ? new Reading(null, byEpoch.WithTotals(byEpoch.ScorableS, 0))
                : new Reading(
                    errors.Average(error => loss(error!.Value)),
                    (Least(byMinute) < Least(byEpoch) ? byMinute : byEpoch).WithTotals(
                        byEpoch.ScorableS,
                        byEpoch.ScorableS * Math.Min(byEpoch.Share, byMinute.Share)
                    )
                );
        })
        { IsOfTheBody = true, CoverageName = "apnea.coverage" };
}
