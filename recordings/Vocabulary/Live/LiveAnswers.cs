namespace SleepBench.Recordings;

/// <summary>Gathers a live detector's rows as they come, and makes findings of its first answers and of its final ones.</summary>
internal sealed class LiveAnswers
{
    public const int FreeRows = 100_000;
    public const int MostRowsASecond = 25;

    // Rows are kept minute by minute, so one stray time would fill the memory.
    private const double FarthestS = 31 * 86_400;

    private readonly Dictionary<LiveTrack, List<StampedCell>> spans = [];
    private readonly Dictionary<(LiveTrack Track, double Type, double StartS), (Moment First, Moment Last)> moments = [];
    private readonly HashSet<LiveTrack> given = [];
    private (NightIndices? First, NightIndices? Last) indices;
    private long rows;
    private long early;

    /// <exception cref="LiveException">There are too many.</exception>
    public void Add(double givenS, IEnumerable<LiveRow> answer)
    {
        foreach (var row in answer)
        {
            if (++rows > FreeRows + (MostRowsASecond * givenS))
            {
                throw new LiveException(
                    Invariant($"it floods: it has given over {FreeRows:N0} rows, and {MostRowsASecond} more for each second of signal")
                );
            }

            given.UnionWith(row.Declared is { } declared ? [declared] : []);
            indices = (indices.First ?? row.Indices, row.Indices ?? indices.Last);
            early += row.Cells.Any(cell => cell.Time.StartS >= givenS && cell.Time.EndS > givenS) ? 1 : 0;
            foreach (var cell in row.Cells)
            {
                Add(givenS, cell);
            }
        }
    }

    /// <summary>The final answers, which hold the first.</summary>
    public Findings ToFindings()
    {
        var histories = spans.ToDictionary(track => track.Key, track => new TrackHistory(track.Value));
        var ordered = moments.OrderBy(one => one.Key.StartS).ThenBy(one => one.Key.Type).Select(one => one.Value).ToList();
        var first = Tables(histories, history => history.First, ordered.ConvertAll(one => one.First), indices.First);
        return Tables(histories, history => history.Final, ordered.ConvertAll(one => one.Last), indices.Last) with
        {
            FirstAnswers = first,
            Notes =
                early == 0 ? [] : [$"{Settings.Words.Count(early, "row")} came before any of their time had been fed, so they are guesses"],
        };
    }

    // The slowest beat of each 30 s stands for them all, which keeps a night's times small.
    private static TimedAnswer[] TimesOf(IGrouping<LiveTrack, Moment> track)
    {
        var answers = track.Select(one => new TimedAnswer(one.Cell.Time, one.Cell.Value, one.GivenS, one.LatencyS));
        var rows = answers.GroupBy(one =>
            new Interval(0, VitalsRow.LengthS).Shift(Math.Floor(one.Time.StartS / VitalsRow.LengthS) * VitalsRow.LengthS)
        );
        return track.Key == LiveTrack.Beats
            ? [.. rows.Select(row => row.MaxBy(one => one.LatencyS) with { Time = row.Key })]
            : [.. answers];
    }

    // As in a findings folder, a row of the reference takes the answer that holds its middle.
    private static List<VitalsRow> VitalsOf(AnswerTimes times)
    {
        const double RowS = VitalsRow.LengthS;
        double ValueAt(LiveTrack track, double timeS) =>
            times[track]
                .Overlapping(new Interval(timeS, timeS + 1e-6), one => one.Time)
                .Select(one => one.Value)
                .FirstOrDefault(double.NaN);
        return
        [
            .. ((LiveTrack[])[LiveTrack.HeartRate, LiveTrack.BreathingRate, LiveTrack.Sdnn])
                .SelectMany(track => times[track])
                .Select(one => (Math.Ceiling((one.Time.StartS / RowS) - 0.5) + 0.5) * RowS)
                .Distinct()
                .Order()
                .Select(middleS => new VitalsRow(
                    middleS - (RowS / 2),
                    ValueAt(LiveTrack.HeartRate, middleS),
                    ValueAt(LiveTrack.BreathingRate, middleS),
                    ValueAt(LiveTrack.Sdnn, middleS)
                )),
        ];
    }

