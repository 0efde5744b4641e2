using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Exams;

namespace SleepBench.Reports.Scoring;

/// <summary>One recording's paired epochs. An epoch belongs to the slice that holds its middle.</summary>
internal sealed class EpochScore(StageAlignment alignment)
{
    private readonly AlignedRun[] runs = [.. alignment.Runs];
    private readonly double epochS = alignment.EpochS;

    public ConfusionMatrix Whole { get; } = new(alignment);

    public IReadOnlyList<AlignedRun> Runs => runs;

    public double EpochS => epochS;

    public ConfusionMatrix Matrix(TimeSet window) =>
        window.IsAll
            ? Whole
            : new ConfusionMatrix(
                Whole.Labels.Count,
                window.Spans.SelectMany(span =>
                    runs.Overlapping(span, run => run.Time)
                        .Select(run => (run.Reference, run.Predicted, EpochsBefore(run, span.EndS) - EpochsBefore(run, span.StartS)))
                )
            );

    public IEnumerable<ClassCoverage> Classes(ConfusionMatrix matrix) =>
        matrix.Labels.Select(stage => new ClassCoverage(
            Words.Of(stage),
            (matrix.InReference(stage) + matrix[stage, Stage.Unscored]) * epochS,
            matrix.InReference(stage) * epochS
        ));

    public Outage LongestOutage(TimeSet window) =>
        Outage.Longest(runs.Where(run => run.Reference != Stage.Unscored).Select(run => (run.Time, run.IsCompared)), window);

    private long EpochsBefore(AlignedRun run, double timeS) =>
        (long)Math.Clamp(Math.Ceiling(((timeS - run.Time.StartS) / epochS) - 0.5), 0, run.Epochs);
}
