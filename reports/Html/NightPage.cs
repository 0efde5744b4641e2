using System.Text;
using MathNet.Numerics.Statistics;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Html;

/// <summary>One recording's findings on a page, with no truth beside them.</summary>
internal static class NightPage
{
    public const string FileName = "night.html";
    private const int MaxNights = 14;

    public static void Write(Stream stream, RecordingInfo recording, Findings findings)
    {
        var body = findings.Body ?? new BodyFindings(null, null, null, null, null);
        var vitals = body.Vitals ?? [];
        double endS = Math.Max(
            findings.Hypnogram?.Extent.EndS ?? vitals.Select(row => row.Time.EndS).LastOrDefault(),
            body.Events?.Max(one => (double?)one.Time.EndS) ?? 0
        );
        var whole = new Interval(
            0,
            Math.Max(VitalsRow.LengthS, endS > 0 ? endS : body.Postures?.Max(span => (double?)span.Time.EndS) ?? 0)
        );
        var figures = new NightFigures(whole, recording.Clock);
        (string Title, Func<VitalsRow, double> Read)[] lines =
        [
            .. Vital.All.Select(vital => ($"{vital.Title} ({vital.Unit})", vital.Read)),
            ("Cardiac quality (0 to 1)", row => row.Quality?.CardiacSqi ?? double.NaN),
            ("Respiratory quality (0 to 1)", row => row.Quality?.RespiratorySqi ?? double.NaN),
        ];
        object?[] strips =
        [
            findings.Hypnogram is { Spans.Count: > 0 } hypnogram ? figures.Stages(hypnogram, Stage.Wake) : null,
            body.Postures is [_, ..] postures ? figures.Postures(postures) : null,
            Enum.GetValues<BodyEventType>().Any(body.Reports) ? figures.Events(body) : null,
            .. lines.Where(line => vitals.Any(row => line.Read(row) > 0)).Select(line => figures.Vital(line.Title, vitals, line.Read)),
        ];
        var nights = findings.Bed?.Nights ?? [];
        var model = new
        {
            recording.Name,
            Facts = Length(whole.DurationS / 60)
                + (recording.Clock.Format(0) is { } start ? $" from {start.Replace('T', ' ')}" : "")
                + (findings.Bed?.Side is { } side ? $" · {Words.Of(side)} side" : ""),
            findings.Notes,
            Groups = (List<object>)
                [
                    .. nights
                        .Take(MaxNights)
                        .Select(night =>
                            Group($"In bed {Time(recording.Clock, night.StartS)} to {Time(recording.Clock, night.EndS)}", Tiles(night))
                        ),
                    .. findings.Bed is null && findings.Hypnogram is { Spans.Count: > 0 } stages
                        ? [Group("Sleep", Tiles(SleepSummary.Of(stages.Spans, 2)))]
                        : Array.Empty<object>(),
                    .. vitals.Any(row => row.HasAny)
                        ? [Group("Vitals", Vital.All.Select(vital => Tile(vital, vitals)))]
                        : Array.Empty<object>(),
                ],
            MoreNights = Math.Max(0, nights.Count - MaxNights),
            Figures = strips.OfType<object>().ToList(),
            Axis = recording.Clock.Kind == ClockKind.Elapsed ? "Hours from the start." : "Local time.",
        };
        using (stream)
        {
            stream.Write(Encoding.UTF8.GetBytes(Page.Render("night.liquid", recording.Name, model)));
        }
    }

    private static string Length(double minutes) =>
        minutes < 59.5
            ? Invariant($"{minutes:0} min")
            : Invariant($"{(int)Math.Round(minutes) / 60} h {(int)Math.Round(minutes) % 60:00} min");

    private static string Time(WallClock clock, double timeS) =>
        clock.Kind == ClockKind.Elapsed ? Length(timeS / 60) : Invariant($"{clock.At(timeS):HH:mm}");

    private static object Group(string title, IEnumerable<(string Label, string? Value, string? Detail)> tiles) =>
        new
        {
            Title = title,
            Tiles = tiles
                .Where(tile => tile.Value is not null)
                .Select(tile => new
                {
                    tile.Label,
                    tile.Value,
                    tile.Detail,
                })
                .ToList(),
        };

    private static string? Minutes(double? minutes) => minutes is { } known ? Length(known) : null;

    private static string? Number(double? value, string after = "") => value is null ? null : Invariant($"{value:0.#}{after}");

    private static (string, string?, string?) Tile(Vital vital, IReadOnlyList<VitalsRow> rows)
    {
        double[] known = [.. rows.Select(vital.Read).Where(double.IsFinite)];
        return (
            $"{vital.Title}, median",
            known.Length == 0 ? null : Number(known.Median(), " " + vital.Unit),
            Invariant($"given for {100.0 * known.Length / rows.Count:0}% of the time")
        );
    }

    private static (string, string?, string?)[] Tiles(SleepSummary night) =>
        [
            ("Total sleep", Minutes(night.TotalSleepMin), $"of {Length(night.TimeInBedMin)} scored"),
            ("Latency", Minutes(night.LatencyMin), "to the first sleep"),
            ("Wake after onset", Minutes(night.WasoMin), null),
            ("REM latency", Minutes(night.RemLatencyMin), "from sleep onset"),
        ];

    private static (string, string?, string?)[] Tiles(NightSummary night) =>
        [
            (
                "Time in bed",
                Minutes(night.InBedMin),
                night.BedExits == 0 ? null : $"{Words.Count(night.BedExits, "exit")}, {Length(night.OutOfBedMin)} out"
            ),
            ("Total sleep", Minutes(night.TotalSleepMin), night.UnscoredMin < 1 ? null : $"{Length(night.UnscoredMin)} unscored"),
            .. night
                .StagePercent.Where(stage => stage.Key != Stage.Sleep)
                .Select(stage =>
                    ($"Of it {Words.Of(stage.Key)}", Minutes(night.StageMin[stage.Key]), Number(stage.Value, "% of the sleep"))
                ),
            ("Efficiency", Number(night.EfficiencyPercent, "%"), null),
            ("Latency", Minutes(night.LatencyMin), "to 10 minutes of sleep"),
            ("REM latency", Minutes(night.RemLatencyMin), "from sleep onset"),
            ("Wake after onset", Minutes(night.WasoMin), night.Awakenings is { } count ? Words.Count(count, "awakening") : null),
            ("Postural shifts", Number(night.ShiftsPerHour, " an hour"), null),
            ("Snores", Number(night.Snores), Number(night.SnoringMinPerHour, " min an hour asleep")),
            ("AHI", Number(night.AhiAllEvents), night.SeverityInWords()),
            ("AHI, high confidence only", Number(night.Ahi), null),
            .. night.AhiByPosture.Select(posture =>
                (
                    $"AHI {Words.Of(posture.Key)}",
                    Number(posture.Value.AhiAllEvents),
                    (string?)$"{Number(posture.Value.Ahi)} of high confidence, in {Length(posture.Value.SleepMin)}"
                )
            ),
        ];
}
