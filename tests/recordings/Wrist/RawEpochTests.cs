using SleepBench.Recordings.Algorithms;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Formats.Wrist;

namespace SleepBench.Tests.Recordings.Wrist;

internal sealed class RawEpochTests : WithWristFiles
{
    private const int RateHz = 10;
    private readonly RandomStream random = new(1, "raw");
    private readonly List<float> xyz = [];

    [Test]
    public void Epochs_FollowTheDefinitions()
    {
        var file = Open(Need.Data("devices/ax3_testfile.cwa"));
        var (axes, epochs) = (file.Signals!.Samples(), file.ForDetectors!().Samples());
        double rateHz = file.Signals!.Info.Channels[0].RateHz;
        double Median(int axis, int centre)
        {
            float[] window = [.. axes[axis][Math.Max(0, centre - 247)..(centre + 248)].Order()];
            return (window[(window.Length - 1) / 2] + window[window.Length / 2]) / 2;
        }

        Assert.That(epochs[0], Has.Count.EqualTo(35));
        foreach (int epoch in new[] { 0, 7, 33 })
        {
            int[] inside = [.. Enumerable.Range(0, axes[0].Count).Where(i => (int)(i / rateHz / 5) == epoch)];
            Assert.That(
                epochs[0][epoch],
                Is.EqualTo(inside.Average(i => Math.Atan(Median(2, i) / double.Hypot(Median(0, i), Median(1, i))) * 180 / Math.PI))
                    .Within(1e-4)
            );
            Assert.That(
                epochs[1][epoch],
                Is.EqualTo(inside.Average(i => Math.Max(0, Math.Sqrt(axes.Sum(axis => axis[i] * axis[i])) - 1))).Within(1e-6)
            );
        }

        Assert.That(Warnings.Single(), Does.Contain("not calibrated"));
    }

    [Test]
    public void Calibration_UndoesOffsetAndGain_WhateverRowsOfZerosThereAre([Values(0, 10)] int idleMinutes)
    {
        Postures(40, 0.5);
        xyz.AddRange(new float[3 * RateHz * 60 * idleMinutes]);
        Rest(1, 0.003, 0.6, 0, 0.8);
        for (int i = 0; i < xyz.Count; i++)
        {
            xyz[i] = xyz[i] == 0 ? 0 : (xyz[i] * (1.05f - (i % 3 * 0.03f))) + 0.06f - (i % 3 * 0.05f);
        }

        var epochs = Epochs().Samples();
        Assert.That(epochs[1].Count(float.IsNaN), Is.EqualTo(12 * idleMinutes));
        Assert.That(epochs[1].Where(float.IsFinite).Max(), Is.LessThan(0.003));
        Assert.That(epochs[0][^2], Is.EqualTo(53.13).Within(0.2));
        Assert.That(Warnings, idleMinutes == 0 ? Is.Empty : Is.EqualTo(new[] { "w: 10 min of (0, 0, 0) is read as missing" }));
    }

    [Test]
    public void IdleZeros_AreMissing_NotSleep()
    {
        Postures(20, 1);
        xyz.AddRange(new float[3 * RateHz * 600]);
        Postures(20, 1);
        var findings = Epochs().Detect("van-hees");
        Assert.That((findings.Minutes(Stage.Sleep), findings.Minutes(Stage.Unscored)), Is.EqualTo((0.0, 10.0)));
    }

    [Test]
    public void EightHoursOnATable_AreNotSleep([Values(0.002, 0.015)] double noiseG)
    {
        Postures(120, 0.5);
        Rest(480, noiseG, 0, 0, 1);
        Postures(120, 0.5);
        var source = Epochs();
        foreach (string detector in new[] { "van-hees", "hdcza" })
        {
            Assert.That(source.Detect(detector).Minutes(Stage.Sleep), Is.LessThan(5));
            Assert.That(source.Detect(detector).Minutes(Stage.Unscored), Is.EqualTo(480).Within(3));
        }

        Assert.That(source.Detect("sadeh").Minutes(Stage.Unscored), Is.EqualTo(480).Within(3));
        Assert.That(Warnings, noiseG < 0.013 ? Has.One.Contain("480 min of 600 is non-wear") : Is.Empty);
    }

