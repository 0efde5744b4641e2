using SleepBench.Recordings;

namespace SleepBench.Reports.Scoring;

/// <summary>One recording's rows of a vital that both sides have, and how many the reference has.</summary>
internal sealed record VitalPairs(IReadOnlyList<ValuePair> Pairs, int ReferenceRows);

/// <summary>A column of <c>vitals.csv</c> that is scored.</summary>
internal sealed record Vital(string Name, string Title, string Unit, Func<VitalsRow, double> Read)
{
    public static IReadOnlyList<Vital> All { get; } =
    [
        new("heart_rate", "Heart rate", "bpm", row => row.HeartRateBpm),
        new("sdnn", "SDNN", "ms", row => row.SdnnMs),
        new("breathing_rate", "Breathing rate", "a minute", row => row.BreathingRateBpm),
    ];

    /// <summary>Pairs by time: a reference row takes the detector's row that covers most of it, if that is half or more.</summary>
    public VitalPairs Pair(string subject, IReadOnlyList<VitalsRow> reference, IReadOnlyList<VitalsRow> predicted)
    {
        var truths = reference.Where(row => !double.IsNaN(Read(row))).ToList();
        return new VitalPairs(
            [
                .. truths.SelectMany(truth =>
                    predicted
                        .Overlapping(new Interval(truth.Time.MiddleS, truth.Time.MiddleS + 1e-6), row => row.Time)
                        .Take(1)
                        .Where(row => !double.IsNaN(Read(row)))
                        .Select(row => new ValuePair(subject, Read(truth), Read(row)))
                ),
            ],
            truths.Count
        );
    }
}
