using System.Runtime.Intrinsics;
using CsCheck;
using SleepBench.Engine;
using SleepBench.Engine.Bed;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Bed.Snores;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Tests.Engine;

/// <summary>Work that is done side by side, in a vector or on a second core, against the same work done plainly.</summary>
internal sealed class LaneTests
{
    [Test]
    public void ABlockFilter_IsItsSectionsOneSampleAtATime() =>
        Gen.Float[-5, 5]
            .Array[40 * BlockFilter.Block]
            .Always(
                samples =>
                {
                    Biquad[] sections = [Butterworth.SecondOrderHighPass(0.5, 100), .. Butterworth.BandPass(4, 0.7, 15, 100)];
                    float[] together = [.. samples];
                    new BlockFilter(sections).Process(together);
                    double Alone(double sample) => Enumerable.Range(0, 5).Aggregate(sample, (value, at) => sections[at].Next(value));
                    return samples.Zip(together).All(pair => Math.Abs(Alone(pair.First) - pair.Second) < 1e-4);
                },
                20
            );

    // The lowest corners put the poles nearest to 1, where single precision is weakest.
    [Test]
    public void ABlockFilter_TakesOffAnOffsetAThousandTimesTheSignal()
    {
        float[] samples = [.. Enumerable.Range(0, 32_000).Select(i => 1000 + float.SinPi(i / 10f))];
        new BlockFilter([Butterworth.SecondOrderHighPass(0.05, 100), .. Butterworth.BandPass(4, 0.3, 24, 100)]).Process(samples);
        Assert.That(Singles.Rms(samples.AsSpan(^2000)), Is.EqualTo(Math.Sqrt(0.5)).Within(0.002));
    }

    [Test]
    public void TheNotch_WakesForAHumThatTheBandPassLeaves_HoweverTheSamplesAreCut([Values(49.5, 60)] double mainsHz)
    {
        float Sample(int i) => (float)(double.SinPi(i / 50.0) + (3e4 * double.SinPi(mainsHz * i / 250)));
        float[] samples = [.. Enumerable.Range(0, 20_000).Select(Sample)];
        float[] Filtered(bool notch, int chunk)
        {
            var input = new PiezoInput(new BedDetector { Notch = notch }, 500, isPiezo: true);
            Array.ForEach([.. samples.Chunk(chunk)], some => input.Write(some));
            return [.. input.Cardiac.Slice(2000, 1000)];
        }

        Assert.That(Singles.Rms(Filtered(notch: true, 4096)), Is.EqualTo(Math.Sqrt(0.5)).Within(0.03));
        Assert.That(Filtered(notch: true, 7), Is.EqualTo(Filtered(notch: true, 4096)));
        Assert.That(Singles.Rms(Filtered(notch: false, 4096)), mainsHz == 60 ? Is.GreaterThan(1) : Is.LessThan(0.75));
    }

    [Test]
    public void ASpectrogram_IsTheSpectrumOfEachFrame_InAnyUnit([Values(64, 128, 512)] int length, [Values(1e-25f, 1, 1e25f)] float unit)
    {
        const int frames = 37;
        var (random, signal) = (new RandomStream(1, "sound"), new SampleQueue<float>());
        signal.Add([.. Enumerable.Range(0, 40 * length).Select(_ => unit * (float)random.Gaussian())]);
        var powers = new Spectrogram(length, frames, firstBin: 3, bins: (length / 2) - 3);
        powers.Load(signal, firstFrame: 2);
        for (int frame = 0; frame < frames; frame++)
        {
            var places = Enumerable.Range((frame + 2) * length / 2, length);
            double[] steps = [.. places.Select(i => (double)(signal[i + 1] - signal[i]) * powers.Scale)];
            var alone = new Spectrum(length, 1).Of(steps, Spectrum.Hann(length));
            var bins = Enumerable.Range(3, (length / 2) - 3);
            Assert.That(bins.Select(bin => powers.Power(frame, bin - 3) - alone.Power(bin)), Has.All.InRange(-2e-3, 2e-3));
        }
    }

    [Test]
    public void AQuickQuantile_IsThePlainOne_WithTiesAndGapsToo() =>
        Gen.OneOf(Gen.Const(float.NaN), Gen.Int[-1, 2].Select(n => (float)n), Gen.Float[-1e30f, 1e30f])
            .Array[0, 70]
            .Select(Gen.Int[0, 20].Select(step => step / 20.0))
            .Always((values, share) => QuickQuantile.Of(values, share).Equals(values.Select(one => (double)one).Quantile(share)));

    [Test]
    public void TheExponential_IsWithinItsBound() =>
        Gen.Float[-80, 80].Always(value => Math.Abs((Singles.Exp(Vector256.Create(value))[3] / Math.Exp(value)) - 1) < 1e-5);

    [Test]
    public void ASpread_IsThatOfTwoPasses() =>
        Gen.Double[1e6, 1e6 + 1]
            .Array[2, 50]
            .Always(values =>
            {
                Spread spread = default;
                Array.ForEach(values, value => spread.Add(value));
                return Math.Abs(spread.Mean - values.Mean()) < 1e-9 && Math.Abs(spread.Sd - values.Sd()) < 1e-9;
            });

    [Test]
    public void ATick_IsTheMeanOfEachLanesKnownSamples_OnceEveryLaneHasThem()
    {
        var reducer = new TickReducer(rateHz: 2, tickS: 1);
        var (first, second) = (reducer.Connect(0), reducer.Connect(1));
        first([1, 3, float.NaN, 7, float.NaN, float.NaN]);
        Assert.That(reducer[0].Mean.X, Is.NaN);
        second([10]);
        second([20, 30, 50, 60, 80]);
        Assert.That(Enumerable.Range(0, 3).Select(tick => reducer[tick].Mean.X), Is.EqualTo(new[] { 2, 7, double.NaN }));
        Assert.That(Enumerable.Range(0, 3).Select(tick => reducer[tick].Mean.Y), Is.EqualTo(new double[] { 15, 40, 70 }));
    }

    [Test]
    public void ASplitTick_HasTheSlowPartAsItsMean_AndTheRestAsItsPower()
    {
        var reducer = new TickReducer(rateHz: 50, tickS: 1, lowPassHz: 1);
        reducer.Connect(0)([.. Enumerable.Range(0, 500).Select(sample => sample % 2 == 0 ? 7f : 3f)]);
        Assert.That(new[] { reducer[9].Mean.X, reducer[9].Power }, Is.EqualTo(new double[] { 5, 4 }).Within(1e-6));
    }

    [Test]
    public void AHandoff_WorksOnEveryItemOnce_InOrder() =>
        Gen.Select(Gen.Int[1, 5], Gen.Int[0, 30])
            .Always(
                (batchSize, count) =>
                {
                    List<int> seen = [];
                    var handoff = new Handoff<Item>(item => seen.Add(item.Number), batchSize);
                    foreach (int number in Enumerable.Range(0, count))
                    {
                        handoff.Pass(item => item.Number = number);
                    }

                    handoff.Finish();
                    return seen.SequenceEqual(Enumerable.Range(0, count));
                }
            );

    [Test]
    public void AnErrorOnTheOtherThread_ReachesTheCaller()
    {
        var handoff = new Handoff<Item>(_ => throw new InvalidDataException(), batchSize: 2);
        handoff.Pass(_ => { });
        handoff.Pass(_ => { });
        Assert.Throws<InvalidDataException>(handoff.Finish);
    }

    private sealed class Item
    {
        public int Number { get; set; }
    }
}
