using System.Globalization;

namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>A heart rate or a breathing rate that holds for a while. The other is NaN.</summary>
internal readonly record struct VitalSample(TrackerTime Start, double DurationS, double HeartRateBpm, double BreathingRateBpm);

/// <summary>One sleep or nap as a tracker logged it.</summary>
internal sealed record TrackerSession(TrackerTime Start, double DurationS)
{
    public double EndS => Start.S + DurationS;

    /// <summary>In seconds from its start.</summary>
    public IReadOnlyList<StageSpan> Spans { get; init; } = [];

    public double EpochS { get; init; } = StageTable.DefaultEpochS;

    public SleepTotals? Totals { get; init; }

    public IReadOnlyList<VitalSample> Vitals { get; init; } = [];

    /// <summary>Each change of UTC offset that the file states, in seconds from its start.</summary>
    public IReadOnlyList<(double FromS, TimeSpan Offset)> OffsetChanges { get; init; } = [];

    /// <summary>Whether the vendor marks it as a draft, which a later version replaces.</summary>
    public bool IsDraft { get; init; }

    public IReadOnlyList<string> Notes { get; init; } = [];

    public string Name => Start.Time.ToString("yyyy-MM-ddTHH:mm", CultureInfo.InvariantCulture);

    /// <summary>From at least one sample.</summary>
    public static TrackerSession Of(IEnumerable<StageSample> unordered, double epochS)
    {
        List<StageSample> samples = [.. unordered.OrderBy(sample => sample.Start.S)];
        var start = samples[0].Start;
        var session = new TrackerSession(start, samples.Max(sample => sample.EndS) - start.S)
        {
            Spans = StageLayers.Flatten(samples, start.S),
            EpochS = epochS,
            OffsetChanges =
            [
                .. samples
                    .Zip(samples.Skip(1))
                    .Where(pair => pair.First.Start.Offset != pair.Second.Start.Offset)
                    .Select(pair => (pair.Second.Start.S - start.S, pair.Second.Start.Offset ?? TimeSpan.Zero)),
            ],
        };
        return StageLayers.Disagree(samples)
            ? session.Noting("has rows that overlap with different stages; the later row was taken")
            : session;
    }

    /// <summary>Cuts things that are in order of their start wherever nothing covers more than the gap.</summary>
    public static IEnumerable<List<T>> Runs<T>(IEnumerable<T> ordered, Func<T, Interval> timeOf, double longestGapS)
    {
        List<T> run = [];
        double endS = double.MinValue;
        foreach (var item in ordered)
        {
            if (run.Count > 0 && timeOf(item).StartS - endS > longestGapS)
            {
                yield return run;
                run = [];
            }

            run.Add(item);
            endS = Math.Max(endS, timeOf(item).EndS);
        }

        if (run.Count > 0)
        {
            yield return run;
        }
    }

    public TrackerSession Noting(string remark) => this with { Notes = [.. Notes, $"the sleep from {Name} {remark}"] };
}
