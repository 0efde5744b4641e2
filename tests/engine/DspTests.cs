using System.Numerics;
using CsCheck;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Bed.Vitals;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Tests.Engine;

/// <summary>
/// The expected values of filters are SciPy 1.10's <c>butter</c> and <c>sosfilt</c>, and those of wavelets are PyWavelets'.
/// </summary>
internal sealed class DspTests
{
    private static double[] ImpulseResponse(params Biquad[] sections)
    {
        double[] response =
        [
            .. Enumerable
                .Range(0, 40)
                .Select(i => Enumerable.Range(0, sections.Length).Aggregate(i == 0 ? 1.0 : 0, (value, k) => sections[k].Next(value))),
        ];
        return [response[0], response[1], response[5], response[12], response[39]];
    }

    private static double[] Tone(double frequencyHz, double rateHz, double seconds) =>
        [.. Enumerable.Range(0, (int)(seconds * rateHz)).Select(i => double.SinPi(2 * frequencyHz * i / rateHz))];

    [Test]
    public void Butterworth_EqualsSciPy()
    {
        Assert.That(
            ImpulseResponse(Butterworth.SecondOrderHighPass(0.5, 200)),
            Is.EqualTo(new[] { 0.988954248067, -0.0219681512335, -0.0209824483124, -0.0192704710259, -0.0130748200168 }).Within(1e-11)
        );
        Assert.That(
            ImpulseResponse(Butterworth.BandPass(4, 0.7, 15, 200)),
            Is.EqualTo(new[] { 0.00150629502347, 0.0102345676792, 0.137109023255, -0.0549388131224, -0.0156647331453 }).Within(1e-11)
        );
        Assert.That(
            ImpulseResponse(Butterworth.FirstOrderLowPass(0.5, 50)),
            Is.EqualTo(new[] { 0.0304687470913, 0.0590808050839, 0.0459435349814, 0.0295859768121, 0.00541798042603 }).Within(1e-11)
        );
    }

    [TestCase(Wavelet.Db4, new[] { 7.707505439766, 3.980162787356, -3.521862226422, -0.137267683533, 0.919322859029, 2.556042384646 })]
    [TestCase(Wavelet.Sym7, new[] { -0.072555577573, 6.426541369058, 0.92513178082, -0.273567180119, 0.077205953888, -4.478336475479 })]
    public void WaveletTransform_EqualsPyWavelets(Wavelet wavelet, double[] expected)
    {
        float[] values = [.. Enumerable.Range(0, 32).Select(i => (i * i % 17) - 8f)];
        new WaveletDenoiser(wavelet, 32).Split(values);
        Assert.That(new[] { 0, 7, 15, 16, 23, 31 }.Select(i => values[i]), Is.EqualTo(expected).Within(2e-6));
    }

    [Test]
    public void Denoising_EqualsPyWaveletsUniversalSoftThreshold()
    {
        float[] values = Narrow([.. Enumerable.Range(0, 240).Select(i => (10 * Math.Sin(i / 9.0)) + (((i * i * 7 % 23) - 11) / 10.0))]);
        new WaveletDenoiser(Wavelet.Db4, 240).Denoise(values, 1);
        Assert.That(
            new[] { values[0], values[50], values[133], values[239] },
            Is.EqualTo(new[] { 3.076193795976, -5.764744090488, 8.501831762548, 9.085082797596 }).Within(1e-5)
        );
    }

    [Test]
    public void Denoising_WithNoThreshold_GivesTheSignalBack([Values] Wavelet wavelet) =>
        Gen.Float[-100, 100]
            .Array[256]
            .Always(
                signal =>
                {
                    float[] copy = [.. signal];
                    new WaveletDenoiser(wavelet, 256).Denoise(copy, 0);
                    return copy.Zip(signal).All(pair => Math.Abs(pair.First - pair.Second) < 2e-4);
                },
                50
            );

