using SleepBench.Recordings;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Html;

/// <summary>What the report adds for a bed detector: events, and the agreement of its vitals.</summary>
internal static class BedSection
{
    public static List<object> Events(BedResult? bed) =>
        [
            .. EventKind
                .All.Where(kind => bed?.Events.ContainsKey(kind.Name) == true)
                .Select(kind => new
                {
                    Title = char.ToUpperInvariant(kind.Title[0]) + kind.Title[1..],
                    Cells = Cells(bed!.Events[kind.Name]),
                }),
        ];

    public static IEnumerable<object> Agreements(BedResult? bed, string id, NightLinks links) =>
        bed is null
            ? []
            : Vital
                .All.Where(vital => bed.Vitals.ContainsKey(vital.Name))
                .Select(
                    (vital, index) =>
                        DetectorSection.Agreement(
                            bed.Vitals[vital.Name],
                            vital.Title,
                            vital.Unit,
                            "row",
                            Invariant($"{id}v{index}"),
                            links
                        )
                )
                .Concat(
                    bed.Ahi.N > 0 ? [DetectorSection.Agreement(bed.Ahi, "AHI over all events", "an hour", "night", id + "a", links)] : []
                );

    /// <summary>Each vital that a detector gave, over the reference's.</summary>
    public static List<object> Strips(Timeline timeline, string id)
    {
        var figures = new NightFigures(timeline.Window, timeline.Clock, id);
        return
        [
            .. Vital
                .All.Where(vital => timeline.Tracks.Skip(1).Any(track => track.Vitals.Any(row => double.IsFinite(vital.Read(row)))))
                .Select(vital =>
                    figures.Vital(
                        $"{vital.Title} ({vital.Unit})",
                        [.. timeline.Tracks.Where(track => track.Vitals.Count > 0).Select(track => (track.Name, track.Vitals))],
                        vital.Read
                    )
                ),
        ];
    }

    private static string[] Cells(Tally tally) =>
        [
            .. new[] { tally.Reference, tally.Predicted, tally.Matched }.Select(count => Invariant($"{count:N0}")),
            .. new[] { tally.Recall, tally.Precision, tally.F1 }.Select(share => share is null ? "undefined" : Invariant($"{share:F3}")),
        ];
}
