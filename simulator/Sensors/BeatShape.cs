using SleepBench.Recordings;
using SleepBench.Simulator.Core;

namespace SleepBench.Simulator.Sensors;

/// <summary>
/// One person's heartbeat in one posture, as the mattress passes it on: the H, I, J, K and L waves, and the ringing that they excite.
/// It starts at the R wave, which the J wave follows by 0.2 to 0.4 s.
/// </summary>
internal sealed class BeatShape
{
    public const double LengthS = 1.4;

    /// <summary>The RMS over the first 0.6 s, which makes the largest wave about 1.</summary>
    public const double Rms = 0.45;

    private const int Phases = 4;
    private const double TableHz = Phases * BodyVibration.RateHz;
    private const int LengthSamples = (int)((LengthS * BodyVibration.RateHz) + 0.5);
    private static readonly (double AtS, double Height)[] Waves = [(-0.16, 0.3), (-0.08, -0.7), (0, 1), (0.09, -0.85), (0.18, 0.35)];

    // For each start between two samples, the values from there on.
    private readonly float[][] mean;
    private readonly float[][] variation;

    /// <param name="person">The same draws for every posture.</param>
    /// <param name="posture">This posture's departures from them.</param>
    /// <param name="build">The bed.</param>
    public BeatShape(RandomStream person, RandomStream posture, BedBuild build)
    {
        double lagS = person.Uniform(0.24, 0.33);
        double stretch = person.LogNormal(1, 0.12) * posture.LogNormal(1, 0.05);
        double q = person.Uniform(1.5, 5);
        double ringing = person.Uniform(0.3, 1.1);
        var waves = Array.ConvertAll(Waves, wave =>
            (
                AtS: lagS + (stretch * wave.AtS) + posture.Gaussian(0, 0.008),
                Height: wave.Height * person.LogNormal(1, 0.25) * posture.LogNormal(1, 0.3)
            )
        );
        double swell = person.Uniform(-0.2, 0.55) + build.Rocking;
        int length = (int)(LengthS * TableHz) + 2;
        double[] Table(Func<double, double> valueAt) => [.. Enumerable.Range(0, length).Select(i => valueAt(i / TableHz))];
        var bells = Array.ConvertAll(waves, wave => Table(timeS => Math.Exp(-0.5 * Math.Pow((timeS - wave.AtS) / (0.029 * stretch), 2))));
        double[] rocking = Table(timeS => Bump(timeS - lagS) - Bump(timeS - lagS - 0.28));
        float[][] Through(Func<int, double> heightFactor)
        {
            var mattress = new Resonator(build.MattressHz, q, TableHz);
            var body = new double[length];
            for (int wave = 0; wave < waves.Length; wave++)
            {
                Add(body, heightFactor(wave) * waves[wave].Height, bells[wave]);
            }

            Add(body, swell * heightFactor(2), rocking);
            double[] rung = Array.ConvertAll(body, value => mattress.Next(value));
            double weight = ringing * Level(body) / Level(rung);
            double[] felt = [.. body.Zip(rung, (direct, ring) => direct + (weight * ring))];
            double scale = Rms / Level(felt);
            float[] From(int phase) => [.. Enumerable.Range(0, LengthSamples).Select(i => (float)(scale * felt[phase + (Phases * i)]))];
            return [.. Enumerable.Range(0, Phases + 1).Select(From)];
        }

        mean = Through(_ => 1);
        double[] reshaped = [.. Waves.Select(_ => posture.Gaussian())];
        variation = Through(index => reshaped[index]);
    }

    private BeatShape(float[][] mean, float[][] variation) => (this.mean, this.variation) = (mean, variation);

    /// <summary>A share of the way to another shape, at the same RMS.</summary>
    public BeatShape Toward(BeatShape other, double share)
    {
        float[][] Mixed(float[][] from, float[][] to)
        {
            var mixed = from.Zip(to, (one, next) => one.Zip(next, (a, b) => Linear.Between(a, b, (float)share)).ToArray()).ToList();
            float scale = (float)(Rms / Math.Sqrt(mixed[0].Take((int)(0.6 * BodyVibration.RateHz)).Average(value => value * value)));
            return [.. mixed.Select(phase => Array.ConvertAll(phase, value => scale * value))];
        }

        return new BeatShape(Mixed(mean, other.mean), Mixed(variation, other.variation));
    }

    /// <summary>Adds one beat to samples that start <paramref name="sinceS"/> after its R wave, which is under a sample.</summary>
    public void AddTo(Span<float> samples, double sinceS, double height, double variationHeight)
    {
        double position = Math.Clamp(sinceS * TableHz, 0, Phases);
        int phase = Math.Min(Phases - 1, (int)position);
        samples = samples[..LengthSamples];
        Samples.AddScaled(samples, mean[phase], (float)(height * (phase + 1 - position)));
        Samples.AddScaled(samples, mean[phase + 1], (float)(height * (position - phase)));
        Samples.AddScaled(samples, variation[phase], (float)variationHeight);
    }

    private static void Add(double[] sums, double height, double[] wave)
    {
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] += height * wave[i];
        }
    }

    // Under the sharp waves, many sensors show one slow rocking of the whole body.
    private static double Bump(double sinceS) => Math.Exp(-0.5 * Math.Pow(sinceS / 0.085, 2));

    private static double Level(double[] values) => Math.Sqrt(values.Take((int)(0.6 * TableHz)).Average(value => value * value));
}
