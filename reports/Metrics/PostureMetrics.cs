using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Metrics;

/// <summary>Agreement on posture, by time.</summary>
internal static class PostureMetrics
{
    public static IEnumerable<Metric> All
    {
        get
        {
            var abstaining = new CoverageMetrics("posture", FindingsTable.Postures, scores => Matrix(scores).Coverage);
            return
            [
                new("posture.f1", "F1 for the four postures", Scale.Share, FindingsTable.Postures, scores =>
                    Read(scores, matrix => matrix.F1)
                )
                {
                    IsOfTheBody = true,
                    CoverageName = "posture.coverage",
                    SliceStandIn = "posture.accuracy",
                },
                new("posture.accuracy", "Posture accuracy", Scale.Share, FindingsTable.Postures, scores =>
                    Read(scores, matrix => matrix.Accuracy)
                )
                {
                    IsOfTheBody = true,
                    IsSteady = true,
                    CoverageName = "posture.coverage",
                },
                abstaining.Overall("Share of the time given a posture"),
                abstaining.ThinnestClass("Share given of the most neglected posture"),
                abstaining.LongestOutage("Posture, longest outage", score => score.Body?.Postures is { } own ? own.LongestOutage : null),
            ];
        }
    }

    public static PostureMatrix Matrix(IEnumerable<RecordingScore> scores) =>
        new(scores.SelectMany(score => score.Body?.Postures?.Cells(score.Window) ?? []));

    private static Reading? Read(IReadOnlyList<RecordingScore> scores, Func<PostureMatrix, double?> read) =>
        Matrix(scores) is { Coverage: { ScorableS: > 0 } coverage } matrix ? new Reading(read(matrix), coverage) : null;
}