    [TestCase(49.6, 200, 49.6)]
    [TestCase(60.3, 200, 60.3)]
    [TestCase(49.6, 100, 49.6)]
    [TestCase(60.3, 100, 39.7)]
    public void Notch_FindsTheMains_AndLeavesThePulse(double mainsHz, double rateHz, double foldedHz)
    {
        double[] pulse = Tone(5, rateHz, 10);
        float[] signal = [.. Tone(mainsHz, rateHz, 10).Zip(pulse, (hum, beat) => (float)((5 * hum) + beat))];
        var notch = new TrackingNotch(rateHz);
        notch.Process(signal, [.. signal]);
        Assert.That(notch.FrequencyHz, Is.EqualTo(foldedHz).Within(0.01));
        Assert.That(signal[^200..], Is.EqualTo(Narrow(pulse[^200..])).Within(0.03));
    }

    [Test]
    public void Resampler_KeepsTheCardiacBandInPlace([Values(50, 172.16, 500, 1000)] double rateHz) =>
        Assert.That(
            At100Hz(Tone(9, rateHz, 6), rateHz),
            Is.EqualTo(Narrow(Tone(9, 100, 6))[100..500]).Within(0.01)
        );

    [Test]
    public void Resampler_KeepsAliasesOutOfThatBand([Values(85, 95, 110, 195)] double toneHz) =>
        Assert.That(At100Hz(Tone(toneHz, 1000, 6), 1000), Has.All.InRange(-0.002, 0.002));

    // R is 0.0006 / 1 and the wander over a second the same. The gain is 2/3, and the pass back moves the first by half of that step.
    [Test]
    public void Kalman_ByHand() =>
        Assert.That(
            IntervalKalman.Smooth([new(0, 1, 1), new(1, 1.75f, 1)], _ => 0.99, 0.0006, 0.01),
            Is.EqualTo(new[] { 1.25, 1.5 }).Within(1e-12)
        );

    [Test]
    public void Kalman_HardlyHeedsAnIntervalOfNoQuality() =>
        Assert.That(
            IntervalKalman.Smooth([new(0, 1, 1), new(1, 2, 0), new(2, 1, 1)], one => one.Probability, 0.0004, 0.01)[1],
            Is.LessThan(1.02)
        );

    [Test]
    public void Quantile_IsThatOfTheSortedValues_WithTiesToo() =>
        Gen.Select(Gen.OneOf(Gen.Int[0, 3], Gen.Int[-999, 999]).Array[1, 300], Gen.Double[0, 1])
            .Always(
                (values, share) =>
                {
                    var (sorted, rank) = (values.Order().ToArray(), share * (values.Length - 1));
                    return values.Select(value => (double)value).Quantile(share)
                        == Linear.Between(sorted[(int)rank], sorted[(int)Math.Ceiling(rank)], rank - (int)rank);
                }
            );

    [Test]
    public void GapFiller_GivesTheSame_WholeOrOneSampleAtATime() =>
        Gen.Select(
                Gen.Int[1, 8]
                    .Select(n =>
                        n == 7 ? float.NaN
                        : n == 8 ? int.MaxValue
                        : n
                    ),
                Gen.Int[0, 5].Select(n => n == 0 ? 30 : 1)
            )
            .Array[1, 60]
            .Always(runs =>
            {
                float[] samples = [.. runs.SelectMany(run => Enumerable.Repeat(run.Item1, run.Item2))];
                var (whole, single) = (new GapFiller(20, 1), new GapFiller(20, 1));
                var (one, other) = (new float[samples.Length], new float[samples.Length]);
                whole.Fill(samples, one);
                for (int i = 0; i < samples.Length; i++)
                {
                    single.Fill(samples.AsSpan(i, 1), other.AsSpan(i));
                }

                return one.SequenceEqual(other) && whole.Within(new Interval(0, 100)).SequenceEqual(single.Within(new Interval(0, 100)));
            });

    [Test]
    public void GapFiller_HoldsThroughWhatIsMissing_AndGoesOnWithoutAStep()
    {
        var gaps = new GapFiller(10, 0.5);
        float[] samples = [5, 6, float.NaN, int.MaxValue, 100, 101, 101, 101, 101, 101, 101, 7, 8];
        var filled = new float[samples.Length];
        gaps.Fill(samples, filled);
        Assert.That(filled, Is.EqualTo(new float[] { 0, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 3 }));
        Assert.That(gaps.Within(new Interval(0, 1.3)), Is.EqualTo(new[] { new Interval(0.2, 1.2) }));
    }

