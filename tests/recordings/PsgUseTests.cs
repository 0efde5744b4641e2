using SleepBench.Recordings.Algorithms;
using SleepBench.Recordings.Formats;
using SleepBench.Reports.Metrics;

namespace SleepBench.Tests.Recordings;

internal sealed class PsgUseTests : WithPsgFiles
{
    private static EdfBytes Labelled(string labels) =>
        new() { Signals = [.. labels.Split(',').Select((label, index) => (label, 100, (Func<int, int>)(_ => 10 * index)))] };

    /// <summary>A narrow spike at 0.4 s and every 0.8 s after it, each with a broad T wave of nearly its height.</summary>
    private static double Ecg(double timeS) =>
        Math.Exp(-Math.Pow(((timeS % 0.8) - 0.4) / 0.015, 2)) + (0.8 * Math.Exp(-Math.Pow(((timeS % 0.8) - 0.65) / 0.06, 2)));

    private static List<double> Peaks(IEnumerable<float> ecg, double rateHz, int chunk = 8192)
    {
        var peaks = new RPeaks(rateHz);
        foreach (float[] samples in ecg.Chunk(chunk))
        {
            peaks.Write(samples);
        }

        return peaks.Finish();
    }

    private ReadOptions Naming(string role, string label) => Options with { Channels = new Dictionary<string, string> { [role] = label } };

    [TestCase("EEG,BCG,ECG", "piezo/piezo=1")]
    [TestCase("Piezo R,piezo_left,Snore piezo", "piezo/right=0 piezo/left=1")]
    [TestCase("Resp oro-nasal,Resp rate,Thorax piezo,Abdomen", "belt/belt=2")]
    [TestCase("Resp (nasal),Resp (sum)", "belt/belt=1")]
    [TestCase("ENMO,Angle Z,Pillow X,gyro_z,left_cen", "wrist/enmo=0 wrist/anglez=1 imu/pillow_x=2 imu/gyro_z=3 capacitance/left_cen=4")]
    [TestCase("EEG,EOG left", "psg/EEG=0 psg/EOG left=1")]
    public void Labels_FindTheirSensors(string labels, string expected)
    {
        var source = Open(Labelled(labels)).ForDetectors!();
        Assert.That(
            string.Join(
                ' ',
                source.Info.Channels.Zip(source.Samples(), (one, samples) => Invariant($"{one.Sensor}/{one.Name}={samples[0]}"))
            ),
            Is.EqualTo(expected)
        );
    }

    [Test]
    public void Milligravities_AreConverted() =>
        Assert.That(Open(Labelled("EEG,ENMO") with { Unit = "mg" }).ForDetectors!().Samples()[0][0], Is.EqualTo(0.001f));

    [Test]
    public void TheUsersLabel_Wins_AndAnUnknownOneListsTheValid()
    {
        var file = Labelled("BCG,Aux 2");
        Write("recording.json", """{ "side": "right" }""");
        var source = Open(file, Naming("piezo", "aux2")).ForDetectors!();
        Assert.That((source.Samples().Single()[0], source.Info.Side), Is.EqualTo((1f, (Side?)Side.Right)));
        Assert.That(
            () => Open(file, Naming("ecg", "Heart")).ReferenceVitals!(),
            Throws.TypeOf<InputException>().With.Message.Contains("'BCG', 'Aux 2'")
        );
    }

    [Test]
    public void AnEcgAndABelt_GiveReferenceVitals_AndAnEcgAloneGivesDetectorsItsBeats()
    {
        (string, int, Func<int, int>) ecg = ("EKG", 128, i => (int)(-1000 * Ecg(i / 128.0)));
        var file = new EdfBytes { Records = 120, Signals = [ecg, ("Chest", 64, i => (int)(1000 * Math.Sin(2 * Math.PI * i / 64 / 5)))] };
        var rows = Open(file).ReferenceVitals!()!.Vitals!;
        Assert.That(rows.Select(row => row.HeartRateBpm), Has.Exactly(4).EqualTo(75).Within(0.1));
        Assert.That(rows.Skip(1).Select(row => row.BreathingRateBpm), Has.Exactly(3).EqualTo(12).Within(0.1));
        var beats = Open(file with { Signals = [ecg] }).ForDetectors!();
        Assert.That(
            (beats.Info.Channels.Single().Sensor, beats.Samples()[0].Count(float.IsFinite)),
            Is.EqualTo((SensorKind.Beats.Name, 150))
        );
    }

    [Test]
    public void RPeaks_AreFoundAtAnyRateAndPolarity_ThroughHumAndDrift([Values(100, 172.16, 1000)] double rateHz, [Values(1, -1)] int sign)
    {
        var ecg = Enumerable
            .Range(0, (int)(120 * rateHz))
            .Select(i => i / rateHz)
            .Select(t => (float)((sign * Ecg(t)) + (2 * Math.Sin(t)) + (0.2 * Math.Sin(2 * Math.PI * 50 * t))));
        var found = Peaks(ecg, rateHz);
        Assert.That(found, Is.EqualTo(Enumerable.Range(0, 150).Select(beat => 0.4 + (0.8 * beat))).Within(0.003));
        Assert.That(Peaks(ecg, rateHz, chunk: 7), Is.EqualTo(found));
    }

    [TestCase(0f, 0.3)]
    [TestCase(2f, 0)]
    [TestCase(float.NaN, 0)]
    public void ALooseLead_GivesNoBeats(float level, double noise)
    {
        var random = new RandomStream(1, "lead");
        var found = Peaks(
            Enumerable
                .Range(0, 200 * 400)
                .Select(i => i / 200.0)
                .Select(t => (float)(t is > 40 and < 360 ? level + (noise * random.Gaussian()) : Ecg(t))),
            200
        );
        Assert.That(found.Where(timeS => timeS is > 45 and < 355), Is.Empty);
        Assert.That(found.Count(timeS => timeS is < 36 or > 364), Is.EqualTo(90));
    }

    [TestCase(0, 1, 1)]
    [TestCase(0, -1, 3)]
    [TestCase(1, 1, 1)]
    public void RPeaks_AgreeWithTheMarkedBeats(int lead, int sign, int step)
    {
        var file = Open(Need.Data("wfdb/100.hea"));
        var found = Peaks(file.Signals!.Samples()[lead].Chunk(step).Select(part => sign * part.Average()), 360.0 / step);
        var errorsS = file.BeatsS!.Select(beatS => Math.Abs(found[Sorted.LastOrFirst(found, timeS => timeS < beatS + 0.05)] - beatS))
            .Where(errorS => errorS < 0.05)
            .ToList();
        TestContext.Out.WriteLine(
            Invariant($"lead {lead} at {360 / step} Hz: {errorsS.Count} of {file.BeatsS!.Count} marked, {found.Count} found, ")
                + Invariant($"mean error {1000 * errorsS.Average():F1} ms")
        );
        Assert.That(errorsS, Has.Count.GreaterThan(0.995 * Math.Max(found.Count, file.BeatsS.Count)));
        Assert.That(file.ReferenceVitals!()!.BeatsS, Is.SameAs(file.BeatsS));
    }
}
