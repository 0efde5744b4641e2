using SleepBench.Recordings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Metrics;

/// <summary>What was known when: how late answers came, how often they were changed, and how far a detector looks ahead.</summary>
internal static class LiveMetrics
{
    private const double Percentile = 0.95;
    private static readonly Scale Seconds = Scale.Error("s", 5);
    private static readonly Prerequisite Live = new(score => score.Live is not null, "the detector is not live");
    private static readonly Prerequisite Cut = new(score => score.Lookahead is not null, "it could not be run on cut nights");

    private static readonly Table[] OfSpans =
    [
        new("epochs", "epochs", FindingsTable.Epochs, [LiveTrack.Epochs]),
        new("vitals", "vitals", FindingsTable.Vitals, [LiveTrack.HeartRate, LiveTrack.BreathingRate, LiveTrack.Sdnn]),
        new("postures", "postures", FindingsTable.Postures, [LiveTrack.Postures]),
        new("apnea_minutes", "apnea minutes", FindingsTable.ApneaMinutes, [LiveTrack.ApneaMinutes]),
    ];

    private static readonly Table Beats = new("beats", "beats", FindingsTable.Beats, [LiveTrack.Beats]);
    private static readonly Table Events = new("events", "events", FindingsTable.Events, [LiveTrack.Events]);
    private static readonly Table Edges = new("submission", "onsets and wakeups", FindingsTable.Submission, [LiveTrack.Edges]);

    public static IEnumerable<Metric> All =>
        [
            .. OfSpans.Append(Beats).Select(Latency),
            Latency(new("heart_rate", "heart rate", FindingsTable.Vitals, [LiveTrack.HeartRate])),
            Latency(Events, live => live.TrueTypes.Length > 0, _ => true),
            Latency(
                Events with
                {
                    Name = "apnea",
                    Title = "apneas and hypopneas",
                },
                live => live.TrueTypes.Intersect(EventKind.Pauses.Types).Any(),
                type => EventKind.Pauses.Types.Contains((BodyEventType)type)
            ),
            Latency(Edges, live => live.HasTrueEdges, _ => true),
            Response("first_vitals", "Time to a heart rate after lying down", FindingsTable.Vitals, live => live.AfterLyingDown),
            Response("after_movement", "Time to a heart rate after a change of posture", FindingsTable.Vitals, live => live.AfterMovement),
            Response("bed_exit", "Time to notice a bed exit", FindingsTable.Events, live => live.ToBedExit),
            .. OfSpans.Select(Revisions),
            .. OfSpans.Concat([Beats, Events, Edges]).Select(Lookahead),
        ];

    public static bool AsksForCuts(string metric) => MetricCatalog.Find(metric)?.Needs == Cut;

    private static Metric Latency(Table table) =>
        OfTime(
            $"latency.{table.Name}",
            $"Latency of {table.Title}",
            Seconds with
            {
                Lowest = double.NegativeInfinity,
            },
            table,
            live => live.Chosen,
            AtPercentile
        );

    private static Metric Revisions(Table table) =>
        OfTime(
            $"revisions.{table.Name}",
            $"Share of {table.Title} changed later",
            Scale.BadShare,
            table,
            live => live.First,
            rows => new Reading(
                rows.Where(row => row.Answer.WasChanged).Sum(row => row.Weight) / rows.Sum(row => row.Weight),
                Coverage.Complete(0)
            )
        );

    // Each answer weighs as much as the reference's time that it is of.
    private static Metric OfTime(
        string name,
        string title,
        Scale scale,
        Table table,
        Func<LiveScore, AnswerTimes> times,
        Func<List<Weighed>, Reading> read
    ) => new(name, title, scale, table.Reads, scores =>
        {
            var (askedS, answeredS, rows) = (0.0, 0.0, new List<Weighed>());
            foreach (var score in scores.Where(Live.Holds))
            {
                var asked = table.Tracks.Select(track => score.Live!.Asked[track].And(score.Window)).ToList();
                var answers = table.Tracks.Select(track => times(score.Live!)[track]).ToList();
                var whole = new TimeSet(asked.SelectMany(time => time.Spans));
                askedS += whole.DurationS;
                answeredS += whole.And(new TimeSet(answers.SelectMany(track => track).Select(one => one.Time))).DurationS;
                rows.AddRange(
                    asked
                        .Zip(answers)
                        .SelectMany(track => track.Second.Select(one => new Weighed(score.Recording, one, track.First.CoveredS(one.Time))))
                );
            }

            rows.RemoveAll(row => row.Weight <= 0);
            var coverage = new Coverage(askedS, answeredS);
            return askedS <= 0 ? null
                : rows.Count == 0 ? new Reading(null, coverage)
                : read(rows) with { Coverage = coverage };
        })
    { Needs = Live };

