using SleepBench.Recordings;

namespace SleepBench.Reports.Scoring;

/// <summary>Consecutive epochs on which the reference and the prediction each hold one stage.</summary>
internal readonly record struct AlignedRun(Interval Time, long Epochs, Stage Reference, Stage Predicted)
{
    public bool IsCompared => Reference != Stage.Unscored && Predicted != Stage.Unscored;
}

/// <summary>
/// Two hypnograms on the reference's epochs, paired by time. An epoch takes the stage that fills most of it, the earlier on a tie,
/// and is unscored unless at least half of it is scored. The work follows the number of bouts, not of epochs.
/// </summary>
internal sealed class StageAlignment
{
    private readonly double originS;
    private readonly long epochMs;

    public StageAlignment(Hypnogram reference, Hypnogram predicted, int classes)
    {
        Classes = classes;
        originS = reference.Extent.StartS;
        epochMs = Math.Max(1, (long)Math.Round(reference.EpochS * 1000));
        Runs = Merge(OnGrid(reference), OnGrid(predicted));
    }

    public int Classes { get; }

    public double EpochS => epochMs / 1000.0;

    /// <summary>Every epoch that either side has, in order.</summary>
    public IReadOnlyList<AlignedRun> Runs { get; }

    public IEnumerable<AlignedRun> Within(Interval window) =>
        Runs.Skip(Sorted.CountLeading(Runs, run => run.Time.EndS <= window.StartS))
            .TakeWhile(run => run.Time.StartS < window.EndS)
            .Select(run =>
                run with
                {
                    Time = new Interval(Math.Max(run.Time.StartS, window.StartS), Math.Min(run.Time.EndS, window.EndS)),
                }
            );

    private List<GridRun> OnGrid(Hypnogram hypnogram)
    {
        List<GridRun> runs = [];
        OrderedDictionary<Stage, long> filledMs = [];
        long open = long.MinValue;
        void Close()
        {
            var scored = filledMs.Where(part => part.Key != Stage.Unscored).ToList();
            if (filledMs.Values.Sum() * 2 >= epochMs)
            {
                runs.Add(
                    new GridRun(
                        open,
                        open + 1,
                        scored.Sum(part => part.Value) * 2 >= epochMs ? scored.MaxBy(part => part.Value).Key : Stage.Unscored
                    )
                );
            }

            filledMs.Clear();
        }

        long toMs = long.MinValue;
        foreach (var span in hypnogram.Spans)
        {
            var stage = span.Stage.Fold(Classes);
            long fromMs = Math.Max(toMs, (long)Math.Round((span.StartS - originS) * 1000));
            toMs = (long)Math.Round((span.EndS - originS) * 1000);
            while (fromMs < toMs)
            {
                long epoch = (long)Math.Floor(fromMs / (double)epochMs);
                long whole = fromMs == epoch * epochMs ? (toMs - fromMs) / epochMs : 0;
                if (epoch != open)
                {
                    Close();
                    open = epoch;
                }

                long untilMs = whole > 0 ? fromMs + (whole * epochMs) : Math.Min(toMs, (epoch + 1) * epochMs);
                if (whole > 0)
                {
                    runs.Add(new GridRun(epoch, epoch + whole, stage));
                }
                else
                {
                    filledMs[stage] = filledMs.GetValueOrDefault(stage) + untilMs - fromMs;
                }

                fromMs = untilMs;
            }
        }

        Close();
        return runs;
    }

    private List<AlignedRun> Merge(List<GridRun> reference, List<GridRun> predicted)
    {
        static Stage? At(List<GridRun> runs, long epoch) =>
            Sorted.CountLeading(runs, run => run.End <= epoch) is var index && index < runs.Count && runs[index].First <= epoch
                ? runs[index].Stage
                : null;
        long[] edges = [.. reference.Concat(predicted).SelectMany(run => new[] { run.First, run.End }).Distinct().Order()];
        List<AlignedRun> merged = [];
        foreach (var (first, end) in edges.Zip(edges.Skip(1)))
        {
            var (truth, call) = (At(reference, first), At(predicted, first));
            if (truth is not null || call is not null)
            {
                var time = new Interval(originS + (first * epochMs / 1000.0), originS + (end * epochMs / 1000.0));
                merged.Add(new AlignedRun(time, end - first, truth ?? Stage.Unscored, call ?? Stage.Unscored));
            }
        }

        return merged;
    }

    private readonly record struct GridRun(long First, long End, Stage Stage);
}
