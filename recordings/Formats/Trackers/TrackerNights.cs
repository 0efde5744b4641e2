using System.Collections.Concurrent;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>The nights of one source. A reference takes the sessions that share time with it, and no others.</summary>
internal sealed class TrackerNights : INightList
{
    /// <summary>Without a reference to say so, sessions this close are one night.</summary>
    private const double NightGapS = 2 * 3600;

    /// <summary>More than any two clocks' offsets differ by.</summary>
    private const double OffsetsApartS = 2 * 86_400;

    private readonly string path;
    private readonly ReadOptions options;
    private readonly List<TrackerSession> sessions;
    private readonly OrderedDictionary<string, List<TrackerSession>> nights = [];
    private readonly ConcurrentDictionary<TrackerTime, string> takenBy = [];

    public TrackerNights(string path, ReadOptions options, List<TrackerSession> sessions, bool isReference)
    {
        (this.path, this.options, this.sessions) = (path, options, sessions);
        var runs = TrackerSession.Runs(sessions, session => new Interval(session.Start.S, session.EndS), NightGapS).ToList();
        foreach (var run in runs)
        {
            // A traveller can start two nights at one local time.
            string name = isReference && runs.Count == 1 ? "" : run[0].Name;
            nights.Add(nights.ContainsKey(name) ? Invariant($"{name}-{nights.Count}") : name, run);
        }

        Names = [.. nights.Keys];
    }

    public IReadOnlyList<string> Names { get; }

    public bool HasStages => sessions[0].Spans.Count > 0;

    public static TrackerNights Of(TrackerLog log, bool isReference) =>
        new(log.Path, log.Options, TrackerSources.Choose(TrackerSources.Of(log), log).Sessions, isReference);

    public bool Has(string name) => nights.ContainsKey(name);

    public StagedRecording AnchorOf(string name)
    {
        var night = nights[name];
        var (start, extent) = (night[0].Start, new Interval(0, night.Max(session => session.EndS) - night[0].Start.S));
        var changes = night.SelectMany(session =>
            session
                .OffsetChanges.Prepend((FromS: 0, Offset: session.Start.Offset ?? TimeSpan.Zero))
                .Select(change => (FromS: change.FromS + session.Start.S - start.S, change.Offset))
        );
        var clock =
            start.Offset is null ? start.ToClock()
            : options.TimeZone is { } zone ? WallClock.InZone(start.Time, zone, extent.EndS)
            : new WallClock(
                start.Time,
                changes.OrderBy(change => change.FromS).SkipWhile(one => one.Offset == start.Offset),
                ClockKind.WithOffset
            );
        var hypnogram = JoinedNight.Of(Placed(night, 0), extent).Hypnogram
            ?? new Hypnogram(StageTable.DefaultEpochS, [new StageSpan(0, extent.EndS, Stage.Unscored)]);
        return new StagedRecording(name, hypnogram, StageTiming.Clock, clock)
        {
            HasOnlyTotals = night[0] is { Spans.Count: 0, Totals: not null },
            Subject = name.Length == 0 ? "" : FileNames.Stem(Path.TrimEndingDirectorySeparator(path)),
        };
    }

    /// <summary>The night with the greatest overlap; failing that any, since <see cref="For"/> goes by the time and says why.</summary>
    public string Choose(StagedRecording anchor, string? subject, IEnumerable<string> aliases)
    {
        var extent = anchor.Hypnogram.Extent;
        var shared = anchor.Clock is { Kind: >= ClockKind.Local } clock ? Overlapping(clock, extent, options with { Warn = _ => { } }) : [];
        var best = shared.Count > 0 ? shared.MaxBy(one => one.Time.OverlapS(extent)).Session : sessions[0];
        return nights.First(night => night.Value.Exists(session => ReferenceEquals(session, best))).Key;
    }

