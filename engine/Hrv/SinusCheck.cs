using SleepBench.Engine.Learning;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Hrv;

/// <summary>
/// Finds the epochs in which the beats can say something of sleep. Those of fibrillation and of a pacemaker cannot. The limits are our
/// own, and hardly an epoch of the real nights in slpdb, cgmh and hugcdn passes them. It is no diagnosis.
/// </summary>
internal static class SinusCheck
{
    private const int WithinEpochs = 10;

    // Ectopic beats are irregular too, and a deep sinus arrhythmia makes large steps, but only chaos does both.
    private const double ChaosIrregularShare = 0.16;
    private const double ChaosStep = 0.13;

    // The median change of the mean log interval from one epoch to the next. A sensor's jitter blurs single intervals, but hardly their
    // mean, and the median rides over missed beats.
    private const double FixedRateChange = 0.0015;

    // Steps over this are the breath's, and more than a sensor's jitter.
    private const double FixedRateStep = 0.04;

    public static bool[] Of(Tachogram heart)
    {
        float[] irregular = Rolling.Mean(heart.Irregular, -WithinEpochs, WithinEpochs);
        float[] steps = Rolling.Mean(heart.Steps, -WithinEpochs, WithinEpochs);
        float[] means = [.. heart.Values.Chunk(Tachogram.EpochSamples).Select(epoch => (float)epoch.Average())];
        float[] changes = [.. means.Select((mean, epoch) => Math.Abs(mean - means[epoch > 0 ? epoch - 1 : Math.Min(1, means.Length - 1)]))];
        float[] usualChange = RollingMedian.Centred(changes, WithinEpochs);
        bool IsChaos(int epoch) => !(irregular[epoch] < ChaosIrregularShare || steps[epoch] < ChaosStep);
        bool IsFixed(int epoch) => !(usualChange[epoch] > FixedRateChange || steps[epoch] > FixedRateStep);
        return [.. Enumerable.Range(0, heart.Epochs).Select(epoch => !IsChaos(epoch) && !IsFixed(epoch))];
    }
}
