using SleepBench.Recordings.Algorithms;

namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>
/// ENMO and anglez in 5 s epochs, as GGIR 3.3 defines them. One pass over the samples finds the calibration and non-wear, and a second
/// the epochs. An epoch that lacks over half of its samples is missing, and the last is dropped if it is not whole.
/// </summary>
internal sealed class RawEpochs
{
    private const double EpochS = 5;
    private const double HighestMedianHz = 110;
    private readonly AxisCorrection correction;
    private readonly RollingMedian[] medians;
    private readonly EpochMeans enmo;
    private readonly EpochMeans anglez;
    private readonly int stride;
    private readonly int radius;
    private long samples;
    private long pushed;

    private RawEpochs(double rateHz, AxisCorrection correction)
    {
        this.correction = correction;
        stride = (int)Math.Ceiling(rateHz / HighestMedianHz);
        radius = (int)Math.Round(EpochS * rateHz / stride) / 2;
        medians = [.. Enumerable.Range(0, 3).Select(_ => new RollingMedian((2 * radius) + 1))];
        (enmo, anglez) = (new EpochMeans(EpochS * rateHz), new EpochMeans(EpochS * rateHz / stride));
    }

    public static ISignalSource Of(RawRecording raw, string path, ReadOptions options)
    {
        var (correction, off) = Examine(raw, path, options);
        var epochs = new RawEpochs(raw.RateHz, correction);
        raw.Stream(epochs.Write, options.Cancellation);
        for (int i = 0; i < epochs.radius + 1; i++)
        {
            epochs.PushAngle(float.NaN, float.NaN, float.NaN);
        }

        float[] enmo = [.. epochs.enmo.Means],
            anglez = [.. epochs.anglez.Means.Take(enmo.Length)];
        if (enmo.Length == 0)
        {
            throw new InputException(
                path,
                Invariant($"found {epochs.samples / raw.RateHz:0.##} s of acceleration, expected at least one epoch of {EpochS} s")
            );
        }

        int lost = 0;
        for (int epoch = 0; epoch < enmo.Length; epoch++)
        {
            if (float.IsNaN(enmo[epoch]) || off[(int)(epoch * EpochS / RawNonWear.BlockS)])
            {
                lost += float.IsNaN(enmo[epoch]) ? 0 : 1;
                enmo[epoch] = anglez[epoch] = float.NaN;
            }
        }

        if (lost > 0)
        {
            Losses.Warn(
                path,
                options,
                Invariant($"{lost * EpochS / 60:0.#} min of {enmo.Length * EpochS / 60:0.#} is non-wear by GGIR's rule, ")
                    + "and is left out; very still sleep is lost the same way"
            );
        }

        Channel[] channels =
        [
            new(SensorKind.Wrist.Name, WristChannels.Anglez, 1 / EpochS, "deg"),
            new(SensorKind.Wrist.Name, WristChannels.Enmo, 1 / EpochS, "g"),
        ];
        return new EpochSeries(raw.Info with { Channels = channels }, [anglez, enmo]);
    }

    private static (AxisCorrection Correction, bool[] Off) Examine(RawRecording raw, string path, ReadOptions options)
    {
        var sphere = new SphereCalibration(raw.RateHz);
        List<Spread[]> blocks = [];
        int stride = Math.Max(1, (int)(raw.RateHz / RawNonWear.SampledAtHz));
        var windows = new SpreadWindows(SphereCalibration.WindowS * raw.RateHz, 1, sphere.Add);
        var quarters = new SpreadWindows(RawNonWear.BlockS * raw.RateHz, stride, blocks.Add);
        raw.Stream(
            xyz =>
            {
                windows.Write(xyz);
                quarters.Write(xyz);
            },
            options.Cancellation
        );
        quarters.Flush();
        var (correction, skippedBecause) = sphere.Fit();
        if (skippedBecause is not null)
        {
            Losses.Warn(path, options, $"not calibrated, because {skippedBecause}; ENMO keeps the device's own error");
        }

        return (correction, RawNonWear.Find(blocks, RawNonWear.BlockS * raw.RateHz / stride));
    }

    private void Write(ReadOnlySpan<float> xyz)
    {
        for (int i = 0; i < xyz.Length; i += 3)
        {
            double x = correction.Apply(0, xyz[i]),
                y = correction.Apply(1, xyz[i + 1]),
                z = correction.Apply(2, xyz[i + 2]);
            enmo.Add(Math.Max(0, Math.Sqrt((x * x) + (y * y) + (z * z)) - 1));
            if (samples++ % stride == 0)
            {
                PushAngle((float)x, (float)y, (float)z);
            }
        }
    }

    // The median is centred, so each angle belongs to the sample half a window back.
    private void PushAngle(float x, float y, float z)
    {
        medians[0].Push(x);
        medians[1].Push(y);
        medians[2].Push(z);
        if (pushed++ >= radius)
        {
            (x, y, z) = (medians[0].Median, medians[1].Median, medians[2].Median);
            anglez.Add(double.RadiansToDegrees(Math.Atan2(z, Math.Sqrt((x * x) + (y * y)))));
        }
    }

    private sealed class EpochMeans(double samplesInEpoch)
    {
        private long seen;
        private int present;
        private double sum;

        public List<float> Means { get; } = [];

        public void Add(double value)
        {
            (present, sum) = double.IsNaN(value) ? (present, sum) : (present + 1, sum + value);
            if (++seen >= (Means.Count + 1) * samplesInEpoch)
            {
                Means.Add(2 * present >= samplesInEpoch ? (float)(sum / present) : float.NaN);
                (present, sum) = (0, 0);
            }
        }
    }
}