    private static Metric Latency(Table table, Func<LiveScore, bool> isInTheReference, Func<double, bool> isOfType) =>
        new($"latency.{table.Name}", $"Latency of {table.Title}", Seconds with { Lowest = double.NegativeInfinity }, table.Reads, scores =>
        {
            List<Weighed> rows =
            [
                .. from score in scores.Where(Live.Holds)
                from one in score.Live!.Chosen[table.Tracks[0]]
                where isOfType(one.Value) && score.Window.Contains(one.Time.MiddleS)
                select new Weighed(score.Recording, one, 1),
            ];
            return rows.Count > 0 ? AtPercentile(rows) with { Coverage = Complete(scores) }
                : scores.Any(score => score is { Live: { } live, Window.IsAll: true } && isInTheReference(live))
                    ? new Reading(null, Complete(scores))
                : null;
        })
        { Needs = Live };

    private static Metric Response(string name, string title, FindingsTable reads, Func<LiveScore, Response[]> read) =>
        new($"response.{name}", title, Seconds, reads, scores =>
        {
            List<Weighed> rows =
            [
                .. from score in scores.Where(Live.Holds)
                from one in read(score.Live!)
                where score.Window.Contains(one.AtS)
                select new Weighed(
                    score.Recording,
                    new TimedAnswer(new Interval(one.AtS, one.AtS), 0, one.AtS + one.TookS, Math.Round(one.TookS, 3)),
                    1
                ),
            ];
            return rows.Count == 0 ? null : AtPercentile(rows) with { Coverage = Complete(scores) };
        })
        { Needs = Live };

    private static Metric Lookahead(Table table) =>
        new($"lookahead.{table.Name}", $"How far {table.Title} look ahead, at least", Seconds, table.Reads, scores =>
        {
            var peeks = (
                from score in scores.Where(Cut.Holds)
                from track in score.Lookahead!
                where table.Tracks.Contains(track.Key)
                select (Peek: track.Value, score.Recording)
            ).ToList();
            var (furthest, recording) = peeks.DefaultIfEmpty().MaxBy(one => one.Peek.AheadS);
            return scores.Any(Cut.Holds)
                ? new Reading(peeks.Count == 0 ? null : furthest.AheadS, Coverage.Complete(0))
                {
                    At = furthest.AheadS > 0 ? new RecordingTime(recording, furthest.AtS) : null,
                }
                : null;
        })
        { Needs = Cut, IsOfWholeNights = true };

    private static Coverage Complete(IReadOnlyList<RecordingScore> scores) =>
        Coverage.Complete(scores.Where(Live.Holds).Sum(score => score.Live!.Asked[LiveTrack.ApneaMinutes].And(score.Window).DurationS));

    // The nearest rank, so that the figure is one that occurred.
    private static Reading AtPercentile(List<Weighed> rows)
    {
        if (rows.Where(row => row.Answer.IsAGuess).Sum(row => row.Weight) > (1 - Percentile) * rows.Sum(row => row.Weight))
        {
            return new Reading(null, Coverage.Complete(0))
            {
                WhyUndefined =
                    "its rows are of time that it had not yet been fed. Give each the start of the signal that it was measured on",
            };
        }

        double left = (Percentile * rows.Sum(row => row.Weight)) - 1e-9;
        var found = rows.OrderBy(row => row.Answer.LatencyS).First(row => (left -= row.Weight) <= 0);
        return new Reading(found.Answer.LatencyS, Coverage.Complete(0))
        {
            At = new RecordingTime(found.Recording, found.Answer.Time.StartS),
        };
    }

    private sealed record Table(string Name, string Title, FindingsTable Reads, LiveTrack[] Tracks);

    private readonly record struct Weighed(string Recording, TimedAnswer Answer, double Weight);
}
