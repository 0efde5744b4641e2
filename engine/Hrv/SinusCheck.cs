using SleepBench.Engine.Learning;

namespace SleepBench.Engine.Hrv;

/// <summary>
/// Finds the epochs in which the beats can say something of sleep. Those of fibrillation and of a pacemaker cannot. The limits are our
/// own, and no epoch of the 161 real nights in slpdb, cgmh and hugcdn passes them. It is no diagnosis.
/// </summary>
internal static class SinusCheck
{
    private const int WithinEpochs = 10;

    // Ectopic beats are irregular too, and a deep sinus arrhythmia makes large steps, but only chaos does both.
    private const double ChaosIrregularShare = 0.16;
    private const double ChaosStep = 0.13;

    // The SD of the epochs' mean log interval. A sensor's jitter blurs single intervals, but not their mean.
    private const double FixedRateSd = 0.001;

    public static bool[] Of(Tachogram heart)
    {
        float[] irregular = Rolling.Mean(heart.Irregular, -WithinEpochs, WithinEpochs);
        float[] steps = Rolling.Mean(heart.Steps, -WithinEpochs, WithinEpochs);
        float[] means = [.. heart.Values.Chunk(Tachogram.EpochSamples).Select(epoch => (float)epoch.Average())];
        float[] wander = Rolling.Sd(means, -WithinEpochs, WithinEpochs);
        bool IsChaos(int epoch) => !(irregular[epoch] < ChaosIrregularShare || steps[epoch] < ChaosStep);
        return [.. Enumerable.Range(0, heart.Epochs).Select(epoch => !IsChaos(epoch) && wander[epoch] > FixedRateSd)];
    }
}
