using System.Text.Json;
using SleepBench.Recordings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Engine.Bed.Live;

/// <summary>
/// How a feature runs in most people's nights. A night begins awake, so against the night so far, wake would look ordinary. The usual scale
/// stands in until the night has shown its own, by the usual shrinkage of a mean toward its prior.
/// </summary>
/// <param name="Mean">Of the nights' means.</param>
/// <param name="Sd">Within a night.</param>
/// <param name="BetweenSd">Of the nights' means.</param>
internal sealed record UsualScale(double Mean, double Sd, double BetweenSd)
{
    public const string FileName = "bed-usual-scales.json";

    // Epochs are so alike that this many count as one observation.
    private const double EpochsPerObservation = 40;

    // The usual scales are of simulated nights, so they never count for more epochs than these.
    private const double MostEpochsForMean = 240;
    private const double EpochsForSd = 100;

    /// <summary>By feature. A test fits them: see docs/live-bed.md.</summary>
    public static IReadOnlyDictionary<string, UsualScale> Shipped { get; } = ReadShipped();

    /// <summary>A night's own scale, which rests on some epochs, drawn toward this.</summary>
    public FeatureScale Temper(FeatureScale own, int epochs)
    {
        double forMean = double.MinNumber(MostEpochsForMean, EpochsPerObservation * Sd * Sd / (BetweenSd * BetweenSd));
        return new FeatureScale(
            Linear.Between(Mean, own.Mean, epochs == 0 ? 0 : epochs / (epochs + forMean)),
            Math.Sqrt(Linear.Between(Sd * Sd, own.Sd * own.Sd, epochs / (epochs + EpochsForSd)))
        );
    }

    private static Dictionary<string, UsualScale> ReadShipped()
    {
        using var stream = typeof(UsualScale).Assembly.GetManifestResourceStream(FileName)!;
        return JsonSerializer.Deserialize<Dictionary<string, UsualScale>>(stream, Json.Options)!;
    }
}
