using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Exams;

namespace SleepBench.Reports.Scoring;

/// <summary>Seconds by the reference's posture, in rows, and the detector's, with a last column for none.</summary>
internal sealed class PostureMatrix
{
    private const int Count = 4;

    public PostureMatrix(IEnumerable<(Posture Reference, Posture? Predicted, double Seconds)> cells)
    {
        foreach (var (reference, predicted, seconds) in cells)
        {
            Seconds[(int)reference][(int?)predicted ?? Count] += seconds;
        }
    }

    public double[][] Seconds { get; } = [.. Enumerable.Range(0, Count).Select(_ => new double[Count + 1])];

    public Coverage Coverage =>
        Coverage.OfClasses(Seconds.Select((row, posture) => new ClassCoverage(Words.Of((Posture)posture), row.Sum(), row[..^1].Sum())));

    public double? Accuracy => Tally.Sum(Tallies).Recall;

    /// <summary>The mean over the reference's postures, with 0 for one that the detector never names.</summary>
    public double? F1 => Accuracy is null ? null : Tallies.Average(one => one.F1 ?? 0);

    private IEnumerable<Tally> Tallies =>
        Enumerable
            .Range(0, Count)
            .Where(posture => Seconds[posture].Sum() > 0)
            .Select(posture => new Tally(Seconds[posture][..^1].Sum(), Seconds.Sum(row => row[posture]), Seconds[posture][posture]));
}

/// <summary>One recording's time in a known posture, cut wherever either side's changes.</summary>
internal sealed class PostureScore
{
    private readonly List<(Interval Time, Posture Reference, Posture? Predicted)> runs = [];

    public PostureScore(IReadOnlyList<PostureSpan> reference, IReadOnlyList<PostureSpan> predicted)
    {
        double fromS = double.NegativeInfinity;
        foreach (var truth in reference)
        {
            void AddUntil(double toS, Posture? call)
            {
                if (toS > fromS)
                {
                    runs.Add((new Interval(fromS, toS), truth.Pose.Posture, call));
                    fromS = toS;
                }
            }

            fromS = Math.Max(fromS, truth.Time.StartS);
            foreach (var claim in predicted.Overlapping(truth.Time, span => span.Time))
            {
                AddUntil(claim.Time.StartS, null);
                AddUntil(Math.Min(claim.Time.EndS, truth.Time.EndS), claim.Pose.Posture);
            }

            AddUntil(truth.Time.EndS, null);
        }
    }

    public IReadOnlyList<(Interval Time, Posture Reference, Posture? Predicted)> Runs => runs;

    public IEnumerable<(Posture Reference, Posture? Predicted, double Seconds)> Cells(TimeSet window) =>
        runs.Select(run => (run.Reference, run.Predicted, window.CoveredS(run.Time)));

    public Outage LongestOutage(TimeSet window) => Outage.Longest(runs.Select(run => (run.Time, run.Predicted is not null)), window);
}
