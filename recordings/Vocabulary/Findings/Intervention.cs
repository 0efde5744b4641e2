namespace SleepBench.Recordings;

internal enum BaseApi
{
    /// <summary><c>POST /bedframe/setangle</c>.</summary>
    Bedframe,

    /// <summary>free-sleep's <c>/api/base-control</c>.</summary>
    FreeSleep,
}

/// <summary>An adjustable bed.</summary>
internal interface IBedBase
{
    /// <summary>No call may ask for more, whatever the settings.</summary>
    const double HighestDeg = 30;

    /// <summary>Asks once for the head of the bed to move. It never throws: the result is null, or why the bed did not move.</summary>
    Task<string?> MoveAsync(double fromDeg, double toDeg, Side side);
}

/// <summary>One move of the bed against snoring, and what followed. Null is unknown.</summary>
internal sealed record Intervention(double StartS, double AngleDeg)
{
    private const double CompareS = 600;
    private const double QuietS = 180;
    private const int SpellSnores = 4;

    public double? SnoresPerHourBefore { get; init; }

    public double? SnoresPerHourAfter { get; init; }

    public double? ApneasPerHourBefore { get; init; }

    public double? ApneasPerHourAfter { get; init; }

    /// <summary>
    /// Until three quiet minutes began; null if the bed moved again, or the sleeper turned or left, before they were over.
    /// </summary>
    public double? ResolvedAfterS { get; init; }

    /// <summary>Whether the snoring came back at this angle once it had resolved.</summary>
    public bool? Recurred { get; init; }

    public static double? SmallestEffectiveDeg(IEnumerable<Intervention> moves) =>
        moves.Where(move => move is { AngleDeg: > 0, ResolvedAfterS: not null, Recurred: false }).Min(move => (double?)move.AngleDeg);

    /// <summary>
    /// Fills in each move from the ten minutes on either side of it. Where snores have severities, only severe ones must stop.
    /// </summary>
    public static List<Intervention> Assess(IReadOnlyList<Intervention> moves, BodyFindings? body, double endS)
    {
        var snores = body?.Events?.Where(one => one.Type == BodyEventType.Snore).ToList() ?? [];
        bool isGraded = snores.Exists(one => one.Kind is "mild" or "moderate" or "severe");
        double[] loudS = [.. snores.Where(one => !isGraded || one.Kind == "severe").Select(one => one.Time.StartS)];
        double? PerHour(BodyEventType told, Func<BodyEvent, bool> counts, Interval window) =>
            body?.Reports(told) == true && window.DurationS >= 60
                ? Math.Round(body.Events!.Count(one => counts(one) && window.Contains(one.Time.StartS)) * 3600 / window.DurationS, 1)
                : null;
        return
        [
            .. moves.Select(
                (move, index) =>
                {
                    var before = new Interval(Math.Max(move.StartS - CompareS, index > 0 ? moves[index - 1].StartS : 0), move.StartS);
                    var held = new Interval(move.StartS, index + 1 < moves.Count ? moves[index + 1].StartS : endS);
                    var after = held with { EndS = Math.Min(held.EndS, held.StartS + CompareS) };
                    double[] laterS = [.. loudS.Within(held, timeS => timeS)];
                    double quietFromS = laterS.Aggregate(move.StartS, (lastS, timeS) => timeS - lastS < QuietS ? timeS : lastS);
                    var tested = new Interval(move.StartS, quietFromS + QuietS);
                    bool isResolved =
                        body?.Reports(BodyEventType.Snore) == true
                        && tested.EndS <= held.EndS
                        && !(
                            body.Postures?.Where(span => span.Pose.Posture == Posture.Supine).Sum(span => span.Time.OverlapS(tested))
                            < 0.9 * tested.DurationS
                        );
                    return move with
                    {
                        SnoresPerHourBefore = PerHour(BodyEventType.Snore, one => one.Type == BodyEventType.Snore, before),
                        SnoresPerHourAfter = PerHour(BodyEventType.Snore, one => one.Type == BodyEventType.Snore, after),
                        ApneasPerHourBefore = PerHour(BodyEventType.Apnea, one => one.IsBreathingPause, before),
                        ApneasPerHourAfter = PerHour(BodyEventType.Apnea, one => one.IsBreathingPause, after),
                        ResolvedAfterS = isResolved ? Math.Round(quietFromS - move.StartS, 1) : null,
                        Recurred = isResolved ? laterS.Count(timeS => timeS > quietFromS) >= SpellSnores : null,
                    };
                }
            ),
        ];
    }
}
