using System.Numerics;
using SleepBench.Engine.Bed.Motion;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Night;

/// <summary>The night's postures, and its movements by kind.</summary>
internal sealed class Movements
{
    private const double LongestLullS = 0.5;
    private const double LongestUnstableS = 120;
    private const double TurnRatio = 4;

    private readonly BedDetector options;
    private readonly Observations seen;

    public Movements(BedDetector options, Observations seen, Presence presence, IReadOnlyList<Interval> moving)
    {
        this.options = options;
        this.seen = seen;
        Postures = FindPostures(presence, moving);

        // Getting in or out belongs to the exit.
        var transfers = SleepPeriods.Join(presence.Absent.Select(time => time.Widen(4)), 0);
        Events =
        [
            .. moving
                .Where(time => presence.Possible.CoveredS(time) > 0 && transfers.CoveredS(time) == 0)
                .Select(time => Classify(time, moving))
                .Concat(presence.Absent.Where(time => time.StartS > 0).Select(time => new BodyEvent(BodyEventType.BedExit, time, "")))
                .OrderBy(one => one.Time.StartS),
        ];
    }

    public List<PostureSpan> Postures { get; }

    public List<BodyEvent> Events { get; }

    /// <summary>The stretches above the threshold.</summary>
    public static List<Interval> Find(BedDetector options, Observations seen) =>
        SleepPeriods
            .Join(
                Runs.Where(Math.Min(seen.Movement.Count, (int)(seen.DurationS / Observations.TickS)), tick => seen.Movement[tick] > 1)
                    .Select(run => new Interval(run.Start * Observations.TickS, run.End * Observations.TickS)),
                LongestLullS
            )
            .FindAll(time => time.DurationS >= options.ShortestMovement.TotalSeconds);

    public Posture? PostureAt(double timeS) =>
        Postures
            .Overlapping(new Interval(timeS, timeS + 0.001), span => span.Time)
            .Select(span => (Posture?)span.Pose.Posture)
            .FirstOrDefault();

    private BodyEvent Classify(Interval time, IReadOnlyList<Interval> moving)
    {
        double peak = seen.Movement.GetRange((int)(time.StartS / Observations.TickS), (int)(time.DurationS / Observations.TickS)).Max();
        bool isLong = time.DurationS > options.LongestMovement.TotalSeconds;
        var before = NearestLie((int)(time.StartS / ImuLane.WindowS) - 1, -1);
        var after = NearestLie((int)Math.Ceiling(time.EndS / ImuLane.WindowS), 1);

        // Of the movements between two postures, the longest made the change. A piezo cannot see a posture, so there a long and
        // strong movement stands in for a turn.
        bool isShift =
            before is { } from && after is { } to
                ? Vector3.Dot(from.Lie.Direction, to.Lie.Direction) <= double.CosPi(options.ShiftDeg / 180)
                    && moving.Overlapping(new Interval(from.AtS, to.AtS), one => one).MaxBy(one => one.DurationS) == time
                : isLong && peak > TurnRatio;
        var detail = new EventDetail
        {
            Intensity = peak,
            Posture = before?.Lie.Pose?.Posture,
            ToPosture = isShift ? after?.Lie.Pose?.Posture : null,
        };
        return new BodyEvent(
            isShift ? BodyEventType.PosturalShift : BodyEventType.MicroMovement,
            time,
            isLong && !isShift ? "sustained" : "",
            detail
        );
    }

    private (Lie Lie, double AtS)? NearestLie(int window, int step)
    {
        for (int count = 0; count < 6; count++, window += step)
        {
            if (seen.Lies.ElementAtOrDefault(window) is { } lie)
            {
                return (lie, (window + 0.5) * ImuLane.WindowS);
            }
        }

        return null;
    }

    // A posture lasts through unstable windows, and changes in the middle of the movement between two stable ones.
    private List<PostureSpan> FindPostures(Presence presence, IReadOnlyList<Interval> moving)
    {
        List<(Interval Time, Pose? Pose)> spans = [];
        foreach (var (window, lie) in seen.Lies.Index().Where(window => window.Item is not null))
        {
            var time = new Interval(window * ImuLane.WindowS, (window + 1) * ImuLane.WindowS);
            var between = new Interval(spans.Count == 0 ? 0 : spans[^1].Time.EndS, time.StartS);
            if (between.DurationS > LongestUnstableS || spans.Count == 0)
            {
                spans.Add((time, lie!.Value.Pose));
            }
            else if (spans[^1].Pose == lie!.Value.Pose)
            {
                spans[^1] = (spans[^1].Time with { EndS = time.EndS }, lie.Value.Pose);
            }
            else
            {
                double changeS = Math.Clamp(
                    moving.Overlapping(between, one => one).DefaultIfEmpty(between).MaxBy(one => one.DurationS).MiddleS,
                    between.StartS,
                    between.EndS
                );
                spans[^1] = (spans[^1].Time with { EndS = changeS }, spans[^1].Pose);
                spans.Add((time with { StartS = changeS }, lie.Value.Pose));
            }
        }

        return
        [
            .. spans
                .Where(span => span.Pose is not null)
                .SelectMany(span =>
                    presence
                        .Possible.Overlapping(span.Time, time => time)
                        .Select(time => new PostureSpan(
                            new Interval(Math.Max(time.StartS, span.Time.StartS), Math.Min(time.EndS, span.Time.EndS)),
                            span.Pose!.Value,
                            options.Forest is not null
                        ))
                ),
        ];
    }
}
