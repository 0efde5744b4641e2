namespace SleepBench.Recordings;

/// <summary>A stretch of one stage, in seconds from the first sample. The start is included and the end is not.</summary>
public readonly record struct StageSpan(double StartS, double EndS, Stage Stage)
{
    internal Interval Interval => new(StartS, EndS);
}

/// <summary>Stages over time. Time that no span covers is unscored.</summary>
public sealed class Hypnogram
{
    /// <summary>Times closer than this are the same time, which absorbs rounding in files.</summary>
    internal const double ToleranceS = 0.002;

    /// <summary>Takes spans in order of time.</summary>
    /// <exception cref="ArgumentException">A span is empty, not finite, out of order or overlaps another.</exception>
    public Hypnogram(double epochS, IEnumerable<StageSpan> spans)
    {
        if (!double.IsFinite(epochS) || epochS <= 0)
        {
            throw new ArgumentException("The epoch length must be a positive number of seconds.", nameof(epochS));
        }

        List<StageSpan> joined = [];
        foreach (var span in spans)
        {
            double gapS = joined.Count == 0 ? double.PositiveInfinity : span.StartS - joined[^1].EndS;
            if (!double.IsFinite(span.EndS - span.StartS) || span.EndS <= span.StartS || gapS < -ToleranceS || !Enum.IsDefined(span.Stage))
            {
                throw new ArgumentException(
                    Invariant($"The span at {span.StartS} s is invalid or overlaps the one before."),
                    nameof(spans)
                );
            }

            if (gapS <= ToleranceS && joined[^1].Stage == span.Stage)
            {
                joined[^1] = joined[^1] with { EndS = span.EndS };
            }
            else
            {
                joined.Add(span);
            }
        }

        EpochS = epochS;
        Spans = joined;
    }

    /// <summary>The length of the epochs in which it was scored.</summary>
    public double EpochS { get; }

    /// <summary>The bouts in order, with touching epochs of one stage joined.</summary>
    public IReadOnlyList<StageSpan> Spans { get; }

    internal Interval Extent => Spans.Count == 0 ? default : new(Spans[0].StartS, Spans[^1].EndS);

    /// <summary>The most classes into which every one of its labels folds; null if it has only wake and unscored.</summary>
    internal int? Classes => Spans.Min(span => span.Stage.Detail());

    /// <summary>Builds one from consecutive epochs, the first of which starts at time 0.</summary>
    public static Hypnogram FromEpochs(double epochS, IEnumerable<Stage> stages) =>
        new(epochS, stages.Select((stage, index) => new StageSpan(index * epochS, (index + 1) * epochS, stage)));

    internal Hypnogram Shift(double byS) =>
        new(EpochS, Spans.Select(span => span with { StartS = span.StartS + byS, EndS = span.EndS + byS }));

    /// <summary>The spans inside a window, cut to it.</summary>
    internal IEnumerable<StageSpan> Within(Interval window)
    {
        for (int i = Sorted.CountLeading(Spans, span => span.EndS <= window.StartS); i < Spans.Count && Spans[i].StartS < window.EndS; i++)
        {
            yield return Spans[i] with
            {
                StartS = Math.Max(Spans[i].StartS, window.StartS),
                EndS = Math.Min(Spans[i].EndS, window.EndS),
            };
        }
    }

    internal double SleepS(Interval window) => Within(window).Where(span => span.Stage.IsAsleep()).Sum(span => span.Interval.DurationS);
}
