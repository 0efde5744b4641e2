namespace SleepBench.Engine.Bed.Attribution;

/// <summary>
/// Decides which epochs show this side's own breathing, by how far its spectral peak stands over the frequencies beside it.
/// </summary>
internal sealed class BreathValidity(Observations observed)
{
    /// <summary>Noise reaches this now and then, so such a peak counts only near other signs of a sleeper.</summary>
    public const double MinProminence = 3;

    /// <summary>A median this high over <see cref="NearEpochs"/> either side counts on its own.</summary>
    public const double ClearProminence = 14;

    public const int NearEpochs = 2;
    private const int MinEpochsWithSigns = 3;
    private const int SleeperWithinEpochs = 40;

    private readonly Dictionary<int, float[]> mediansByRadius = [];

    /// <summary>The median prominence around an epoch, measured after subtracting the partner's breathing where that is louder.</summary>
    public double ProminenceAround(int epoch, int radius)
    {
        if (!mediansByRadius.TryGetValue(radius, out float[]? medians))
        {
            mediansByRadius[radius] = medians = observed.Medians(ProminenceUnderPartner, radius);
        }

        return medians[epoch];
    }

    /// <param name="heart">The epochs with a valid heart.</param>
    public bool[] Decide(bool[] heart)
    {
        bool[] isClear = Array.ConvertAll(observed.Medians(Prominence, NearEpochs), median => median >= ClearProminence);

        // A partner who breathes far deeper makes this side's breath read as cross-talk. If this side has its own heart, the rest is its
        // own.
        double Own(int epoch) =>
            observed.Around(epoch, 1).Count(one => heart[one]) >= 2 ? ProminenceUnderPartner(epoch) : Prominence(epoch);
        bool IsNearOtherSigns(int epoch) =>
            observed.Around(epoch, SleeperWithinEpochs).Any(one => heart[one] || isClear[one])
            && observed.Around(epoch, NearEpochs).Count(one => heart[one] || Prominence(one) >= MinProminence)
                >= Math.Min(MinEpochsWithSigns, observed.Epochs);
        return observed.Each(epoch => Own(epoch) >= MinProminence && (isClear[epoch] || IsNearOtherSigns(epoch)));
    }

    private double Prominence(int epoch) =>
        observed.Breaths[epoch] switch
        {
            null => double.NaN,
            { IsCrossTalk: true } => 0,
            var breath => breath.Prominence,
        };

    private double ProminenceUnderPartner(int epoch) =>
        observed.Breaths[epoch] is { IsDistinct: true } remainder ? remainder.Prominence : Prominence(epoch);
}
