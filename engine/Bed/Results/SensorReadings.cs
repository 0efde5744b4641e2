using SleepBench.Engine.Bed.Heartbeats;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Results;

/// <summary>
/// Sums up what one stay in bed shows of the piezo. The templates are grouped by their shape and not by posture, so no IMU is needed.
/// The grouping is Hartigan's leader algorithm, with each leader replaced by the mean of its group.
/// </summary>
internal static class SensorReadings
{
    private const double MinSignalS = 20 * 60;
    private const double SameShapeMatch = 0.9;
    private const int MaxGroups = 32;
    private const int MaxKept = 6;

    // A shape that was seen once may be a template on its way from one posture to the next.
    private const int MinSamples = 2;

    public static SensorReading? Of(NightAnalysis night, Interval stay)
    {
        var observed = night.Observed;
        int first = (int)(stay.StartS / EpochAnalysis.EpochS);
        var epochs = Enumerable
            .Range(first, Math.Min(observed.Epochs, (int)Math.Ceiling(stay.EndS / EpochAnalysis.EpochS)) - first)
            .Where(epoch => observed.Hearts[epoch] is not null && night.Presence.IsPresent(observed.EpochTime(epoch)))
            .ToList();
        if (epochs.Count * EpochAnalysis.EpochS < MinSignalS)
        {
            return null;
        }

        var samples = epochs.Where(epoch => night.Heart.Sqi[epoch] > 0).Select(epoch => observed.Hearts[epoch]!.Sample);
        var groups = Group(samples.OfType<TemplateSample>().Where(sample => sample.Height is > 0 and < double.PositiveInfinity))
            .Where(group => group.Heights.Count >= MinSamples)
            .OrderByDescending(group => group.Heights.Count)
            .Take(MaxKept)
            .ToList();
        double total = groups.Sum(group => group.Heights.Count);
        return new SensorReading(
            Math.Round(epochs.Select(epoch => night.Heart.Sqi[epoch]).Mean(), 4),
            groups.ConvertAll(group => new NightTemplate(
                Math.Round(group.Heights.Count / total, 4),
                group.Heights.Median(),
                Array.ConvertAll(group.Sum, value => Math.Round(value / group.Heights.Count, 3))
            ))
        );
    }

    private static List<(double[] Sum, List<double> Heights)> Group(IEnumerable<TemplateSample> samples)
    {
        List<(double[] Sum, List<double> Heights)> groups = [];
        foreach (var sample in samples)
        {
            var (group, likeness) = groups
                .Select(group => (Group: group, Likeness: ShapeMatch.Of(group.Sum, sample.Shape)))
                .DefaultIfEmpty()
                .MaxBy(one => one.Likeness.Correlation);
            if (likeness.Correlation >= SameShapeMatch)
            {
                int count = sample.Shape.Length - Math.Abs(likeness.Lag);
                var from = sample.Shape.AsSpan(Math.Max(0, likeness.Lag), count);
                Vectors.AddScaled(group.Sum.AsSpan(Math.Max(0, -likeness.Lag), count), from, 1);
                group.Heights.Add(sample.Height);
                continue;
            }

            if (groups.Count == MaxGroups)
            {
                groups.Remove(groups.MinBy(one => one.Heights.Count));
            }

            groups.Add(([.. sample.Shape], [sample.Height]));
        }

        return groups;
    }
}
