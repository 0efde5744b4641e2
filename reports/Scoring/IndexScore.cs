using SleepBench.Recordings;
using SleepBench.Reports.Exams;

namespace SleepBench.Reports.Scoring;

/// <summary>What a night's index counts, and over what time. Only the first is a true AHI.</summary>
internal enum IndexKind
{
    /// <summary>Apneas and hypopneas for each hour of sleep.</summary>
    Ahi,

    /// <summary>The one number that a reference states for the night.</summary>
    StatedAhi,

    /// <summary>The one number that a detector states, which is taken to be over recording time.</summary>
    StatedRei,

    /// <summary>The respiratory event index: apneas and hypopneas for each hour of recording.</summary>
    Rei,
    Odi3,
    Odi4,

    /// <summary>Apnea minutes for each hour of recording.</summary>
    ApneaMinutes,
}

internal readonly record struct NightIndex(IndexKind Kind, double PerHour);

/// <summary>
/// One recording's figures of the whole night, on both sides. A figure that a source states comes before one that is counted from its
/// events, since that is what its user is told.
/// </summary>
internal sealed class IndexScore
{
    private const double ShortestS = 600;

    // A detector's epochs or minutes must cover this share of the night for an index to be counted from them.
    private const double MinCalledShare = 0.7;

    public IndexScore(Exam exam, Findings predicted, ApneaIndex? referenceAhi, ApneaIndex? predictedAhi)
    {
        var (truth, claim) = (exam.Reference.Body!, predicted.Body);

        // Events alone do not say how long the night was.
        bool isTimed = exam.Reference is { Hypnogram: not null } or { InBed.Count: > 0 } || truth.ApneaMinutes is not null;
        var time = isTimed ? exam.OnBed.Without(exam.Empty) : TimeSet.None;
        (ReferenceFigures, PredictedFigures) = (FiguresOf(truth, time), FiguresOf(claim, time));
        Reference =
            Named(IndexKind.StatedAhi, truth.Indices?.Ahi)
            ?? Named(IndexKind.Ahi, referenceAhi?.PerHour(TimeSet.All))
            ?? Named(IndexKind.Rei, PerHour(EventKind.Pauses, truth, time))
            ?? Named(IndexKind.ApneaMinutes, MinutesPerHour(truth, time, leastShare: 0));
        IsUnmarked = Reference is null && truth.Indices is null;
        var byMinutes = Named(IndexKind.ApneaMinutes, MinutesPerHour(claim, time, MinCalledShare));
        var (odi3, odi4) = (Named(IndexKind.Odi3, PredictedFigures.Odi3), Named(IndexKind.Odi4, PredictedFigures.Odi4));
        var byOxygen = exam.Rules.HypopneaRule == HypopneaRule.Four ? odi4 ?? odi3 : odi3 ?? odi4;

        // A table of nothing but desaturations is an oximeter's, and does not say that there was no apnea.
        bool isAnOximeters = claim?.Events is [_, ..] events && events.All(one => one.Type == BodyEventType.Desaturation);
        bool gaveUp =
            predicted.Hypnogram is { } epochs
            && TimeSet.OfStages(epochs, stage => stage != Stage.Unscored).And(time).DurationS < MinCalledShare * time.DurationS;
        var byEvents = isAnOximeters || gaveUp
            ? null
            : Named(IndexKind.Ahi, predictedAhi?.PerHour(TimeSet.All)) ?? Named(IndexKind.Rei, PerHour(EventKind.Pauses, claim, time));
        var stated = Named(IndexKind.StatedRei, claim?.Indices?.Ahi);
        Predicted =
            Reference?.Kind == IndexKind.ApneaMinutes && claim?.ApneaMinutes is [_, ..] ? byMinutes
            : claim?.Indices is not null ? stated ?? byEvents ?? byOxygen
            : gaveUp ? byMinutes
            : byEvents ?? byOxygen ?? byMinutes;
    }

    /// <summary>What the night is screened by; null if there is nothing to go by.</summary>
    public NightIndex? Reference { get; }

    /// <inheritdoc cref="Reference"/>
    public NightIndex? Predicted { get; }

    /// <summary>Whether the reference gives no index and does not say so, like that of a control with no events.</summary>
    public bool IsUnmarked { get; }

    public NightIndices ReferenceFigures { get; }

    public NightIndices PredictedFigures { get; }

    private static NightIndex? Named(IndexKind kind, double? perHour) => perHour is { } known ? new NightIndex(kind, known) : null;

    private static double? PerHour(EventKind kind, BodyFindings? body, TimeSet time) =>
        kind.IsReportedBy(body) && time.DurationS >= ShortestS
            ? 3600 * time.Pick(kind.In(body), one => one.Time.MiddleS).Count() / time.DurationS
            : null;

    private static double? MinutesPerHour(BodyFindings? body, TimeSet time, double leastShare)
    {
        var calls = (body?.ApneaMinutes ?? [])
            .Where((_, minute) => time.Contains(body!.MinutesFromS + (MinuteScore.MinuteS * (minute + 0.5))))
            .OfType<bool>()
            .ToList();
        return MinuteScore.MinuteS * calls.Count >= Math.Max(ShortestS, leastShare * time.DurationS)
            ? 60.0 * calls.Count(isApneic => isApneic) / calls.Count
            : null;
    }

    private static NightIndices FiguresOf(BodyFindings? body, TimeSet time)
    {
        // A row with nothing in it is how a detector abstains.
        if (body?.Indices == new NightIndices() || !EventKind.Desaturations.IsReportedBy(body))
        {
            return body?.Indices ?? new();
        }

        var falls = body!.Events!.Where(EventKind.Desaturations.Has).ToList();
        double? AtLeast(double points) =>
            PerHour(
                EventKind.Desaturations,
                body with
                {
                    Events = falls.FindAll(one => !(one.Detail?.Intensity < points)),
                    AlsoReportedTypes = EventKind.Desaturations.Types,
                },
                time
            );
        bool knowsDepths = falls.TrueForAll(one => one.Detail?.Intensity > 0);
        return (body.Indices ?? new()) with
        {
            Odi3 = body.Indices?.Odi3 ?? AtLeast(NightIndices.LeastFall),
            Odi4 = body.Indices?.Odi4 ?? (knowsDepths ? AtLeast(NightIndices.DeepFall) : null),
        };
    }
}
