using SleepBench.Recordings;
using SleepBench.Reports.Exams;

namespace SleepBench.Reports.Scoring;

/// <summary>
/// One recording's beats, vitals, postures and events, paired with the reference's. Null is what the reference does not give.
/// </summary>
internal sealed class BodyScore
{
    /// <param name="exam">Its reference must have some of the body's tables.</param>
    /// <param name="predicted">The findings.</param>
    /// <param name="earlier">Other findings and their score on this exam. A table that both share is not paired again.</param>
    public BodyScore(Exam exam, Findings predicted, (BodyFindings? Findings, BodyScore Score)? earlier = null)
    {
        var (truth, claim) = (exam.Reference.Body!, predicted.Body);
        BodyScore? Sharing(Func<BodyFindings, object?> table) =>
            earlier is ({ } other, var score) && claim is not null && ReferenceEquals(table(other), table(claim)) ? score : null;

        Vitals = Sharing(body => body.Vitals)?.Vitals
            ?? Vital.All.ToDictionary(vital => vital, vital => new VitalScore(vital, truth.Vitals ?? [], claim?.Vitals ?? []));
        Beats = truth.BeatsS is [_, _, ..] beatsS
            ? Sharing(body => body.BeatsS)?.Beats ?? new BeatScore(beatsS, claim?.BeatsS ?? [])
            : null;
        Postures = truth.Postures is [_, ..] postures ? new PostureScore(postures, claim?.Postures ?? []) : null;
        Events = Sharing(body => body.Events)?.Events
            ?? EventKind.All.Where(kind => kind.IsReportedBy(truth)).ToDictionary(kind => kind, kind => new EventScore(exam, kind, claim));
        Minutes = truth.ApneaMinutes is null ? null : new MinuteScore(exam, claim);
        if (exam.Asleep is { } asleep && EventKind.Pauses.IsReportedBy(truth))
        {
            (ReferenceAhi, PredictedAhi) = (new ApneaIndex(asleep, EventKind.Pauses.In(truth)), ApneaIndex.Of(exam, predicted));
        }

        Indices = new IndexScore(exam, predicted, ReferenceAhi, PredictedAhi ?? ApneaIndex.Of(exam, predicted));
        EmptyBed = new EmptyBedScore(exam, predicted);
    }

    public IReadOnlyDictionary<Vital, VitalScore> Vitals { get; }

    public BeatScore? Beats { get; }

    public PostureScore? Postures { get; }

    /// <summary>The kinds that the reference tells.</summary>
    public IReadOnlyDictionary<EventKind, EventScore> Events { get; }

    public MinuteScore? Minutes { get; }

    public ApneaIndex? ReferenceAhi { get; }

    public ApneaIndex? PredictedAhi { get; }

    public IndexScore Indices { get; }

    public EmptyBedScore EmptyBed { get; }
}
