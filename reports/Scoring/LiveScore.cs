using SleepBench.Recordings;
using SleepBench.Reports.Exams;

namespace SleepBench.Reports.Scoring;

/// <summary>How long a detector took to respond to something that the reference has.</summary>
internal readonly record struct Response(double AtS, double TookS);

/// <summary>When a live detector's answers came, on one recording.</summary>
internal sealed class LiveScore
{
    // A stay that ends, or a recording that stops, sooner than this leaves no fair time to respond.
    private const double LeastChanceS = 120;

    public LiveScore(Exam exam, Findings findings)
    {
        var truth = exam.Reference.Body;
        (Chosen, First) = (findings.Times!, findings.FirstAnswers?.Times ?? findings.Times!);
        var occupied = exam.OnBed.Without(exam.Empty);
        TimeSet Rows(Vital vital) =>
            truth?.Vitals is { } rows ? new(rows.Where(row => !double.IsNaN(vital.Read(row))).Select(row => row.Time)) : occupied;
        Asked = new()
        {
            [LiveTrack.Epochs] = exam.Stages is null ? exam.OnBed : TimeSet.OfStages(exam.Stages, stage => stage != Stage.Unscored),
            [LiveTrack.HeartRate] = Rows(Vital.HeartRate),
            [LiveTrack.BreathingRate] = Rows(Vital.BreathingRate),
            [LiveTrack.Sdnn] = Rows(Vital.Sdnn),
            [LiveTrack.Beats] = Rows(Vital.HeartRate),
            [LiveTrack.Postures] = truth?.Postures is { } postures ? new(postures.Select(span => span.Time)) : occupied,
            [LiveTrack.ApneaMinutes] = exam.OnBed,
        };
        var events = truth?.Events ?? [];
        TrueTypes = [.. events.Where(one => !one.IsBeforeArrival).Select(one => one.Type).Distinct()];
        HasTrueEdges = exam.Reference.SleepEvents is [_, ..];
        double endS = Placement.Extent(exam.Reference)?.EndS ?? 0;
        var rates = First[LiveTrack.HeartRate].Where(one => IsPlausible(one, truth?.Vitals ?? [])).ToList();

        Response ToVitals(Interval stay) =>
            new(
                stay.StartS,
                rates
                    .Within(stay, one => one.Time.MiddleS)
                    .Where(one => one.GivenS >= stay.StartS)
                    .Min(one => (double?)one.GivenS - stay.StartS)
                    ?? endS
            );
        bool CanBeAnswered(Interval stay) => stay.DurationS >= LeastChanceS && Asked[LiveTrack.HeartRate].Touches(stay);
        AfterLyingDown = [.. occupied.Spans.Where(CanBeAnswered).Select(ToVitals)];
        AfterMovement =
        [
            .. from shift in EventKind.Shifts.In(truth)
            from stay in occupied.Clip(new Interval(shift.Time.EndS, endS)).Take(1)
            where stay.StartS == shift.Time.EndS && CanBeAnswered(stay)
            select ToVitals(stay),
        ];
        var exits = First[LiveTrack.Events].Where(one => one.Value == (int)BodyEventType.BedExit).ToList();
        ToBedExit =
        [
            .. from exit in EventKind.Exits.In(truth)
            where endS - exit.Time.StartS >= LeastChanceS
            let told = exits.Where(one => one.GivenS >= exit.Time.StartS && one.Time.Widen(1).OverlapS(exit.Time) > 0)
            select new Response(exit.Time.StartS, told.Min(one => (double?)one.GivenS - exit.Time.StartS) ?? endS),
        ];
    }

    /// <summary>Of the answers that are scored: the final ones, unless a gate asks for the first.</summary>
    public AnswerTimes Chosen { get; }

    public AnswerTimes First { get; }

    /// <summary>The time that the reference has for each track of spans. Answers at other times cannot dilute a figure.</summary>
    public Dictionary<LiveTrack, TimeSet> Asked { get; }

    public BodyEventType[] TrueTypes { get; }

    public bool HasTrueEdges { get; }

    /// <summary>What never came counts as having taken the whole recording.</summary>
    public Response[] AfterLyingDown { get; }

    public Response[] AfterMovement { get; }

    public Response[] ToBedExit { get; }

    // A number that is merely shown is no reading.
    private static bool IsPlausible(TimedAnswer rate, IReadOnlyList<VitalsRow> truth) =>
        truth
            .Overlapping(new Interval(rate.Time.MiddleS, rate.Time.MiddleS + 1e-6), row => row.Time)
            .Any(row => Math.Abs(row.HeartRateBpm - rate.Value) <= Vital.HeartRate.GrossError / 2);
}
