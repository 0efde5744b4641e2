using MathNet.Numerics.Statistics;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Realism;
using static SleepBench.Tests.Simulator.Simulate;
using BandPass = SleepBench.Recordings.Algorithms.BandPass;

namespace SleepBench.Tests.Simulator;

internal sealed class SensorTests
{
    private static string Still(string sensors, string more = "", string script = "") =>
        $"duration: 5m\nsensors: [{sensors}]\nsleeper: {{ {Calm}, ahi: 0, snoring: 0, posture: supine }}\nscript: [{InN2}{script}]\n{more}";

    private static double Level(List<float> piezo, double lowHz, double highHz, int fromS, int toS) =>
        BandPass.Apply(piezo, 500, lowHz, highHz)[(fromS * 500)..(toS * 500)].Rms();

    [TestCase("quality: 0", 0.33, 0.47)]
    [TestCase("", 0.62, 0.8)]
    [TestCase("quality: 1", 0.95, 1)]
    [Category("Slow")]
    public void Quality_SpansTheCorrelationsOfRealBeats_WithTheDefaultInTheMiddle(string bed, double lowest, double highest)
    {
        double correlation = Enumerable
            .Range(1, 25)
            .Select(seed =>
            {
                var recording = Recording(Still("piezo", $"bed: {{ {bed} }}").Replace("5m", "1m"), seed);
                return SensorFeatures
                    .OfPiezo("", recording.Samples()[0][15_000..], 500, recording.Truth().Body!.BeatsS!.Select(timeS => timeS - 30))
                    .Values[0];
            })
            .Median();
        TestContext.Out.WriteLine(Invariant($"correlation {correlation:F2}"));
        Assert.That(correlation, Is.InRange(lowest, highest));
    }

    [Test]
    public void TheEmptySide_FeelsTheSleeperByTheCoupling_AndAPartnerByMore()
    {
        var alone = Recording(Still("piezo", "bed: { side: right, coupling: 0.3, quality: 0.9 }")).ByName();
        var paired = Recording(Still("piezo", "bed: { side: right, coupling: 0.3, quality: 0.9 }\npartner: {}"));
        Assert.That(Level(alone["left"], 1, 15, 10, 290) / Level(alone["right"], 1, 15, 10, 290), Is.EqualTo(0.3).Within(0.03));
        Assert.That(Level(paired.ByName()["left"], 1, 15, 10, 290), Is.GreaterThan(2 * Level(alone["left"], 1, 15, 10, 290)));
        Assert.That(paired.PartnerTruth()!.Body!.BeatsS!, Is.Not.Empty.And.Not.EqualTo(paired.Truth().Body!.BeatsS!));
    }

    [Test]
    public void ThePiezo_ShowsApneasSnoresAndTurns_WhereTheTruthHasThem()
    {
        const string Script =
            ", { at: 60s, event: central-apnea, duration: 40s }, { at: 130s, event: apnea, duration: 40s }, { at: 200s, event: snore, "
            + "duration: 30s }, { at: 260s, event: turn }";
        var piezo = Recording(Still("piezo", "bed: { quality: 1 }", Script)).Samples()[0];
        double Breathing(int fromS) => Level(piezo, 0.15, 0.5, fromS, fromS + 20);
        Assert.That(new[] { Breathing(72), Breathing(142), 0.5 * Breathing(30) }, Is.Ordered);
        Assert.That(Level(piezo, 30, 130, 203, 230), Is.GreaterThan(1.4 * Level(piezo, 30, 130, 10, 50)));
        Assert.That(Level(piezo, 1, 15, 261, 265), Is.GreaterThan(10 * Level(piezo, 1, 15, 10, 50)));
    }

    [TestCase("supine", "pillow_z", -1)]
    [TestCase("prone", "pillow_z", 1)]
    [TestCase("right", "pillow_x", 1)]
    [TestCase("left", "pillow_x", -1)]
    public void ThePillow_SeesGravityByPosture_AndTheGyroscopeSeesTheTurn(string posture, string axis, int sign)
    {
        var imu = Recording(Still("imu", "bed: { imu_tilt_deg: 0 }", $", {{ at: 60s, event: turn, posture: {posture} }}")).ByName();
        double turnedDeg = Math.Abs(imu["gyro_y"][3000..4500].Sum() - imu["gyro_y"][1000..2500].Sum()) / 50;
        Assert.That(sign * imu[axis][5000..].Average(), Is.InRange(0.85, 1.05));
        Assert.That(
            turnedDeg,
            Is.EqualTo(
                    posture switch
                    {
                        "supine" => 0,
                        "prone" => 180,
                        _ => 90,
                    }
                )
                .Within(35)
        );
        Assert.That(imu["touch_z"][5000..].Average(), Is.EqualTo(-1).Within(0.05));
    }

    [Test]
    public void TheTouchControl_TiltsWithTheBed()
    {
        var tilt = Recording(Still("imu", "bed: { imu_tilt_deg: 0 }", ", { at: 60s, event: bed-angle, level: 30 }")).ByName()["touch_y"];
        Assert.That(tilt[10_000..].Average() - tilt[..2000].Average(), Is.EqualTo(0.5).Within(0.01));
    }

    [Test]
    public void LeavingTheBed_ShowsInEveryBedSensor()
    {
        var bed = Recording(
                Still("piezo, capacitance, temperature", "", ", { at: 40m, event: bed-exit, duration: 20m }")
                    .Replace("duration: 5m", "duration: 1h")
            )
            .ByName();
        Assert.That(bed["left_cen"][100] - bed["left_cen"][^1], Is.GreaterThan(100));
        Assert.That(bed["right_cen"][100] - bed["right_cen"][^1], Is.EqualTo(0).Within(30));
        Assert.That(new[] { bed["bed_6"][239], bed["bed_1"][^1], bed["bed_1"][239] }, Is.Ordered);
        Assert.That(Level(bed["left"], 1, 15, 2500, 3500), Is.LessThan(0.1 * Level(bed["left"], 1, 15, 1000, 2000)));
    }

    [Test]
    public void RawAxesAndCounts_AgreeWithTheWristsEpochs()
    {
        var wrist = Recording("start: 2026-03-02T20:00\nduration: 6h\nsleeper: { schedule: daily }\nsensors: [wrist, wrist-raw, counts]")
            .ByName();
        double[] Epochs(Func<double, double, double, double> read) =>
            [.. wrist["x"].Select((x, i) => read(x, wrist["y"][i], wrist["z"][i])).Chunk(150).Select(epoch => epoch.Average())];
        double[] enmo = Epochs((x, y, z) => Math.Max(0, Math.Sqrt((x * x) + (y * y) + (z * z)) - 1)),
            anglez = Epochs((x, y, z) => double.RadiansToDegrees(Math.Atan2(z, double.Hypot(x, y))));
        Assert.That(Correlation.Pearson(enmo, wrist["enmo"].Select(value => (double)value)), Is.GreaterThan(0.95));
        Assert.That(Correlation.Pearson(anglez, wrist["anglez"].Select(value => (double)value)), Is.GreaterThan(0.98));
        Assert.That(Correlation.Pearson(enmo, wrist["axis1"].Select(value => (double)value)), Is.GreaterThan(0.75));
    }
}
