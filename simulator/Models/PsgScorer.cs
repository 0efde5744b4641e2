using SleepBench.Recordings;

namespace SleepBench.Simulator.Models;

/// <summary>What draws a scorer toward each of wake, N1, N2, N3 and REM, in log-odds.</summary>
/// <param name="Pull">For each true stage, the pull of each stage.</param>
/// <param name="Terms">For each stage, the weight of each of <see cref="PsgScorer.TermsOf"/>.</param>
/// <param name="LeaningSd">How much a scorer favours each stage throughout a night.</param>
internal sealed record ScorerHabits(double[][] Pull, double[][] Terms, double[] LeaningSd)
{
    /// <summary>Of Dreem's five scorers against their consensus, from <c>tests/fitting/ScorerFit.cs</c>.</summary>
    public static ScorerHabits Fitted { get; } =
        new(
            Pull:
            [
                [3.62, 1.74, -0.15, -2.59, -2.61],
                [-0.06, 3.34, 0.62, -2.55, -1.35],
                [-1.46, 0.6, 2.34, 0, -1.48],
                [-1.23, -1.43, 1.87, 3.39, -2.59],
                [-0.56, 1.39, 0.77, -2.25, 0.65],
            ],
            Terms:
            [
                [2.07, 2.32, -1.16, 0.64, -1.82, 1],
                [0.19, 1.39, 0.02, -0.28, -0.01, 0.28],
                [2.34, 0.57, -0.59, 0.52, -0.37, 0.07],
                [1.38, 3.06, -0.44, -0.13, -1.65, 1.83],
                [4.16, 1.93, -0.87, 0.68, -1.53, 2.26],
            ],
            LeaningSd: [0.75, 0.61, 0.35, 0.9, 0.38]
        );
}

/// <summary>
/// Someone who scores a true hypnogram as a sleep technician would: mostly right, with errors that come in runs, near changes of stage,
/// and in a direction of their own. Each epoch is drawn from a multinomial logistic model. The model is our own.
/// </summary>
internal static class PsgScorer
{
    public const int TermCount = 6;
    private const int AroundEpochs = 10;

    public static List<Stage> Stages { get; } = [Stage.Wake, Stage.N1, Stage.N2, Stage.N3, Stage.Rem];

    /// <summary>An epoch outside the nights, or whose truth is none of <see cref="Stages"/>, is left as it is.</summary>
    public static Hypnogram Score(Hypnogram truth, IReadOnlyList<Interval> nights, RandomStream random)
    {
        var (epochs, habits) = (EpochsOf(truth), ScorerHabits.Fitted);
        double[] leaning = Array.ConvertAll(habits.LeaningSd, sd => sd * random.Gaussian());
        List<Stage> scored = [];
        foreach (var (epoch, stage) in epochs.Index())
        {
            int row = Stages.IndexOf(stage);
            double LogOdds(int call) =>
                habits.Pull[row][call]
                + leaning[call]
                + TermsOf(epochs, scored, epoch, Stages[call]).Zip(habits.Terms[call], (term, weight) => term * weight).Sum();

            // The largest of the log-odds plus Gumbel noise is a draw from their softmax.
            Stage Drawn() => Stages[Enumerable.Range(0, Stages.Count).MaxBy(call => LogOdds(call) - Math.Log(random.Exponential(1)))];
            double startS = truth.Extent.StartS + (epoch * truth.EpochS);
            scored.Add(row >= 0 && nights.CoveredS(new Interval(startS, startS + truth.EpochS)) > 0 ? Drawn() : stage);
        }

        var calls = Hypnogram.FromEpochs(truth.EpochS, scored).Shift(truth.Extent.StartS);
        return new Hypnogram(truth.EpochS, calls.Within(truth.Extent));
    }

    public static List<Stage> EpochsOf(Hypnogram hypnogram) =>
        [
            .. Enumerable
                .Range(0, (int)Math.Ceiling((hypnogram.Extent.DurationS - Hypnogram.ToleranceS) / hypnogram.EpochS))
                .Select(epoch => hypnogram.Extent.StartS + (epoch * hypnogram.EpochS))
                .Select(startS => new Interval(startS + Hypnogram.ToleranceS, startS + hypnogram.EpochS))
                .Select(time => hypnogram.Within(time).FirstOrDefault().Stage),
        ];

    /// <summary>Whether the scorer has just called this stage, and how near it truly is.</summary>
    public static double[] TermsOf(List<Stage> truth, List<Stage> scored, int epoch, Stage call)
    {
        double Share(List<Stage> stages, int from, int to) =>
            Enumerable.Range(epoch + from, to - from + 1).Count(at => at >= 0 && at < stages.Count && stages[at] == call)
            / (to - from + 1.0);
        return
        [
            Share(scored, -1, -1),
            Share(scored, -AroundEpochs, -1),
            Share(truth, -1, -1),
            Share(truth, 1, 1),
            Share(truth, -AroundEpochs, -1),
            Share(truth, 1, AroundEpochs),
        ];
    }
}
