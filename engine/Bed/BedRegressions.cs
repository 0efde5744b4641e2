using System.Text.Json;
using SleepBench.Recordings.Storage;

namespace SleepBench.Engine.Bed;

/// <summary>A logistic regression.</summary>
internal sealed record LogisticWeights(double Intercept, IReadOnlyList<double> Weights)
{
    public double LogOdds(double[] terms)
    {
        double sum = Intercept;
        for (int i = 0; i < terms.Length; i++)
        {
            sum += Weights[i] * terms[i];
        }

        return sum;
    }
}

/// <summary>The bed engine's two regressions. <c>sleepbench train bed-weights</c> makes the shipped ones.</summary>
/// <param name="Pause">Whether a <see cref="Apneas.BreathingFall"/> is an apnea or hypopnea.</param>
/// <param name="Wake">Whether an epoch is wake, for the <see cref="Staging.ActivityStager"/>.</param>
internal sealed record BedRegressions(LogisticWeights Pause, LogisticWeights Wake)
{
    public const string Kind = "bed-weights";
    private const int Version = 1;

    public static BedRegressions Shipped { get; } = ReadShipped();

    public void Write(Stream stream) => VersionedJson.Write(stream, Kind, Version, this);

    private static BedRegressions ReadShipped()
    {
        using var stream = typeof(BedRegressions).Assembly.GetManifestResourceStream($"{Kind}.json")!;
        return JsonSerializer.Deserialize<BedRegressions>(stream, Json.Options)!;
    }
}