    [Test]
    public void MotionlessSleep_HasItsLossReported()
    {
        Postures(9, 20);
        Rest(75, 0.004, 0.6, 0, 0.8);
        Postures(9, 20);
        var findings = Epochs().Detect("van-hees");
        Assert.That(findings.Minutes(Stage.Unscored), Is.EqualTo(75));
        Assert.That(findings.Minutes(Stage.Sleep), Is.GreaterThan(250));
        Assert.That(Warnings, Has.One.Contain("75 min of 435 is non-wear"));
    }

    [TestCase(2, 2, 2, 6)]
    [TestCase(2, 3.25, 2, 4)]
    [TestCase(6, 3.25, 6, 15.25)]
    [TestCase(11, 6, 11, 22)]
    public void ShortIslandsOfWear_JoinTheNonWear(double beforeH, double wornH, double afterH, double lostH)
    {
        static IEnumerable<Spread[]> Blocks(double hours, float swingG) =>
            Enumerable.Repeat(Enumerable.Repeat(Spread.Empty.With(0).With(swingG), 3).ToArray(), (int)(4 * hours));
        bool[] off = RawNonWear.Find(
            [.. Blocks(1, 1), .. Blocks(beforeH, 0), .. Blocks(wornH, 1), .. Blocks(afterH, 0), .. Blocks(1, 1)],
            2
        );
        Assert.That(off.Count(block => block) / 4.0, Is.EqualTo(lostH));
    }

    [Test]
    [Category("Slow")]
    public void SimulatedRawFiles_GiveTheSimulatedEpochs([Values("csv", "parquet")] string format)
    {
        string scenario = Write("s.yaml", "name: s\nstart: 2026-03-02T22:00\nduration: 30m\nsubjects: 1\nsensors: [wrist, wrist-raw]\n");
        Tool.Run("simulate", scenario, "--format", format, "--out", At("out")).Succeeded();
        ISignalSource Read(string sensor) =>
            SignalFiles
                .Read(Directory.GetFiles(At("out"), $"{sensor}.{format}", SearchOption.AllDirectories).Single(), new ReadOptions())
                .Single();
        var (raw, epochs) = (Read("wrist-raw"), Read("wrist"));
        Assert.That((raw.Info.Name, raw.Info.Clock.Start), Is.EqualTo((epochs.Info.Name, epochs.Info.Clock.Start)));
        double[] errorsDeg =
        [
            .. raw.Samples()[0].Zip(epochs.Samples()[epochs.Info.IndexOf("anglez")], (ours, given) => Math.Abs(ours - given)).Order(),
        ];
        Assert.That(errorsDeg, Has.Length.EqualTo(360));
        Assert.That(errorsDeg[180], Is.LessThan(2));
    }

    [Test]
    public void MovingMedian_EqualsASortOfWhatIsPresent()
    {
        float[] values = [.. Enumerable.Range(0, 600).Select(i => random.Chance(i / 100 % 3 * 0.45) ? float.NaN : random.Index(9))];
        var moving = new RollingMedian(7);
        for (int end = 1; end <= values.Length; end++)
        {
            moving.Push(values[end - 1]);
            float[] window = [.. values[Math.Max(0, end - 7)..end].Where(float.IsFinite).Order().DefaultIfEmpty(float.NaN)];
            Assert.That(moving.Median, Is.EqualTo((window[(window.Length - 1) / 2] + window[window.Length / 2]) / 2));
        }
    }

    private ISignalSource Epochs() =>
        RawRecording
            .Open(
                "w",
                new ReadOptions { Warn = Warnings.Add },
                new RawDevice("test", RateHz, (_, _) => [new RawBlock(20 * 3600, [.. xyz], Seam.Joined)])
            )
            .ForDetectors!();

    private void Postures(int count, double minutes)
    {
        for (int posture = 0; posture < count; posture++)
        {
            double z = (posture % 2 == 0 ? 1 : -1) * random.Uniform(0.1, 0.95),
                turn = posture * 2.4;
            Rest(minutes, 0.003, Math.Sqrt(1 - (z * z)) * Math.Cos(turn), Math.Sqrt(1 - (z * z)) * Math.Sin(turn), z);
        }
    }

    private void Rest(double minutes, double noiseG, params double[] gravity) =>
        xyz.AddRange(Enumerable.Range(0, (int)(3 * RateHz * 60 * minutes)).Select(i => (float)random.Gaussian(gravity[i % 3], noiseG)));
}
