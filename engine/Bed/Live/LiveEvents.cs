using SleepBench.Engine.Bed.Results;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Live;

/// <summary>
/// Gives postures, events and apnea minutes at the last moment that their delay allows, so that each is judged on as much as can be known.
/// Only a bed exit is given at once, and again as it grows.
/// </summary>
internal sealed class LiveEvents(BedDetector options)
{
    // An event's end can move a little from one look to the next. Looks overlap by this, so that it does not fall between two.
    private const double OverlapS = 5;

    private readonly List<BodyEvent> movements = [];
    private readonly List<BodyEvent> snores = [];
    private readonly List<Interval> exits = [];
    private double givenUntilS;
    private int minutes;

    /// <summary>The apneas and hypopneas that were given.</summary>
    public List<BodyEvent> Pauses { get; } = [];

    /// <param name="recent">The last minutes.</param>
    /// <param name="presence">Up to their end.</param>
    /// <param name="calls">The stages up to their end, as far as they are known.</param>
    /// <param name="isLast">Whether the signals have ended.</param>
    public List<LiveRow> Due(RecentNight recent, LivePresence presence, IReadOnlyList<EpochCall> calls, bool isLast)
    {
        double nextLookS = ((recent.EndEpoch + 1) * EpochAnalysis.EpochS) + LiveBed.WaitS;
        var due = new Interval(givenUntilS, isLast ? recent.EndS : Math.Max(0, nextLookS - options.EventDelay.TotalSeconds));
        givenUntilS = due.EndS;
        IEnumerable<BodyEvent> Pending(IEnumerable<BodyEvent> found, List<BodyEvent> given) =>
            found
                .Select(one => one with { Time = one.Time.Shift(recent.OriginS) })
                .Where(one => one.Time.EndS >= due.StartS && (given.Count == 0 || one.Time.StartS >= given[^1].Time.EndS));
        List<LiveRow> rows = [];
        void Give(IEnumerable<BodyEvent> found, List<BodyEvent> given)
        {
            foreach (var one in Pending(found, given).Where(one => one.Time.EndS < due.EndS + OverlapS))
            {
                given.Add(one);
                rows.Add(LiveRow.Of(one));
            }
        }

        var night = recent.Night;
        var pauses = night.Pauses.FindAll(pause =>
            !BedFindings.IsWakingBreath(options, calls, pause.Time.Shift(recent.OriginS), recent.EndS)
        );
        Give(night.Movements.Where(one => one.Type != BodyEventType.BedExit), movements);
        Give(night.Snores, snores);
        Give(pauses, Pauses);
        rows.AddRange(Exits(presence));
        rows.AddRange(Postures(recent, due));
        for (; isLast ? minutes * LiveRow.MinuteS < due.EndS : (minutes + 1) * LiveRow.MinuteS < due.EndS; minutes++)
        {
            var minute = new Interval(0, LiveRow.MinuteS).Shift(minutes * LiveRow.MinuteS);
            var near = Pauses.Overlapping(minute, one => one.Time).Concat(Pending(pauses, Pauses));
            rows.Add(LiveRow.ApneaMinute(minute.StartS, IsApneic(recent, minute, near)));
        }

        return rows;
    }

    private static IEnumerable<LiveRow> Postures(RecentNight recent, Interval due) =>
        from span in recent.Night.Postures.Spans
        let time = span.Time.Shift(recent.OriginS)
        where time.OverlapS(due) > 0
        select LiveRow.Lying(Math.Max(time.StartS, due.StartS), time.OverlapS(due), span.Pose.Posture);

    // A minute with no pause is called only if it could be screened.
    private static bool? IsApneic(RecentNight recent, Interval minute, IEnumerable<BodyEvent> pauses)
    {
        var inRecent = minute.Shift(-recent.OriginS);
        bool? apneic = VitalsDefinition.ApneaMinutes(
            pauses.Select(one => one with { Time = one.Time.Shift(-minute.StartS) }),
            recent.Night.Presence.Present.SeenFrom(inRecent),
            minute.DurationS
        )[0];
        return apneic == true || recent.Night.Depth.Covers(inRecent) ? apneic : null;
    }

    private IEnumerable<LiveRow> Exits(LivePresence presence)
    {
        for (int index = Math.Max(0, exits.Count - 1); index < presence.Exits.Count; index++)
        {
            var exit = presence.Exits[index];
            if (index == exits.Count || exits[index] != exit)
            {
                exits.RemoveRange(index, exits.Count - index);
                exits.Add(exit);
                yield return LiveRow.Happening(exit.StartS, exit.DurationS, BodyEventType.BedExit);
            }
        }
    }
}
