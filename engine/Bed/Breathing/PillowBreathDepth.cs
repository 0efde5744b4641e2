using System.Numerics;
using System.Numerics.Tensors;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Breathing;

/// <summary>
/// The breathing envelope as the pillow feels it: the speed at which the head nods, along the direction in which it nods most.
/// This is accelerometer-derived respiration after Bates et al. 2010. Departure: the band narrows around the spectrum's peak.
/// Working on the speed turns the step of a posture change into a short burst, which is then clipped.
/// </summary>
internal sealed class PillowBreathDepth(BedDetector options)
{
    private const double RateHz = 1 / Observations.TickS;
    private const int EpochTicks = Observations.EpochTicks;
    private const int MarginTicks = 52;
    private const int Length = EpochTicks + (2 * MarginTicks);
    private const int Bins = 128;

    // The median speed is 0.7 of a sine's peak and 0.67 of a noise's SD, so this clips neither.
    private const double MaxSpeedOverMedian = 5;

    // The share of the last epochs' spectrum and direction that is kept, to carry both through a pause.
    private const double Memory = 0.7;
    private const double BandLowRatio = 0.6;
    private const double BandHighRatio = 1.5;
    private const int PeakHalfWidthBins = 4;

    private readonly Spectrum[] spectra = [.. Enumerable.Range(0, 3).Select(_ => new Spectrum(512, RateHz))];
    private readonly double[][] axes = [.. Enumerable.Range(0, 3).Select(_ => new double[Length])];
    private readonly double[] sizes = new double[Length];
    private readonly double[] power = new double[Bins];
    private readonly double[] recentPower = new double[Bins];
    private readonly double[] gains = new double[Bins];
    private readonly Vector3[] recentCovariance = new Vector3[3];

    private double BinHz => spectra[0].BinHz;

    /// <summary>
    /// Adds an epoch's envelope, a value a second, and returns the RMS that noise alone would give; NaN without a signal.
    /// </summary>
    public float Measure(ImuInput imu, long firstTick, List<float> envelope)
    {
        if (!LoadSpeeds(imu, firstTick - MarginTicks))
        {
            envelope.AddRange(Enumerable.Repeat(float.NaN, (int)EpochAnalysis.EpochS));
            return float.NaN;
        }

        double breathHz = FindRateHz();
        for (int bin = 1; bin < Bins; bin++)
        {
            gains[bin] = Butterworth.BandGain(bin * BinHz, BandLowRatio * breathHz, BandHighRatio * breathHz, steep: true);
        }

        for (int axis = 0; axis < 3; axis++)
        {
            spectra[axis].Filter(gains, axes[axis]);
        }

        var direction = MainDirection();
        double bandEnergy = axes.Sum(axis => Vectors.Energy(axis));
        for (int tick = 0; tick < Length; tick++)
        {
            sizes[tick] = Vector3.Dot(direction, At(tick));
        }

        BreathEnvelope.Add(sizes, MarginTicks, RateHz, breathHz, [], envelope);

        // Breathing lies along one direction, so the other two hold only noise.
        return (float)Math.Sqrt(Math.Max(0, bandEnergy - Vectors.Energy(sizes)) / (2 * Length));
    }

    private Vector3 At(int tick) => new((float)axes[0][tick], (float)axes[1][tick], (float)axes[2][tick]);

    private bool LoadSpeeds(ImuInput imu, long firstTick)
    {
        var (x, y, z) = (axes[0], axes[1], axes[2]);
        var (last, missing) = (imu.Gravity(Math.Max(0, firstTick - 1)), 0);
        for (int tick = 0; tick < Length; tick++)
        {
            var now = firstTick + tick < 1 ? last : imu.Gravity(firstTick + tick);
            var speed = firstTick + tick < 1 ? default : now - last;
            (x[tick], y[tick], z[tick], sizes[tick], last) = (speed.X, speed.Y, speed.Z, speed.Length(), now);
            missing += double.IsNaN(sizes[tick]) ? 1 : 0;
        }

        double maxSpeed = MaxSpeedOverMedian * sizes.Median();
        if (!(maxSpeed > 0) || missing > RateHz)
        {
            return false;
        }

        for (int axis = 0; axis < 3; axis++)
        {
            for (int tick = 0; tick < Length; tick++)
            {
                axes[axis][tick] = sizes[tick] <= maxSpeed ? axes[axis][tick] : 0;
            }

            spectra[axis].Of(axes[axis]);
        }

        return true;
    }

    private double FindRateHz()
    {
        // Dividing by the frequency undoes the tilt that taking the speed gave the spectrum.
        for (int bin = 1; bin < Bins; bin++)
        {
            power[bin] = (spectra[0].Power(bin) + spectra[1].Power(bin) + spectra[2].Power(bin)) / bin;
        }

        TensorPrimitives.Multiply(recentPower, Memory, recentPower);
        Vectors.AddScaled(recentPower, power, 1 / (power.Sum() + double.Epsilon));
        int lowest = Math.Max(PeakHalfWidthBins, spectra[0].BinOf(options.BreathingLowHz));
        int highest = Math.Clamp(spectra[0].BinOf(options.BreathingHighHz), lowest, Bins - PeakHalfWidthBins - 1);
        return BinHz
            * Enumerable
                .Range(lowest, highest - lowest + 1)
                .MaxBy(bin => Vectors.Total(recentPower.AsSpan(bin - PeakHalfWidthBins, (2 * PeakHalfWidthBins) + 1)));
    }

    // The first principal component, by power iteration from the strongest axis.
    private Vector3 MainDirection()
    {
        double energy = axes.Sum(axis => Vectors.Energy(axis)) + double.Epsilon;
        for (int row = 0; row < 3; row++)
        {
            float Share(int column) => (float)(Vectors.Dot(axes[row], axes[column]) / energy);
            recentCovariance[row] = ((float)Memory * recentCovariance[row]) + new Vector3(Share(0), Share(1), Share(2));
        }

        var direction = recentCovariance.MaxBy(row => row.Length());
        for (int step = 0; step < 4; step++)
        {
            direction = Vector3.Normalize(
                (direction.X * recentCovariance[0]) + (direction.Y * recentCovariance[1]) + (direction.Z * recentCovariance[2])
            );
        }

        return direction;
    }
}