    [Test]
    public void TheFourierTransform_IsThePlainSum_AndUndoesItself([Values(32, 64, 128, 256, 2048, 4096)] int length)
    {
        var signal = new double[length];
        new RandomStream(1, "signal").FillGaussian(signal);
        var spectrum = new Spectrum(length, 1).Of(signal);
        foreach (int bin in (int[])[0, 1, 5, (length / 4) + 3, (length / 2) - 1, length / 2])
        {
            var sum = signal
                .Select((value, i) => value * Complex.FromPolarCoordinates(1, -2 * Math.PI * bin * i / length))
                .Aggregate(Complex.Add);
            Assert.That((spectrum[bin] - sum).Magnitude, Is.LessThan(1e-6 * Math.Sqrt(length)), $"bin {bin}");
        }

        var back = new double[length];
        spectrum.Filter([.. Enumerable.Repeat(1f, length / 2)], back);
        double fastest = spectrum[length / 2].Real / length;
        Assert.That(back.Select((value, i) => value + (i % 2 == 0 ? fastest : -fastest)), Is.EqualTo(signal).Within(2e-6));
    }

    [Test]
    public void TheMovingMean_IsThePlainSum() =>
        Gen.Select(Gen.Double[-1, 1].Array[1, 60], Gen.Int[0, 9])
            .Always(
                (values, radius) =>
                {
                    var means = new double[values.Length];
                    Vectors.MovingMean(values, radius, means);
                    return means
                        .Index()
                        .All(mean =>
                            Math.Abs((mean.Item * ((2 * radius) + 1)) - values.Where((_, i) => Math.Abs(i - mean.Index) <= radius).Sum())
                            < 1e-12
                        );
                }
            );

    [Test]
    public void NoiseInBulk_IsTheNoiseOfSingleDraws()
    {
        var (bulk, single, values) = (new RandomStream(1, "noise"), new RandomStream(1, "noise"), new double[50_000]);
        bulk.FillGaussian(values);
        Assert.That(
            values.Append(bulk.Gaussian()),
            Is.EqualTo(Enumerable.Range(0, values.Length + 1).Select(_ => single.Gaussian()).ToList())
        );
    }

    [Test]
    public void IndicesInBulk_AreThoseOfSingleDraws()
    {
        var (bulk, single, indices) = (new RandomStream(1, "people"), new RandomStream(1, "people"), new int[100]);
        bulk.FillIndices(indices, 7);
        Assert.That(indices.Append(bulk.Index(7)), Is.EqualTo(Enumerable.Range(0, 101).Select(_ => single.Index(7)).ToList()));
    }

    [Test]
    public void TheRollingMedian_IsThatOfEachWindowSorted() =>
        Gen.Select(
                Gen.Int[0, 6].Select(pick => new[] { 0, 1, 2, 3, 7, float.NaN, float.PositiveInfinity }[pick]).Array[1, 40],
                Gen.Int[0, 9]
            )
            .Always(
                (values, radius) =>
                    RollingMedian.Centred(values, radius)
                        .Index()
                        .All(median =>
                            values.Where((value, i) => Math.Abs(i - median.Index) <= radius && !float.IsNaN(value)).Order().ToList()
                                is var sorted
                            && median.Item.Equals(
                                sorted.Count == 0 ? float.NaN : (sorted[(sorted.Count - 1) / 2] + sorted[sorted.Count / 2]) / 2
                            )
                        )
            );

    private static float[] At100Hz(double[] signal, double rateHz)
    {
        var (resampler, output) = (new Resampler(rateHz, 100), new SampleQueue<float>());
        resampler.Input.Add(Narrow(signal));
        resampler.Process(output);
        return [.. output.Slice(100, 400)];
    }

    private static float[] Narrow(double[] values) => Array.ConvertAll(values, value => (float)value);
}
