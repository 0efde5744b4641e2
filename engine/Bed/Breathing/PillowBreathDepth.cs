using System.Numerics;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Dsp;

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
    private const float Memory = 0.7f;
    private const double BandLowRatio = 0.6;
    private const double BandHighRatio = 1.5;

    // A peak is a vector of bins and one more.
    private const int PeakHalfWidthBins = Singles.Lanes / 2;

    private readonly Spectrum[] spectra = [.. Enumerable.Range(0, 3).Select(_ => new Spectrum(512, RateHz, Bins))];
    private readonly TickWindow gravity = new(Length + Singles.Lanes);
    private readonly float[][] axes = [.. Enumerable.Range(0, 3).Select(_ => new float[Length])];
    private readonly float[] sizes = new float[Length];
    private readonly float[] recentPower = new float[Bins];
    private readonly float[] gains = new float[Bins];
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
        Array.Fill(gains, 1);
        BandGains.Apply(gains, BinHz, BandLowRatio * breathHz, BandHighRatio * breathHz, steep: true);
        for (int axis = 0; axis < 3; axis++)
        {
            spectra[axis].Filter(gains, axes[axis]);
        }

        double bandEnergy = Singles.Energy(axes[0]) + Singles.Energy(axes[1]) + Singles.Energy(axes[2]);
        var direction = MainDirection(bandEnergy);
        for (int tick = 0; tick < Length; tick += Singles.Lanes)
        {
            var (x, y, z) = (Vector256.Create(axes[0], tick), Vector256.Create(axes[1], tick), Vector256.Create(axes[2], tick));
            ((direction.X * x) + (direction.Y * y) + (direction.Z * z)).CopyTo(sizes, tick);
        }

        Span<double> along = stackalloc double[Length];
        Singles.Widen(sizes, along);
        BreathEnvelope.Add(along, MarginTicks, RateHz, breathHz, [], envelope);

        // Breathing lies along one direction, so the other two hold only noise.
        return (float)Math.Sqrt(Math.Max(0, bandEnergy - Singles.Energy(sizes)) / (2 * Length));
    }

    private bool LoadSpeeds(ImuInput imu, long firstTick)
    {
        gravity.Load(imu.Accelerometer, firstTick - 1);
        int missing = 0;
        for (int tick = 0; tick < Length; tick += Singles.Lanes)
        {
            // Nothing moved before the recording began.
            var hasBegun = Vector256.GreaterThan(Vector256<int>.Indices, Vector256.Create((int)Math.Max(-1, -firstTick - tick))).AsSingle();
            Vector256<float> Speed(float[] axis, float[] speeds)
            {
                var speed = (Vector256.Create(axis, tick + 1) - Vector256.Create(axis, tick)) & hasBegun;
                speed.CopyTo(speeds, tick);
                return speed;
            }

            var size = TickWindow.SizeOf(Speed(gravity.X, axes[0]), Speed(gravity.Y, axes[1]), Speed(gravity.Z, axes[2]));
            size.CopyTo(sizes, tick);
            missing += Vector256.CountWhereAllBitsSet(Vector256.IsNaN(size));
        }

        float maxSpeed = (float)(MaxSpeedOverMedian * QuickQuantile.Of(sizes, 0.5));
        if (!(maxSpeed > 0) || missing > RateHz)
        {
            return false;
        }

        for (int axis = 0; axis < 3; axis++)
        {
            var speeds = Singles.Of(axes[axis]);
            for (int i = 0; i < speeds.Length; i++)
            {
                speeds[i] &= Vector256.LessThanOrEqual(Singles.Read(sizes)[i], Vector256.Create(maxSpeed));
            }

            spectra[axis].Of(axes[axis]);
        }

        return true;
    }

    private double FindRateHz()
    {
        Span<float> each = stackalloc float[Bins];
        Span<Vector256<float>> power = stackalloc Vector256<float>[Bins / Singles.Lanes];
        var totals = Vector256<float>.Zero;
        foreach (var spectrum in spectra)
        {
            // Dividing by the frequency undoes the tilt that taking the speed gave the spectrum.
            spectrum.Powers(each);
            each[0] = 0;
            for (int i = 0; i < power.Length; i++)
            {
                var bins = Vector256<float>.Indices + Vector256.Create((float)(i * Singles.Lanes));
                var level = Singles.Read(each)[i] / Vector256.MaxNative(Vector256<float>.One, bins);
                (power[i], totals) = (power[i] + level, totals + level);
            }
        }

        var recent = Singles.Of(recentPower);
        for (int i = 0; i < recent.Length; i++)
        {
            recent[i] = (Memory * recent[i]) + (power[i] / (Singles.Sum(totals) + float.Epsilon));
        }

        int lowest = Math.Max(PeakHalfWidthBins, spectra[0].BinOf(options.BreathingLowHz));
        int highest = Math.Clamp(spectra[0].BinOf(options.BreathingHighHz), lowest, Bins - PeakHalfWidthBins - 1);
        var (best, most) = (lowest, -1f);
        for (int bin = lowest; bin <= highest; bin++)
        {
            float near = Singles.Sum(Vector256.Create(recentPower, bin - PeakHalfWidthBins)) + recentPower[bin + PeakHalfWidthBins];
            (best, most) = near > most ? (bin, near) : (best, most);
        }

        return BinHz * best;
    }

    // The first principal component, by power iteration from the strongest axis.
    private Vector3 MainDirection(double energy)
    {
        var direction = Vector3.Zero;
        for (int row = 0; row < 3; row++)
        {
            float Share(int column) => (float)(Singles.Dot(axes[row], axes[column]) / (energy + double.Epsilon));
            recentCovariance[row] = (Memory * recentCovariance[row]) + new Vector3(Share(0), Share(1), Share(2));
            direction = recentCovariance[row].Length() > direction.Length() ? recentCovariance[row] : direction;
        }

        for (int step = 0; step < 4; step++)
        {
            direction = Vector3.Normalize(
                (direction.X * recentCovariance[0]) + (direction.Y * recentCovariance[1]) + (direction.Z * recentCovariance[2])
            );
        }

        return direction;
    }
}
