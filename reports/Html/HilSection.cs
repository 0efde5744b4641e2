using SleepBench.Recordings;
using SleepBench.Reports.Study;

namespace SleepBench.Reports.Html;

/// <summary>What the report adds for a serial link and for the closed loop.</summary>
internal static class HilSection
{
    private const int MaxRows = 40;

    public static List<object> Of(ScenarioResult scenario, string id) =>
        [
            .. scenario.Links.Count == 0 ? [] : new[] { Link(scenario.Links, id + "l") },
            .. scenario.Mitigation.Count == 0 ? [] : new[] { Loop(scenario.Mitigation, id + "m") },
        ];

    public static ReportTable LinkTable(IReadOnlyList<LinkResult> links) =>
        new(
            "Link statistics",
            1,
            [
                "recording",
                "frames",
                "damaged",
                "unknown",
                "longer",
                "repeated",
                "stray",
                "lost packets",
                "lost, s",
                "longest gap, s",
                "reconnections",
                "drift, ppm",
            ],
            [
                .. links
                    .OrderByDescending(link => link.Stats.GapS)
                    .Take(MaxRows)
                    .Select(link =>
                        (string[])
                            [
                                link.Recording,
                                .. new[]
                                {
                                    link.Stats.Frames,
                                    link.Stats.DamagedFrames,
                                    link.Stats.UnknownFrames,
                                    link.Stats.LongerFrames,
                                    link.Stats.RepeatedPackets,
                                    link.Stats.StrayPackets,
                                    link.Stats.LostPiezoPackets,
                                }.Select(count => Number(count, 0)),
                                Number(link.Stats.GapS, 2),
                                Number(link.Stats.LongestGapS, 2),
                                Number(link.Stats.Reconnections, 0),
                                Number(link.Stats.DriftPpm, 0),
                            ]
                    ),
            ]
        )
        {
            Caption = "As the host counted them. Losses are the piezo's, and each is a gap in its place." + More(links.Count),
        };

    public static ReportTable LoopTable(IReadOnlyList<MitigationResult> nights) =>
        new(
            "With and without mitigation",
            1,
            [
                "recording",
                "snores without",
                "snores with",
                "pauses without",
                "pauses with",
                "moves",
                "false moves",
                "smallest effective angle",
            ],
            [
                .. nights
                    .Take(MaxRows)
                    .Select(night =>
                        (string[])
                            [
                                night.Recording,
                                .. new[]
                                {
                                    night.SnoresWithout,
                                    night.SnoresWith,
                                    night.PausesWithout,
                                    night.PausesWith,
                                    night.Moves.Count,
                                    night.FalseMoves,
                                }.Select(count => Number(count, 0)),
                                Number(night.SmallestEffectiveDeg, 0),
                            ]
                    ),
            ]
        )
        {
            Caption =
                "True counts, for the same sleeper and seed. How a raised bed eases snoring is the simulator's assumption, not a finding."
                + More(nights.Count),
        };

    private static string Number(double? value, int decimals) => ReportTable.Number(value, decimals);

    private static string More(int rows) => rows > MaxRows ? Invariant($" {rows - MaxRows} more rows are in results.json.") : "";

    private static object Link(IReadOnlyList<LinkResult> links, string id)
    {
        var worst = links.MaxBy(link => link.Stats.GapS)!;
        var whole = new Interval(0, worst.Stats.DurationS);
        var events = new ReportTable(
            $"What happened to the link of {worst.Recording}",
            2,
            ["second", "event"],
            [.. worst.Stats.Events.Select(one => new[] { Number(one.TimeS, 1), one.Text })]
        )
        {
            IsDetail = worst.Stats.Events.Count > 10,
        };
        return new
        {
            Title = "The serial link",
            Tables = new[] { LinkTable(links), events }.Where(table => table.Rows.Count > 0).ToList(),
            Figures = worst.Stats.Gaps.Count == 0
                ? []
                : new[]
                {
                    new NightFigures(whole, worst.Clock, id).Rows(
                        $"Gaps in {worst.Recording}",
                        [("received", new[] { whole }.Without(worst.Stats.Gaps)), ("lost", worst.Stats.Gaps)]
                    ),
                },
        };
    }

    private static object Loop(IReadOnlyList<MitigationResult> nights, string id)
    {
        var shown = nights.MaxBy(night => night.SnoresWithout)!;
        var figures = new NightFigures(new Interval(0, shown.DurationS), shown.Clock, id);
        var moves = new ReportTable(
            "Each move",
            1,
            [
                "recording",
                "second",
                "angle",
                "snores an hour before",
                "after",
                "pauses an hour before",
                "after",
                "resolved after, s",
                "recurred",
            ],
            [
                .. nights
                    .SelectMany(night =>
                        night.Moves.Select(move =>
                            (string[])
                                [
                                    night.Recording,
                                    .. new[]
                                    {
                                        move.StartS,
                                        move.AngleDeg,
                                        move.SnoresPerHourBefore,
                                        move.SnoresPerHourAfter,
                                        move.ApneasPerHourBefore,
                                        move.ApneasPerHourAfter,
                                        move.ResolvedAfterS,
                                    }.Select(value => Number(value, 0)),
                                    move.Recurred is { } recurred
                                        ? recurred
                                            ? "yes"
                                            : "no"
                                        : "",
                                ]
                        )
                    )
                    .Take(MaxRows),
            ]
        )
        {
            Caption =
                "As the detector saw the ten minutes on either side. Resolved means three minutes supine with no severe snore."
                + More(nights.Sum(night => night.Moves.Count)),
        };
        var angles = shown.Moves.SelectMany(
            (move, index) =>
                new[]
                {
                    (move.StartS, move.AngleDeg),
                    (index + 1 < shown.Moves.Count ? shown.Moves[index + 1].StartS : shown.DurationS, move.AngleDeg),
                }
        );
        return new
        {
            Title = "Snore mitigation",
            Tables = new[] { LoopTable(nights), moves }.Where(table => table.Rows.Count > 0).ToList(),
            Figures = new[] { figures.Rows($"The night of {shown.Recording}", shown.Rows) }
                .Concat(shown.Moves.Count == 0 ? [] : [figures.Line("The head of the bed, from its first move (degrees)", angles)])
                .ToList(),
        };
    }
}
