using SleepBench.Scenarios;

namespace SleepBench.Tests.Scenarios;

internal sealed class IdleFaultTests : WithScratch
{
    private const string Simulated = "duration: 10m\ndetectors: [van-hees]\n";

    private string Real(string detector = "van-hees")
    {
        Write("w.csv", "time_s,anglez,enmo\n" + string.Concat(Enumerable.Range(0, 240).Select(i => Invariant($"{5 * i},{i % 3},0.01\n"))));
        Write("psg.csv", "start_s,duration_s,stage\n0,1200,n2\n");
        return $"recordings: [{{ signals: w.csv, reference: psg.csv }}]\ndetectors: [{detector}]\n";
    }

    private Outcome Run(string yaml) => Tool.Run("run", Write("s.yaml", "name: s\n" + yaml), "--out", At("out"));

    private Outcome Sweep(string yaml, params string[] axes) =>
        Tool.Run(["sweep", Write("s.yaml", "name: s\n" + yaml), "--out", At("out"), .. axes.SelectMany(axis => new[] { "--vary", axis })]);

    [TestCase("type: noise, sensor: piezo, sd: 1", "always-sleep", "the noise fault acts on the piezo")]
    [TestCase("type: pump, amplitude: 1", "always-sleep", "the pump fault acts on the bed")]
    [TestCase("type: noise, sensor: counts, sd: 1", "van-hees", "the noise fault acts on the counts")]
    [TestCase("type: noise, channel: axis1, sd: 1", "van-hees", "the channel 'axis1'")]
    public void AFaultOnWhatARealRecordingLacks_IsRefused(string fault, string detector, string saying) =>
        Run(Real(detector) + $"faults: [{{ {fault} }}]").IsRefused(saying, "the recording 'w' has only wrist");

    [Test]
    public void AFaultThatARealRecordingFeels_Runs() => Run(Real() + "faults: [{ type: noise, channel: anglez, sd: 1 }]").Succeeded();

    [TestCase("wrist, piezo", "van-hees", "piezo", true)]
    [TestCase("wrist, wrist-raw", "van-hees", "wrist-raw", true)]
    [TestCase("wrist, piezo", "bed", "wrist", true)]
    [TestCase("piezo, beats", "bed", "beats", true)]
    [TestCase("piezo, beats", "heart", "piezo", true)]
    [TestCase("piezo", "heart", "piezo", false)]
    [TestCase("wrist, piezo", "van-hees, bed", "piezo", false)]
    [TestCase("wrist, piezo", "van-hees, { name: mine, command: [mine, \"{input}\", \"{output}\"] }", "piezo", false)]
    [TestCase("wrist, piezo", "", "piezo", false)]
    public void AFaultThatNoDetectorReads_IsRefused(string sensors, string detectors, string sensor, bool isRefused) =>
        Assert.That(
            () => Scenario.Parse($"name: s\nsensors: [{sensors}]\ndetectors: [{detectors}]\nfaults: [{{ type: dead, sensor: {sensor} }}]"),
            isRefused ? Throws.TypeOf<InputException>().With.Message.Contains("none of the detectors") : Throws.Nothing
        );

    [Test]
    public void ASweepOfSuchAFault_IsRefused()
    {
        const string Noise = "faults: [{ type: noise, sensor: piezo, sd: 0 }]";
        Sweep(Real() + Noise, "faults.noise.sd=0,1").IsRefused("would test nothing");
        Sweep(Real("always-sleep") + Noise, "faults.noise.sd=0,1").IsRefused("has only wrist");
        Sweep(Simulated + "sensors: [wrist, piezo]\n" + Noise, "faults.noise.sd=0,1").IsRefused("would test nothing");
    }

    [TestCase("wrist", "bed.quality=0,0.5,1")]
    [TestCase("wrist, piezo", "bed.quality=0,1")]
    [TestCase("wrist", "bed.imu_tilt_deg=0,30")]
    public void ASweepOfAKeyThatChangesNothing_IsRefused(string sensors, string axis) =>
        Sweep(Simulated + $"sensors: [{sensors}]", "seed=1,2", axis).IsRefused(axis.Split('=')[0], "would test nothing");

    [TestCase("faults.noise.sd=0,0.001")]
    [TestCase("detectors.van-hees.options.cleaning=off,standard")]
    [TestCase("bed.quality=1")]
    public void ASweepOfAKeyThatIsFelt_OrOnlyPinned_Runs(string axis) => Sweep(Simulated, axis).Succeeded();
}
