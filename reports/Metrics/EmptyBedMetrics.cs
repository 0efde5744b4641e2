using SleepBench.Recordings;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Metrics;

/// <summary>What a detector says of a bed with nobody in it.</summary>
internal static class EmptyBedMetrics
{
    public static IEnumerable<Metric> All =>
        [
            Of("vitals", "given vitals", FindingsTable.Vitals | FindingsTable.Beats, row => row.HasVitals),
            Of("sleep", "called asleep", FindingsTable.Epochs, row => row.IsAsleep),
            Of("posture", "given a posture", FindingsTable.Postures, row => row.HasPosture),
            Of("events", "given an apnea, hypopnea or snore", FindingsTable.Events, row => row.HasBreathingEvent),
        ];

    private static Metric Of(string name, string title, FindingsTable reads, Func<EmptyRow, bool?> isClaimed) =>
        new($"empty_bed.{name}", $"Share of an empty bed {title}", Scale.BadShare, reads, scores =>
        {
            var rows = scores
                .SelectMany(score =>
                    (score.Body?.EmptyBed.Rows(score.Window) ?? []).Select(row => (score.Recording, row.TimeS, Claim: isClaimed(row)))
                )
                .ToList();
            double emptyS = VitalsRow.LengthS * rows.Count;
            return rows.Count == 0 ? null
                : rows.Exists(row => row.Claim is null) ? new Reading(null, new Coverage(emptyS, 0))
                : new Reading((double)rows.Count(row => row.Claim == true) / rows.Count, Coverage.Complete(emptyS))
                {
                    At = rows.Where(row => row.Claim == true)
                        .Select(row => new RecordingTime(row.Recording, row.TimeS - (VitalsRow.LengthS / 2)))
                        .FirstOrDefault(),
                };
        })
        { IsOfTheBody = true };
}
