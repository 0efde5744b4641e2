namespace SleepBench.Recordings;

/// <summary>Maps seconds to a file's own <c>step</c> column, which need not start at zero or count through gaps.</summary>
/// <param name="anchors">The first row, and each row at which steps and time part company.</param>
/// <param name="stepS">Seconds per step.</param>
internal sealed class StepNumbers(IReadOnlyList<(double TimeS, long Step)> anchors, double stepS)
{
    /// <summary>The step of Kaggle's data, in which event tolerances are stated.</summary>
    public const double KaggleStepS = 5;

    /// <summary>Those of Kaggle's event AP, in its steps: 1 to 30 minutes.</summary>
    public static IReadOnlyList<double> KaggleTolerances { get; } = [12, 36, 60, 90, 120, 150, 180, 240, 300, 360];

    public static StepNumbers FromZero { get; } = new([(0, 0)], KaggleStepS);

    public long StepAt(double timeS)
    {
        var anchor = anchors[Sorted.LastOrFirst(anchors, candidate => candidate.TimeS <= timeS)];
        return anchor.Step + (long)Math.Round((timeS - anchor.TimeS) / stepS);
    }

    public double TimeOf(double step)
    {
        var anchor = anchors[Sorted.LastOrFirst(anchors, candidate => candidate.Step <= step)];
        return anchor.TimeS + ((step - anchor.Step) * stepS);
    }
}
