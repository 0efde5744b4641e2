namespace SleepBench.Tests.Hil;

internal sealed class LiveRigTests : WithScratch
{
    private Outcome OnRig(string keys) =>
        Tool.Run(
            "run",
            Write("s.yaml", "name: s\nduration: 1m\nsensors: [piezo]\ndetectors: [bed]"),
            "--rig",
            Write("rig.yaml", "port: virtual\nlive: true\n" + keys),
            "--out",
            At("out")
        );

    [Test]
    public void ItNeedsStart_AndNoCollect() => OnRig("start: [a]\ncollect: [b]").IsRefused("no 'collect'");

    [Test]
    public void ABootLogIsSkipped_ButARowOfNonsenseIsAnError()
    {
        Write("hub.sh", """echo '[  0.1] booting'; echo '[{"table": "pulse"}]'; exec sleep 600""");
        var run = OnRig("start: [sh, hub.sh]");
        Assert.That((run.Exit, run.Out.Contains("0 s into the night, it gave the row")), Is.EqualTo((3, true)), run.Out + run.Error);
    }
}
