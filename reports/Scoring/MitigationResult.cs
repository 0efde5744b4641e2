using System.Text.Json.Serialization;
using SleepBench.Recordings;

namespace SleepBench.Reports;

/// <summary>One recording's serial link.</summary>
internal sealed record LinkResult(string Recording, LinkStats Stats, [property: JsonIgnore] WallClock Clock);

/// <summary>One night of the closed loop, beside the same night with the bed left alone. Counts are the truth's.</summary>
internal sealed record MitigationResult(
    string Recording,
    IReadOnlyList<Intervention> Moves,
    int FalseMoves,
    int SnoresWith,
    int SnoresWithout,
    int PausesWith,
    int PausesWithout
)
{
    // A detector's news of the posture, and the base's move, are each up to a chunk late.
    private const double ReactionS = 12;

    public double? SmallestEffectiveDeg => Intervention.SmallestEffectiveDeg(Moves);

    [JsonIgnore]
    public WallClock Clock { get; private init; } = WallClock.Unknown;

    [JsonIgnore]
    public double DurationS { get; private init; }

    [JsonIgnore]
    public IReadOnlyList<(string Label, IEnumerable<Interval> Spans)> Rows { get; private init; } = [];

    public static MitigationResult Of(
        RecordingInfo recording,
        IReadOnlyList<Intervention> moves,
        Findings? found,
        Findings truth,
        Findings control,
        double durationS
    )
    {
        static List<Interval> Snores(Findings night) =>
            [.. night.Body!.Events!.Where(one => one.Type == BodyEventType.Snore).Select(one => one.Time)];
        static int Pauses(Findings night) => night.Body!.Events!.Count(one => one.IsBreathingPause);
        List<Interval> supine = [.. truth.Body!.Postures!.Where(span => span.Pose.Posture == Posture.Supine).Select(span => span.Time)];
        return new MitigationResult(
            recording.Name,
            Intervention.Assess(moves, found?.Body?.Reports(BodyEventType.Snore) == true ? found.Body : truth.Body, durationS),
            moves.Count(move => supine.CoveredS(new Interval(move.StartS - ReactionS, move.StartS)) == 0),
            Snores(truth).Count,
            Snores(control).Count,
            Pauses(truth),
            Pauses(control)
        )
        {
            Clock = recording.Clock,
            DurationS = durationS,
            Rows =
            [
                ("snoring without", SleepPeriods.Join(Snores(control), 10)),
                ("snoring with", SleepPeriods.Join(Snores(truth), 10)),
                ("supine", supine),
            ],
        };
    }
}
