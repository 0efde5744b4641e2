using SleepBench.Engine.Bed.Postures;
using SleepBench.Engine.Hrv;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Apneas;

/// <summary>Keeps the falls in breathing that stand out from the ordinary dips of wake and REM, as apneas and hypopneas.</summary>
/// <param name="options">The limits.</param>
/// <param name="heart">The beats.</param>
/// <param name="features">Theirs, for the heart's own model of apnea; null if that is not to be asked.</param>
/// <param name="isArrhythmic">The epochs in which that model cannot know.</param>
internal sealed class ApneaScreen(BedDetector options, Tachogram heart, FeatureTable? features, bool[] isArrhythmic)
{
    // The fall's own terms already know of the surge, so the heart's model has little weight, and only tips a doubtful fall.
    private const double HeartWeight = 0.25;
    private const double MaxHeartLogOdds = 3;

    // At a usual share of apneic minutes, which adds nothing.
    private const double UsualHeartLogOdds = -1.5;
    private const double MinBeatCover = 0.7;

    // For each epoch; NaN where beats are too few.
    private readonly float[] heartLogOdds =
        features is not null && options.ApneaModel is { } model
            ?
            [
                .. model
                    .Run(features)
                    .Columns[0]
                    .Select((chance, epoch) => heart.Known[epoch] > MinBeatCover ? MathF.Log(chance / (1 - chance)) : float.NaN),
            ]
            : [];

    public IEnumerable<BodyEvent> Pauses(IEnumerable<BreathingFall> falls, PostureSeries postures) =>
        falls
            .Where(fall => !options.WeighPauses || BedRegressions.Shipped.Pause.LogOdds(fall.Terms) + FromTheHeart(fall.Time) > 0)
            .Select(fall => new BodyEvent(
                fall.ShareLeft < options.ApneaShare ? BodyEventType.Apnea : BodyEventType.Hypopnea,
                fall.Time,
                "",
                new EventDetail
                {
                    Intensity = fall.ShareLeft,
                    Confidence = fall.Arousal == Arousal.Both ? Confidence.High : Confidence.Low,
                    Arousal = fall.Arousal,
                    HeartRateChangeBpm = fall.HeartRateChangeBpm,
                    Posture = postures.At(fall.Time.MiddleS),
                }
            ));

    private double FromTheHeart(Interval fall)
    {
        int epoch = (int)(fall.MiddleS / EpochAnalysis.EpochS);
        return epoch < heartLogOdds.Length && !float.IsNaN(heartLogOdds[epoch]) && !isArrhythmic[epoch]
            ? HeartWeight * Math.Clamp(heartLogOdds[epoch] - UsualHeartLogOdds, -MaxHeartLogOdds, MaxHeartLogOdds)
            : 0;
    }
}
