namespace SleepBench.Recordings;

/// <summary>The scorings with 2, 3, 4 and 5 classes, and how finer stages fold into them.</summary>
internal static class StageClasses
{
    public static IReadOnlyList<Stage> Of(int classes) =>
        classes switch
        {
            2 => [Stage.Wake, Stage.Sleep],
            3 => [Stage.Wake, Stage.Nrem, Stage.Rem],
            4 => [Stage.Wake, Stage.Light, Stage.Deep, Stage.Rem],
            5 => [Stage.Wake, Stage.N1, Stage.N2, Stage.N3, Stage.Rem],
            _ => throw new ArgumentOutOfRangeException(nameof(classes), classes, "Expected 2 to 5 classes."),
        };

    public static bool IsAsleep(this Stage stage) => stage is not (Stage.Unscored or Stage.Wake);

    /// <summary>The stage among this many classes. One that is too coarse to place becomes unscored.</summary>
    public static Stage Fold(this Stage stage, int classes) =>
        (classes, stage) switch
        {
            (_, Stage.Unscored or Stage.Wake) => stage,
            (2, _) => Stage.Sleep,
            (_, Stage.Rem) => stage,
            (3, not Stage.Sleep) => Stage.Nrem,
            (4, Stage.Light or Stage.N1 or Stage.N2) => Stage.Light,
            (4, Stage.Deep or Stage.N3) => Stage.Deep,
            (5, Stage.N1 or Stage.N2) => stage,
            (5, Stage.Deep or Stage.N3) => Stage.N3,
            _ => Stage.Unscored,
        };

    /// <summary>The number of classes in the scoring that this label comes from; null for labels that all share.</summary>
    public static int? Detail(this Stage stage) =>
        stage switch
        {
            Stage.Sleep => 2,
            Stage.Nrem => 3,
            Stage.Light or Stage.Deep => 4,
            Stage.N1 or Stage.N2 or Stage.N3 or Stage.Rem => 5,
            _ => null,
        };
}
