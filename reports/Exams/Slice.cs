using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Reports.Exams;

/// <summary>The ways to divide a reference, for <c>each:</c> and for reports.</summary>
internal enum Facet
{
    Hour,
    Stage,
    Posture,
    Group,
}

/// <summary>A part of the reference, as <c>where:</c> names it. Every key that is given must hold.</summary>
internal sealed record Slice
{
    public const string AnyFault = "any";

    [Setting("The reference's stage, or a list of them. Sleep, nrem and light take in their finer stages.")]
    public IReadOnlyList<Stage> Stage { get; init; } = [];

    [Setting("The reference's posture, or a list of them.")]
    public IReadOnlyList<Posture> Posture { get; init; } = [];

    [Setting("Hours since lights-off, from and to, as in [6, 8].", 0, 366 * 24)]
    public IReadOnlyList<double> Hours { get; init; } = [];

    [Setting("While a fault of this type is active, or any.")]
    public string? Fault { get; init; }

    [Setting("This long after each of the reference's movements ends.", 1, 86_400)]
    public TimeSpan? AfterMovement { get; init; }

    [Setting("Only the recordings of this group.")]
    public string? Group { get; init; }

    /// <summary>Whether it picks moments of a recording, and not only whole recordings.</summary>
    public bool IsOfTime => Stage.Count + Posture.Count + Hours.Count > 0 || Fault is not null || AfterMovement is not null;

    public static string InStage(Stage stage) =>
        stage switch
        {
            Recordings.Stage.Light or Recordings.Stage.Deep => $"in {Words.Of(stage)} sleep",
            Recordings.Stage.Wake or Recordings.Stage.Sleep => $"in {Words.Of(stage)}",
            _ => $"in {Words.Of(stage).ToUpperInvariant()}",
        };

    public static string InPosture(Posture posture) => $"lying {Words.Of(posture)}";

    public static string InHours(double from, double to) => Invariant($"from hour {from} to {to}");

    public static string InGroup(string group) => group.Length > 0 ? $"in the group {Words.Quote(group)}" : "in no group";

    /// <summary>In words, such as "in REM, lying left".</summary>
    public override string ToString()
    {
        string[] parts =
        [
            string.Join(" or ", Stage.Select(InStage)),
            string.Join(" or ", Posture.Select(InPosture)),
            Hours is [var from, var to] ? InHours(from, to) : "",
            Fault is null ? "" : $"during {(Fault == AnyFault ? "any" : $"the {Fault}")} fault",
            AfterMovement is { } after ? Invariant($"within {after.TotalSeconds} s of a movement") : "",
            Group is null ? "" : InGroup(Group),
        ];
        return string.Join(", ", parts.Where(part => part.Length > 0));
    }
}
