using SleepBench.Recordings;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Metrics;

/// <summary>The metrics of the vitals, and of single beats.</summary>
internal static class VitalMetrics
{
    // A limit of agreement is about twice a mean error, and a tail is further out still. Their tolerances follow.
    private const double LimitTolerances = 2;
    private const double TailTolerances = 4;
    private const double GrossPerHourTolerance = 0.25;

    public static IEnumerable<Metric> All =>
        [
            .. Vital.All.SelectMany(Of),
            OfBeats("f1", "F1 for single beats", Scale.Share, counts => counts.Beats.F1, canAbstain: false),
            OfBeats("precision", "Precision for single beats", Scale.Share, counts => counts.Beats.Precision),
            OfBeats("interval_error", "Beat intervals, mean absolute error", Scale.Error("%", 1), counts =>
                counts.Intervals > 0 ? 100 * counts.RelativeErrorSum / counts.Intervals : null
            ),
            OfBeats("coverage", "Share of beat intervals given", Scale.Share, IntervalShare),
        ];

    private static IEnumerable<VitalRow> Rows(RecordingScore score, Vital vital) => score.Body?.Vitals[vital].Rows(score.Window) ?? [];

    private static Coverage CoverageOf(IReadOnlyList<RecordingScore> scores, Vital vital)
    {
        var (all, given) = (0, 0);
        foreach (var row in scores.SelectMany(score => Rows(score, vital)))
        {
            (all, given) = (all + 1, given + (row.IsScored ? 1 : 0));
        }

        return new Coverage(VitalsRow.LengthS * all, VitalsRow.LengthS * given);
    }

    private static Metric[] Of(Vital vital)
    {
        Metric Of(string name, string title, Scale scale, Func<List<GivenRow>, double?> read, bool isTail = false) =>
            new($"{vital.Name}.{name}", $"{vital.Title}, {title}", scale, FindingsTable.Vitals, scores => Read(scores, vital, read, isTail))
            {
                IsOfTheBody = true,
                IsSteady = !isTail,
                CoverageName = $"{vital.Name}.coverage",
            };
        var error = Scale.Error(vital.Unit, vital.Tolerance);
        var tail = Scale.Error(vital.Unit, TailTolerances * vital.Tolerance);
        var abstaining = new CoverageMetrics(vital.Name, FindingsTable.Vitals, scores => CoverageOf(scores, vital));
        return
        [
            Of("mae", "mean absolute error", error, rows => rows.Average(row => row.Size)),
            Of("bias", "bias", error.Signed(), rows => rows.Average(row => row.Error)),
            Of("limit", "wider limit of agreement", Scale.Error(vital.Unit, LimitTolerances * vital.Tolerance), WiderLimit),
            Of(
                "p99_error",
                "99th percentile of the error",
                tail,
                rows => Quantiles.Of(rows.Select(row => row.Size), 0.99),
                isTail: true
            ),
            Of("max_error", "largest error", tail, rows => rows.Max(row => row.Size), isTail: true),
            Of(
                "gross_per_hour",
                Invariant($"errors over {vital.GrossError} {vital.Unit}"),
                Scale.Error("an hour", GrossPerHourTolerance),
                rows => 3600 / VitalsRow.LengthS * rows.Count(row => row.Size > vital.GrossError) / rows.Count,
                isTail: true
            ),
            abstaining.Overall($"{vital.Title}, share of rows given"),
            abstaining.LongestOutage($"{vital.Title}, longest outage", score =>
                score.Body is { } body ? body.Vitals[vital].LongestOutage : null
            ),
        ];
    }

    private static Reading? Read(IReadOnlyList<RecordingScore> scores, Vital vital, Func<List<GivenRow>, double?> read, bool isTail)
    {
        List<GivenRow> given = [];
        int all = 0;
        foreach (var score in scores)
        {
            foreach (var row in Rows(score, vital))
            {
                all++;
                if (row.IsScored)
                {
                    given.Add(new GivenRow(score, row.TimeS, row.Error));
                }
            }
        }

        return all == 0
            ? null
            : new Reading(given.Count > 0 ? read(given) : null, new Coverage(VitalsRow.LengthS * all, VitalsRow.LengthS * given.Count))
            {
                At =
                    isTail && given.Count > 0 && given.MaxBy(row => row.Size) is var worst
                        ? new RecordingTime(worst.Score.Recording, worst.TimeS - (VitalsRow.LengthS / 2))
                        : null,
            };
    }

    private static double? WiderLimit(List<GivenRow> rows) =>
        rows.Count >= 2 && DifferenceSums.OfEach(rows.GroupBy(row => row.Score.Subject, row => row.Error)) is var people
            ? Math.Abs(DifferenceSums.Bias(people)) + (BlandAltman.LimitSds * DifferenceSums.Sd(people))
            : null;

    private static double? IntervalShare(BeatCounts counts) =>
        counts.ReferenceIntervals > 0 ? (double)counts.CoveredIntervals / counts.ReferenceIntervals : 0;

    private static Metric OfBeats(string name, string title, Scale scale, Func<BeatCounts, double?> read, bool canAbstain = true) =>
        new($"beats.{name}", title, scale, FindingsTable.Beats, scores =>
            BeatCounts.Sum(scores.Select(score => score.Body?.Beats?.Counts(score.Window) ?? default)) is { ReferenceS: > 0 } counts
                ? new Reading(
                    read(counts),
                    new Coverage(counts.ReferenceS, counts.ReferenceS * (canAbstain ? IntervalShare(counts)!.Value : 1))
                )
                : null
        )
        {
            IsOfTheBody = true,
            IsSteady = true,
            CoverageName = "beats.coverage",
        };

    private readonly record struct GivenRow(RecordingScore Score, double TimeS, double Error)
    {
        public double Size => Math.Abs(Error);
    }
}
