using System.Text.Json;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Metrics;

namespace SleepBench.Reports;

/// <summary>How far a simulated figure carries: what one built-in detector reached in simulation, and on real people like them.</summary>
/// <param name="Edition">Of the simulator.</param>
/// <param name="Sensor">What the detector read.</param>
/// <param name="Metric">Its name.</param>
/// <param name="Detector">Its type.</param>
/// <param name="People">Who the real ones were.</param>
/// <param name="Simulated">Pooled.</param>
/// <param name="Recorded">Pooled.</param>
internal sealed record PeopleGap(
    int Edition,
    string Sensor,
    string Metric,
    string Detector,
    string People,
    double Simulated,
    double Recorded
)
{
    public const string FileName = "people-gaps.json";
    public const string Unchecked = "never checked on people";

    /// <summary>Every gap that has been measured. <c>PeopleGapTests</c> makes them.</summary>
    public static IReadOnlyList<PeopleGap> Measured { get; } = Read();

    /// <summary>For each metric, the gap of the same type of detector if that was measured, and else the sensor's first.</summary>
    public static OrderedDictionary<string, PeopleGap> For(int edition, string? sensor, string detectorType) =>
        new(
            Measured
                .Where(gap => gap.Edition == edition && gap.Sensor == sensor)
                .GroupBy(gap => gap.Metric)
                .Select(own => KeyValuePair.Create(own.Key, own.FirstOrDefault(gap => gap.Detector == detectorType) ?? own.First()))
        );

    /// <summary>As "0.05 worse on people".</summary>
    public string InBrief()
    {
        var metric = MetricCatalog.Find(Metric)!;
        string word = metric.Badness(Recorded) > metric.Badness(Simulated) ? "worse" : "better";
        return $"{metric.Format(Math.Abs(Simulated - Recorded))} {word} on people";
    }

    private static List<PeopleGap> Read()
    {
        using var stream = typeof(PeopleGap).Assembly.GetManifestResourceStream(FileName)!;
        return JsonSerializer.Deserialize<List<PeopleGap>>(stream, Json.Options)!;
    }
}