    public Findings For(string name, StagedRecording anchor)
    {
        var extent = anchor.Hypnogram.Extent;
        var placed =
            anchor.Clock is not { Kind: >= ClockKind.Local } clock ? WithNoDate(anchor)
            : extent.DurationS > 0 ? Overlapping(clock, extent, options)
            : OnTheDayOf(clock);
        if (placed.Count > 0)
        {
            if (placed.Exists(one => takenBy.GetOrAdd(one.Session.Start, anchor.Subject) != anchor.Subject))
            {
                options.Warn($"{options.NameOf(path)}: one sleep is paired with several subjects, but an export is one person's");
            }

            return JoinedNight.Of(placed, extent.DurationS > 0 ? extent : new Interval(placed[0].StartS, placed.Max(one => one.Time.EndS)));
        }

        var nearest = sessions.MinBy(session => anchor.Clock is { } own ? Math.Abs((session.Start.Time - own.Start).TotalSeconds) : 0)!;
        return new Findings
        {
            IsAbsent = true,
            SleepEvents = [],
            Notes =
            [
                $"the export has no sleep during the recording from {anchor.Clock?.Format(extent.StartS)}; "
                    + $"its nearest starts at {nearest.Name}",
            ],
        };
    }

    private static List<PlacedSession> Placed(List<TrackerSession> night, double startS) =>
        night.ConvertAll(session => new PlacedSession(session, startS + session.Start.S - night[0].Start.S));

    private List<PlacedSession> Overlapping(WallClock clock, Interval extent, ReadOptions reading)
    {
        var near = extent.Shift((clock.Start - DateTimeOffset.UnixEpoch).TotalSeconds).Widen(OffsetsApartS);
        var quiet = reading with { Warn = _ => { } };
        var found = sessions.FindAll(session => session.Start.S < near.EndS && session.EndS > near.StartS);
        var overlapping = found.FindAll(session =>
            new PlacedSession(session, StagePairing.SecondsBetween(clock, session.Start.ToClock(), quiet)).Time.OverlapS(extent) > 0
        );

        // One session is placed by the clocks and the rest from it, which keeps them apart by real time when the offset changes.
        double firstS = overlapping.Concat(found).FirstOrDefault() is { } first
            ? StagePairing.SecondsBetween(clock, first.Start.ToClock(), reading)
            : 0;
        return Placed(overlapping, firstS);
    }

    private List<PlacedSession> OnTheDayOf(WallClock clock)
    {
        var day = clock.NoonToNoon(clock.NightOf(0));
        options.Warn(
            "the reference gives a night no length, so it is paired with the longest sleep from noon on its date to the next noon"
        );
        return TrackerSession
            .Runs(Overlapping(clock, day, options), one => one.Time, NightGapS)
            .Where(night => day.Contains(new Interval(night[0].StartS, night[^1].Time.EndS).MiddleS))
            .MaxBy(night => night.Sum(one => one.Session.DurationS))
            ?? [];
    }

    private List<PlacedSession> WithNoDate(StagedRecording anchor)
    {
        if (Names is not [var only])
        {
            throw anchor.Clock is { Kind: ClockKind.TimeOfDay }
                ? StagePairing.NoDate(path, Names.Count)
                : new InputException(
                    path,
                    $"found the nights {Words.Some(Names, 3)}, and the other side has no clock to choose by. Put its start in a "
                        + $"{FolderManifest.FileName} beside it, as {{\"start\": \"2026-03-02T22:30:00+01:00\"}}"
                );
        }

        // Totals need no place in time.
        if (sessions[0].Totals is not null && !HasStages)
        {
            return Placed(sessions, anchor.Hypnogram.Extent.StartS);
        }

        var own = AnchorOf(only);
        double startS = StagePairing.OnClockOf(anchor, own, path, options).Extent.StartS - own.Hypnogram.Extent.StartS;
        return Placed(sessions, startS).FindAll(one => one.Time.OverlapS(anchor.Hypnogram.Extent) > 0 || anchor.Hypnogram.Spans.Count == 0);
    }
}
