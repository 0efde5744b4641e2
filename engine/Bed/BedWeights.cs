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

/// <summary>The bed engine's two regressions, fitted on simulated nights of five profiles, and rounded.</summary>
/// <param name="Pause">Whether a <see cref="Apneas.BreathingFall"/> is an apnea or hypopnea.</param>
/// <param name="Wake">Whether an epoch is wake, for the <see cref="Staging.ActivityStager"/>.</param>
internal sealed record BedWeights(LogisticWeights Pause, LogisticWeights Wake)
{
    public const string Kind = "bed-weights";
    private const int Version = 1;

    public static BedWeights Shipped { get; } = new(new(-0.7, [7.4, 2.6, 1.6, 0.2, 1.2, 11.5]), new(-3.3, [0.95, 0.04, 13, -2.9, 3.5]));

    public void Write(Stream stream) => VersionedJson.Write(stream, Kind, Version, this);
}
