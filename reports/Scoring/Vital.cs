using SleepBench.Recordings;
using SleepBench.Reports.Exams;

namespace SleepBench.Reports.Scoring;

/// <summary>A column of <c>vitals.csv</c> that is scored.</summary>
/// <param name="Name">What its metrics begin with.</param>
/// <param name="Title">As reports spell it.</param>
/// <param name="Unit">Of its values.</param>
/// <param name="Tolerance">The least change of its mean error that matters.</param>
/// <param name="GrossError">
/// An error over this is a wrong reading, and no longer an imprecise one: four times the milestone's limit.
/// </param>
/// <param name="Read">Its value in a row.</param>
internal sealed record Vital(string Name, string Title, string Unit, double Tolerance, double GrossError, Func<VitalsRow, double> Read)
{
    public static Vital HeartRate { get; } = new("heart_rate", "Heart rate", "bpm", 0.25, 20, row => row.HeartRateBpm);

    public static Vital Sdnn { get; } = new("sdnn", "SDNN", "ms", 1, 60, row => row.SdnnMs);

    public static Vital BreathingRate { get; } = new("breathing_rate", "Breathing rate", "a minute", 0.25, 8, row => row.BreathingRateBpm);

    public static IReadOnlyList<Vital> All { get; } = [HeartRate, Sdnn, BreathingRate];
}

/// <summary>A row that the reference has, by its middle. The detector's value is NaN where it gave none.</summary>
internal readonly record struct VitalRow(double TimeS, double Reference, double Predicted)
{
    public bool IsScored => !double.IsNaN(Predicted);

    public double Error => Predicted - Reference;
}

/// <summary>One recording's rows of a vital. A reference row takes the detector's row that holds its middle.</summary>
internal sealed class VitalScore
{
    private readonly VitalRow[] rows;

    public VitalScore(Vital vital, IReadOnlyList<VitalsRow> reference, IReadOnlyList<VitalsRow> predicted)
    {
        List<VitalRow> paired = new(reference.Count);
        int next = 0;
        foreach (var truth in reference.Where(row => !double.IsNaN(vital.Read(row))))
        {
            double middleS = truth.Time.MiddleS;
            while (next < predicted.Count && predicted[next].Time.EndS <= middleS)
            {
                next++;
            }

            bool isGiven = next < predicted.Count && predicted[next].StartS <= middleS;
            paired.Add(new VitalRow(middleS, vital.Read(truth), isGiven ? vital.Read(predicted[next]) : double.NaN));
        }

        rows = [.. paired];
    }

    public IEnumerable<VitalRow> Rows(TimeSet window) => window.Pick(rows, row => row.TimeS);

    public Outage LongestOutage(TimeSet window) =>
        Outage.Longest(rows.Select(row => (new Interval(row.TimeS, row.TimeS).Widen(VitalsRow.LengthS / 2), row.IsScored)), window);
}
