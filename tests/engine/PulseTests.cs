using SleepBench.Recordings.Formats;
using SleepBench.Tests.Simulator;

namespace SleepBench.Tests.Engine;

internal sealed class PulseTests : WithScratch
{
    private static BodyFindings Detect(IEnumerable<float> samples, double rateHz = 50, int chunk = 777) =>
        new EpochSeries(new RecordingInfo("a", WallClock.Unknown, [new Channel("ppg", "ppg", rateHz, "")]), [[.. samples]], chunk)
            .Detect("heart", "stages=false", "apnea=false")
            .Body!;

    private static (List<float> Samples, BodyFindings Truth) Simulated(string sleeper = "")
    {
        string keys = $"sleeper: {{ {Simulate.Calm}, {sleeper} }}\nscript: [{Simulate.InN2}]";
        var night = Simulate.Recording("duration: 5m\nsensors: [ppg]\n" + keys);
        return (night.Samples()[0], night.Truth().Body!);
    }

    private static double[] Rates(BodyFindings body) => [.. body.Vitals!.Select(row => row.HeartRateBpm)];

    [Test]
    public void ThePulse_IsTheHeartRate([Values(38, 65, 130)] int bpm)
    {
        var (samples, truth) = Simulated(Invariant($"heart_rate_bpm: {bpm}, ectopics_per_hour: 0, ahi: 0"));
        Assert.That(Rates(Detect(samples)), Is.EqualTo(Rates(truth)).Within(1));
    }

    [Test]
    public void UnitPolarityAndChunks_ChangeNoBeat()
    {
        var samples = Simulated().Samples;
        var other = Detect(samples.Select(value => 5000 - (300 * value)), chunk: 13);
        Assert.That(other.BeatsS, Is.EqualTo(Detect(samples).BeatsS).Within(1e-4));
    }

    [Test]
    public void NoiseOrAFlatLine_HasNoPulse([Values(0, 1)] double sd, [Values(0, 0.98)] double memory)
    {
        var (random, level) = (new RandomStream(1, "noise"), 0.0);
        var found = Detect(Enumerable.Range(0, 50 * 3600).Select(_ => (float)(level = (memory * level) + (sd * random.Gaussian()))));
        Assert.That(Rates(found), Is.EqualTo(Enumerable.Repeat(double.NaN, 120)));
    }

    // Its ECG is clean for the first four minutes. The pulse has artefacts from 165 to 173 s, at 258 s and at 314 s.
    [Test]
    public void ARealPulse_AgreesWithItsEcg_AndAbstainsInTheArtefacts()
    {
        string path = Need.Data("pleth/a103l.hea");
        var options = new ReadOptions { Channels = ReadOptions.ParseChannels("ppg=PLETH") };
        var found = SignalFiles.Read(path, options, SensorUse.Beats).Single().Detect("heart").Body!;
        var ecg = FileFormats.TryOpen(path, new())!.ReferenceVitals!()!;
        double[] errors = [.. Rates(found).Zip(Rates(ecg), (one, other) => Math.Abs(one - other)).Take(8)];
        TestContext.Out.WriteLine(string.Join(' ', errors));
        Assert.That(errors.Where(double.IsFinite).ToList(), Is.All.LessThan(2));
        Assert.That(errors.Count(double.IsFinite), Is.GreaterThanOrEqualTo(0.7 * errors.Length));
        Assert.That(errors[5], Is.NaN);
        Assert.That(found.BeatsS!.Where(timeS => timeS is > 167 and < 172.5 or > 260.5 and < 262.5 or > 315.5 and < 318), Is.Empty);
    }
}
