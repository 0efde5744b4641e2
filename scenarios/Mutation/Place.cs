using SleepBench.Recordings;
using SleepBench.Reports.Exams;

namespace SleepBench.Scenarios.Mutation;

/// <summary>Where a bug is planted.</summary>
/// <param name="Name">As an operator's name ends.</param>
/// <param name="Words">As a sentence ends.</param>
/// <param name="Slice">The nearest that a gate can come to it.</param>
internal sealed record Place(string Name, string Words, Slice? Slice = null)
{
    private const double AfterGapS = 120;
    private const double LastHour = 24;

    public static Place Everywhere { get; } = new("all", "");

    /// <summary>One subject of each scenario, drawn from the scenario's name.</summary>
    public static Place OnePerson { get; } = new("one-person", "in one person");

    public static Place Late { get; } = new("late", "after hour 6", new Slice { Hours = [6, LastHour] });

    public static Place Early { get; } = new("first-hour", "in the first hour", new Slice { Hours = [0, 1] });

    public static Place Rem { get; } = In(Stage.Rem);

    public static Place Deep { get; } = In(Stage.Deep);

    public static Place Supine { get; } = Lying(Posture.Supine);

    public static Place Left { get; } = Lying(Posture.Left);

    /// <summary>After the detector's own gaps in the heart rate. Most follow a movement.</summary>
    public static Place AfterGap { get; } =
        new("after-gap", "for 2 min after each gap", new Slice { AfterMovement = TimeSpan.FromSeconds(AfterGapS) });

    public static Place OutOfBed { get; } = new("out-of-bed", "with nobody in bed");

    public TimeSet TimeIn(Exam exam, Findings findings, bool isTheOnePerson) =>
        this switch
        {
            _ when this == OnePerson => isTheOnePerson ? TimeSet.All : TimeSet.None,
            _ when this == OutOfBed => exam.Empty,
            _ when this == AfterGap => AfterGaps(findings.Body?.Vitals ?? []),
            { Slice: { } slice } => exam.Map.TimeOf(slice),
            _ => TimeSet.All,
        };

    private static Place In(Stage stage) => new(Recordings.Settings.Words.Of(stage), Slice.InStage(stage), new Slice { Stage = [stage] });

    private static Place Lying(Posture posture) =>
        new(Recordings.Settings.Words.Of(posture), Slice.InPosture(posture), new Slice { Posture = [posture] });

    private static TimeSet AfterGaps(IReadOnlyList<VitalsRow> rows)
    {
        var given = rows.Where(row => !double.IsNaN(row.HeartRateBpm)).ToList();
        return new TimeSet(
            given
                .Zip(given.Skip(1))
                .Where(pair => pair.Second.StartS - pair.First.Time.EndS >= VitalsRow.LengthS / 2)
                .Select(pair => new Interval(pair.Second.StartS, pair.Second.StartS + AfterGapS))
        );
    }
}