    private static List<PostureSpan> PosturesOf(AnswerTimes times)
    {
        List<PostureSpan> joined = [];
        foreach (var one in times[LiveTrack.Postures])
        {
            var pose = new Pose((Posture)one.Value, IsFetal: false);
            if (joined is [.., var last] && last.Pose == pose && last.Time.EndS == one.Time.StartS)
            {
                joined[^1] = last with { Time = last.Time with { EndS = one.Time.EndS } };
            }
            else
            {
                joined.Add(new PostureSpan(one.Time, pose, KnowsCurl: false));
            }
        }

        return joined;
    }

    private static bool?[] MinutesOf(IReadOnlyList<TimedAnswer> calls)
    {
        var minutes = new bool?[calls is [.., var last] ? (int)(last.Time.EndS / LiveRow.MinuteS) : 0];
        foreach (var call in calls)
        {
            minutes[(int)(call.Time.StartS / LiveRow.MinuteS)] = call.Value == 1;
        }

        return minutes;
    }

    private void Add(double givenS, LiveCell cell)
    {
        if (cell.Time.StartS < -FarthestS || cell.Time.EndS > givenS + FarthestS)
        {
            throw new LiveException(
                Invariant($"it gave a row from {cell.Time.StartS} to {cell.Time.EndS} s, over {FarthestS / 86_400} days outside ")
                    + "what it has been fed; expected seconds from the first sample"
            );
        }

        given.Add(cell.Track);
        if (cell.Track is LiveTrack.Events or LiveTrack.Beats or LiveTrack.Edges)
        {
            var (key, moment) = ((cell.Track, cell.Value, cell.Time.StartS), new Moment(cell, givenS));
            moments[key] =
                !moments.TryGetValue(key, out var known) ? (moment, moment)
                : known.Last.Cell == cell ? known
                : (known.First, moment);
        }
        else
        {
            spans.TryAdd(cell.Track, []);
            spans[cell.Track].Add(new StampedCell(cell.Time, cell.Value, givenS));
        }
    }

    private Findings Tables(
        Dictionary<LiveTrack, TrackHistory> histories,
        Func<TrackHistory, TimedAnswer[]> choose,
        List<Moment> chosen,
        NightIndices? stated
    )
    {
        var times = new AnswerTimes(
            histories
                .Select(track => (track.Key, choose(track.Value)))
                .Concat(chosen.GroupBy(one => one.Cell.Track).Select(track => (track.Key, TimesOf(track))))
                .ToDictionary()
        );
        IEnumerable<LiveCell>? Cells(LiveTrack track) =>
            given.Contains(track) ? chosen.Select(one => one.Cell).Where(cell => cell.Track == track) : null;
        var beatsS = Cells(LiveTrack.Beats)?.Select(cell => cell.Time.StartS).ToList();
        bool hasVitals = given.Overlaps([LiveTrack.HeartRate, LiveTrack.BreathingRate, LiveTrack.Sdnn]);
        var body = new BodyFindings(
            beatsS,
            hasVitals ? VitalsOf(times)
                : beatsS is null ? null
                : VitalsReadings.OfBeats(beatsS, 0),
            given.Contains(LiveTrack.Postures) ? PosturesOf(times) : null,
            Cells(LiveTrack.Events)?.Select(cell => cell.Event!.Value).ToList(),
            given.Contains(LiveTrack.ApneaMinutes) ? MinutesOf(times[LiveTrack.ApneaMinutes]) : null
        )
        {
            Indices = stated,
        };
        return new Findings
        {
            Times = times,
            Hypnogram = spans.TryGetValue(LiveTrack.Epochs, out var epochs)
                ? new Hypnogram(
                    epochs.CountBy(epoch => Math.Round(epoch.Time.DurationS, 3)).MaxBy(length => (length.Value, -length.Key)).Key,
                    times[LiveTrack.Epochs].Select(one => new StageSpan(one.Time.StartS, one.Time.EndS, (Stage)one.Value))
                )
                : null,
            SleepEvents = Cells(LiveTrack.Edges)
                ?.Select(cell => new SleepEvent((SleepEventType)cell.Value, cell.Time.StartS, cell.Score))
                .ToList(),
            Body = stated is null && given.IsSubsetOf([LiveTrack.Epochs, LiveTrack.Edges]) ? null : body,
        };
    }

    /// <summary>An event, a beat, an onset or a wakeup. A later one of the same type and start takes its place.</summary>
    private readonly record struct Moment(LiveCell Cell, double GivenS)
    {
        public double LatencyS => Math.Round(GivenS - Cell.Time.EndS, 6);
    }
}
