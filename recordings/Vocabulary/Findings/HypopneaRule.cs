namespace SleepBench.Recordings;

/// <summary>
/// The AASM's two rules for hypopneas (Berry et al. 2012). One counts if a fall of 3 points or an arousal follows it, or under the stricter
/// rule only with a fall of 4. The AASM does not say how soon; the windows here are our own.
/// </summary>
internal static class HypopneaRule
{
    public const int ThreeOrArousal = 3,
        Four = 4;

    // The blood takes up to half a minute to reach the finger, and the oximeter averages.
    private const double NadirWithinS = 45;
    private const double ArousalWithinS = 5;

    /// <summary>The hypopneas that do not meet the rule. A desaturation of unknown depth meets either.</summary>
    public static List<BodyEvent> Unconfirmed(IReadOnlyList<BodyEvent> events, int rule)
    {
        double[] nadirsS = [.. events.Where(one => IsAFallOf(rule, one)).Select(one => one.Time.EndS).Order()];
        double[] arousalsS = [.. events.Where(one => one.Type == BodyEventType.Arousal).Select(one => one.Time.StartS).Order()];
        static bool Follows(double[] timesS, Interval pause, double withinS) =>
            timesS.Within(new Interval(pause.MiddleS, pause.EndS + withinS), timeS => timeS).Any();
        return
        [
            .. events.Where(one =>
                one.Type == BodyEventType.Hypopnea
                && !Follows(nadirsS, one.Time, NadirWithinS)
                && !(rule == ThreeOrArousal && Follows(arousalsS, one.Time, ArousalWithinS))
            ),
        ];
    }

    /// <summary>A reference without the hypopneas that miss the rule. Where it lacks what the rule needs, a note says so.</summary>
    public static Findings Apply(Findings reference, int? rule)
    {
        if (rule is null)
        {
            return reference;
        }

        Findings Noting(Findings findings, string note) => findings with { Notes = [.. findings.Notes, note] };
        var needed = rule == Four ? [EventKind.Desaturations] : new[] { EventKind.Desaturations, EventKind.Arousals };
        if (needed.Prepend(EventKind.Pauses).FirstOrDefault(kind => !kind.IsReportedBy(reference.Body)) is { } lacking)
        {
            return Noting(reference, $"the reference marks no {lacking.Title}, so hypopnea_rule was not applied to it");
        }

        var (body, events) = (reference.Body!, reference.Body!.Events!);
        var dropped = Unconfirmed(events, rule.Value).ToHashSet();
        List<BodyEvent> kept = [.. events.Where(one => !dropped.Contains(one))];
        var ruled = reference with { Body = body with { Events = kept, ApneaMinutes = MinutesOf(body, kept) } };
        return rule == Four && events.Any(one => one.Type == BodyEventType.Desaturation && !(one.Detail?.Intensity > 0))
            ? Noting(ruled, "the reference does not say how deep its desaturations are, so each is taken to meet the 4% rule")
            : ruled;
    }

    private static bool IsAFallOf(int points, BodyEvent one) => one.Type == BodyEventType.Desaturation && !(one.Detail?.Intensity < points);

    private static bool?[]? MinutesOf(BodyFindings body, List<BodyEvent> kept)
    {
        if (body.ApneaMinutes is not { } before)
        {
            return null;
        }

        var whole = new Interval(0, 60 * before.Count);
        var moved = kept.Select(one => one with { Time = one.Time.Shift(-body.MinutesFromS) });
        return [.. before.Zip(VitalsDefinition.ApneaMinutes(moved, [whole], whole.EndS), (was, still) => was == true ? still : was)];
    }
}
