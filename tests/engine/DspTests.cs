using System.Numerics;
using CsCheck;
using SleepBench.Engine.Bed.Heartbeats;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Bed.Vitals;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings.Algorithms;
using SleepBench.Reports.Metrics;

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
        double[] values = [.. Enumerable.Range(0, 32).Select(i => (i * i % 17) - 8.0)];
        new WaveletDenoiser(wavelet, 32).Split(values);
        Assert.That(new[] { 0, 7, 15, 16, 23, 31 }.Select(i => values[i]), Is.EqualTo(expected).Within(1e-10));
    }

    [Test]
    public void Denoising_EqualsPyWaveletsUniversalSoftThreshold()
    {
        double[] values = [.. Enumerable.Range(0, 240).Select(i => (10 * Math.Sin(i / 9.0)) + (((i * i * 7 % 23) - 11) / 10.0))];
        new WaveletDenoiser(Wavelet.Db4, 240).Denoise(values, 1);
        Assert.That(
            new[] { values[0], values[50], values[133], values[239] },
            Is.EqualTo(new[] { 3.076193795976, -5.764744090488, 8.501831762548, 9.085082797596 }).Within(1e-10)
        );
    }

    [Test]
    public void Denoising_WithNoThreshold_GivesTheSignalBack([Values] Wavelet wavelet) =>
        Gen.Double[-100, 100]
            .Array[256]
            .Always(
                signal =>
                {
                    double[] copy = [.. signal];
                    new WaveletDenoiser(wavelet, 256).Denoise(copy, 0);
                    return copy.Zip(signal).All(pair => Math.Abs(pair.First - pair.Second) < 1e-8);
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
        double[] signal = [.. Tone(mainsHz, rateHz, 10).Zip(pulse, (hum, beat) => (5 * hum) + beat)];
        var notch = new TrackingNotch(rateHz);
        notch.Process(signal, Narrow(signal));
        Assert.That(notch.FrequencyHz, Is.EqualTo(foldedHz).Within(0.01));
        Assert.That(signal[^200..], Is.EqualTo(pulse[^200..]).Within(0.03));
    }

    [Test]
    public void Resampler_KeepsTheCardiacBandInPlace([Values(50, 172.16, 500, 1000)] double rateHz) =>
        Assert.That(
            new Resampler(rateHz, 100).Process(Narrow(Tone(9, rateHz, 6)))[100..500].ToArray(),
            Is.EqualTo(Narrow(Tone(9, 100, 6))[100..500]).Within(0.01)
        );

    [Test]
    public void Resampler_KeepsAliasesOutOfThatBand([Values(85, 95, 110, 195)] double toneHz) =>
        Assert.That(new Resampler(1000, 100).Process(Narrow(Tone(toneHz, 1000, 6)))[100..500].ToArray(), Has.All.InRange(-0.002, 0.002));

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
    public void Lattice_PrefersTheRhythm_ToALouderStray()
    {
        Candidate[] candidates =
        [
            .. Enumerable
                .Range(1, 30)
                .Select(beat => new Candidate(100 * beat, 5))
                .Append(new Candidate(1540, 10))
                .OrderBy(one => one.Sample),
        ];
        var lattice = new BeatLattice(0.35, 2);
        lattice.Solve(candidates, new Rhythm(1));
        Assert.That(Enumerable.Range(0, 31).Where(index => lattice.Probability(index) < 0.9), Is.EqualTo(new[] { 15 }));
        Assert.That(lattice.Fitted.PeriodS, Is.EqualTo(1).Within(0.002));
    }

    // One possible run: a start (0.0003 a second), the two weights, and the density of a first interval at its mode (0.3676 / 0.15).
    [Test]
    public void Lattice_EvidenceByHand()
    {
        var lattice = new BeatLattice(0.35, 2);
        lattice.Solve([new Candidate(100, 50), new Candidate(200, 80)], new Rhythm(1));
        double run = 0.0003 * 50 * 80 * 0.3676 / 0.15;
        Assert.That(
            (lattice.Evidence, lattice.Probability(0), lattice.Probability(1)),
            Is.EqualTo((Math.Log(1 + run), run / (1 + run), run / (1 + run))).Within(1e-3)
        );
    }

    // With up to 40 in an interval, a beat's sources fill several vectors.
    [Test]
    public void Lattice_IsNotSwayedByCandidatesOfNoWeight([Values(3, 7, 40)] int eachInterval)
    {
        Candidate[] beats = [.. Enumerable.Range(1, 20).Select(beat => new Candidate((100 * beat) + (beat % 3 * 4), 2))];
        var strays = Enumerable.Range(0, 21 * eachInterval).Select(i => new Candidate(0.37 + (100.0 * i / eachInterval), 1e-12));
        var crowd = beats.Concat(strays).OrderBy(one => one.Sample).ToArray();
        var (plain, crowded) = (new BeatLattice(0.35, 2), new BeatLattice(0.35, 2));
        plain.Solve(beats, new Rhythm(1));
        crowded.Solve(crowd, new Rhythm(1));
        Assert.That(crowded.Evidence, Is.EqualTo(plain.Evidence).Within(1e-3).And.GreaterThan(10));
        Assert.That(crowded.Fitted.Scatter, Is.EqualTo(plain.Fitted.Scatter).Within(1e-4));
        Assert.That(
            beats.Select(beat => crowded.Probability(Array.IndexOf(crowd, beat))),
            Is.EqualTo(Enumerable.Range(0, beats.Length).Select(plain.Probability).ToList()).Within(1e-4)
        );
    }

    [Test]
    public void Lattice_SurvivesBeatsTooLikelyForADouble()
    {
        var lattice = new BeatLattice(0.35, 2);
        lattice.Solve([.. Enumerable.Range(1, 80).Select(beat => new Candidate(50 * beat, 1e20))], new Rhythm(0.5));
        Assert.That(lattice.Evidence, Is.InRange(80 * Math.Log(1e20), 80 * Math.Log(1e22)));
        Assert.That(Enumerable.Range(0, 80).Select(lattice.Probability), Has.All.EqualTo(1).Within(1e-6));
    }

    [Test]
    public void Lattice_LearnsHowTheBreathSwaysTheHeart_AndIsSurerForIt()
    {
        List<Candidate> beats = [];
        for (double sample = 50; sample < 4000;)
        {
            var breath = new Vector2((float)Math.Sin(sample / 55), (float)Math.Cos(sample / 55));
            beats.Add(new Candidate(sample, 50, breath));
            sample += 80 * Math.Exp(-0.12 * breath.X);
        }

        var lattice = new BeatLattice(0.35, 2);
        lattice.Solve([.. beats], new Rhythm(0.8));
        var (blind, learned) = (lattice.Evidence, lattice.Fitted);
        lattice.Solve([.. beats], learned with { Scatter = 0.06 });
        Assert.That(learned.Coupling.X, Is.InRange(-0.13, -0.09));
        Assert.That(lattice.Evidence, Is.GreaterThan(blind + 30));
    }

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
        spectrum.Filter([.. Enumerable.Repeat(1.0, (length / 2) + 1)], back);
        Assert.That(back, Is.EqualTo(signal).Within(2e-6));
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

    private static float[] Narrow(double[] values) => Array.ConvertAll(values, value => (float)value);
}
