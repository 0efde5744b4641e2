using System.Diagnostics;
using System.Text.Json.Nodes;
using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Scenarios;

internal sealed class ClipTests : WithScratch
{
    private const string Same = "It fails the same way";

    private Outcome Fail(string scenario)
    {
        var run = Tool.Run("run", Write("s.yaml", scenario), "--pages", "0", "--out", At("out"));
        Assert.That(run.Exit, Is.EqualTo(1), run.Error + run.Out);
        return run;
    }

    private Outcome Clip(params string[] flags) => Tool.Run(["clip", At("out"), "--out", At("clip"), .. flags]);

    private JsonNode GateOfTheClip(string folder = "clip")
    {
        var run = Tool.Run("run", At(folder), "--keep", "none", "--out", At("again"));
        Assert.That(run.Exit, Is.EqualTo(1), run.Error + run.Out);
        return JsonNode.Parse(File.ReadAllText(At("again/results.json")))!["scenarios"]![0]!["gates"]![0]!;
    }

    [Test]
    [Category("Slow")]
    public void ASpikeAnHour_ShrinksToOneRow_ThatFailsUntilTheDetectorIsMended()
    {
        Assert.That(Tool.Run("clip", SpikedNight.Run, "--shrink", "--out", At("clip")).Succeeded().Out, Does.Contain(Same));
        Assert.That(
            SignalFiles.Read(At("clip"), new(), SensorUse.Bed).Single().Samples().Single(),
            Is.EqualTo(Enumerable.Range(1800 * SpikedNight.RateHz, 30 * SpikedNight.RateHz).Select(index => SpikedNight.Sample(index)))
        );
        Assert.That(GateOfTheClip()["value"].Number(), Is.EqualTo(120));
        string mended = $"sh '{Path.Combine(SpikedNight.Folder, "detect.sh")}' {{input:csv}} {{output}} 60";
        Tool.Run("run", At("clip"), "--detector", mended, "--out", At("again")).Succeeded();
    }

    [Test]
    [Category("Slow")]
    public void TheHeader_HoldsTheTablesSamples_BitForBit()
    {
        string compiler = Need.Program("cc");
        Fail(
            "name: s\nduration: 10m\nsensors: [piezo]\nfaults: [{ type: lost-samples, sensor: piezo, share: 0.01 }]\ndetectors: [bed]\n"
                + "gates: [{ metric: heart_rate.coverage, min: 1 }]"
        );
        Clip("--from", "5m", "--to", "6m", "--lead-in", "0s").Succeeded();
        Write(
            "dump.c",
            """
            #include <stdio.h>
            #include "clip/samples.h"
            int main(int count, char **paths) {
              FILE *file = fopen(paths[count - 1], "wb");
              fwrite(clip_piezo_left, sizeof(float), CLIP_PIEZO_LEFT_COUNT, file);
              return fclose(file) || CLIP_PIEZO_LEFT_RATE_HZ * (CLIP_SCORED_TO_S - CLIP_SCORED_FROM_S) != CLIP_PIEZO_LEFT_COUNT;
            }
            """
        );
        Tool.Wait(new ProcessStartInfo(compiler, ["-std=c99", "-pedantic", "-Wall", "-Werror", At("dump.c"), "-o", At("dump")]))
            .Succeeded();
        Tool.Wait(new ProcessStartInfo(At("dump"), [At("left.bin")])).Succeeded();
        Tool.Run("simulate", At("s.yaml"), "--out", At("lab")).Succeeded();
        var night = SignalFiles.Read(At("lab/s001"), new(), SensorUse.Bed).Single().Samples()[0];
        Assert.That(
            File.ReadAllBytes(At("left.bin")).Chunk(4).Select(bytes => BitConverter.ToSingle(bytes)).ToList(),
            Is.EqualTo(night[150_000..180_000]).And.Some.NaN
        );
    }

    [Test]
    public void ALabelInTheHeader_IsNeverCode()
    {
        var info = new RecordingInfo("x", WallClock.Unknown, [new("psg", "*/ a;\n#", 1, "*/"), new("psg", "A", 1, "")]);
        SampleHeader.Write(File.Create(At("x.h")), info, (_, sink) => sink.Write(new SignalChunk(0, 0, [1, 1e-7f])), new Interval(0, 2));
        Assert.That(
            File.ReadAllText(At("x.h")),
            Does.Contain("/* Unit: / */\n#define CLIP_A_RATE_HZ 1.0\nstatic const float clip_a[] = {\n1.0f,1E-07f,\n};")
                .And.Contain("clip_a_2[]")
        );
    }

    // The device says sleep throughout. The reference is awake for epochs 100 to 103 of 240.
    [TestCase("{ metric: sleep_wake.accuracy, min: 0.99 }", "0:50:30 to 0:51:00", 0)]
    [TestCase("{ metric: sleep_wake.kappa, min: 0.5 }", "0:49:00 to 0:53:00", 0)]
    [TestCase("{ metric: sleep_wake.accuracy, min: 0.99, each: hour }", "0:50:30 to 0:51:00", 0)]
    [TestCase("{ metric: tst.mae, max: 1.5 }", "0:49:00 to 0:53:00", 2)]
    public void ADevicesFindings_ShrinkToARangeThatTheTruthWouldPass(string gate, string range, double value)
    {
        Write(
            "truth.csv",
            "stage\n" + string.Join('\n', Enumerable.Range(0, 240).Select(epoch => epoch is >= 100 and < 104 ? "wake" : "sleep"))
        );
        Write("device.csv", "start_s,duration_s,stage\n0,7200,sleep\n");
        Fail($"name: s\nrecordings: [{{ reference: truth.csv, findings: device.csv }}]\ngates: [{gate}]");
        Assert.That(Clip("--shrink").Succeeded().Out, Does.Contain(range).And.Contain(Same));
        Directory.Move(At("clip"), At("moved"));
        Assert.That(GateOfTheClip("moved")["value"].Number(), Is.EqualTo(value));
    }

    // This detector is wrong from 40 minutes after it starts, so no shorter clip can show that.
    [Test]
    public void TheLeadIn_GrowsUntilTheFailureIsThere()
    {
        Write("d.sh", "printf 'start_s,duration_s,stage\\n0,2400,sleep\\n2400,9000,wake\\n' > $2/epochs.csv");
        Write("wrist.csv", new WristDay("2025-01-06T23:00+01:00").Asleep(120).Csv());
        Write("truth.csv", "start_s,duration_s,stage\n" + string.Concat(Enumerable.Range(0, 240).Select(row => $"{30 * row},30,sleep\n")));
        Fail(
            "name: s\nrecordings: [{ signals: wrist.csv, reference: truth.csv }]\ngates: [{ metric: sleep_wake.accuracy, min: 0.9 }]\n"
                + "detectors: [{ name: mine, command: [sh, d.sh, '{input}', '{output}'] }]"
        );
        Assert.That(Clip("--from", "90m", "--to", "95m").Succeeded().Out, Does.Contain("with 2400 s before").And.Contain(Same));
        Assert.That(GateOfTheClip()["value"].Number(), Is.Zero);
        Assert.That(Clip("--from", "90m", "--to", "95m", "--lead-in", "5m").Error, Does.Contain("does not fail the same way"));
        Assert.That(Clip("--from", "5m", "--to", "10m").Error, Does.Contain("the run did not fail in this range"));
        Clip("--from", "5m", "--to", "10m", "--shrink").IsRefused("nothing to shrink");
    }

    [Test]
    [Category("Slow")]
    public void ASimulatedNight_KeepsItsFaultsAndItsWrongClock()
    {
        Fail(
            "name: s\nduration: 1d\nfaults: [{ type: clock-offset, by: 1h }, { type: noise, sd: 0.01, start: 8h, duration: 1h }]\n"
                + "detectors: [van-hees]\ngates: [{ metric: sleep_wake.accuracy, min: 0.95 }]"
        );
        Assert.That(Clip("--from", "7h", "--to", "10h", "--lead-in", "2h").Succeeded().Out, Does.Contain(Same));
        Assert.That(File.ReadAllText(At("clip/truth/faults.csv")), Does.Contain("noise,wrist,10800,3600"));
        Assert.That((bool)GateOfTheClip()["passed"]!, Is.False);
    }

    [Test]
    public void AWrongClock_StaysWrong_InARecordingThatHasNoClock()
    {
        Write("d.sh", "printf 'start_s,duration_s,stage\\n0,600,wake\\n600,600,sleep\\n' > $2/epochs.csv");
        Write("piezo.csv", "time_s,piezo\n" + string.Concat(Enumerable.Range(0, 1200).Select(second => $"{second},{second % 2}\n")));
        Write(
            "truth.csv",
            "start_s,stage\n" + string.Concat(Enumerable.Range(0, 40).Select(row => $"{30 * row},{(row < 20 ? "wake" : "sleep")}\n"))
        );
        Fail(
            "name: s\nrecordings: [{ signals: piezo.csv, reference: truth.csv }]\nfaults: [{ type: clock-offset, by: 4m }]\n"
                + "detectors: [{ name: mine, command: [sh, d.sh, '{input}', '{output}'] }]\n"
                + "gates: [{ metric: sleep_wake.accuracy, min: 0.9 }]"
        );
        Assert.That(Clip("--from", "0s", "--to", "20m").Succeeded().Out, Does.Contain("is 0.750, and was 0.750"));
        Assert.That(File.ReadAllText(At("clip/truth/faults.csv")), Does.Contain("clock-offset,clock,0,1200"));
        Write("clip/clip.yaml", File.ReadAllText(At("clip/clip.yaml")).Replace("\"..\"", "gone"));
        Assert.That(Tool.Run("run", At("clip"), "--out", At("again")).Out, Does.Contain("set detectors_from"));
    }

    [Test]
    [Category("Slow")]
    public void AnIndex_GetsNoLeadIn_AndMissedEventsKeepTheirs()
    {
        Fail(
            "name: s\nduration: 2h\nsleeper: { profile: apnea, schedule: in-bed }\nsensors: [spo2]\n"
                + "faults: [{ type: stuck, sensor: spo2, start: 1h, duration: 40m }]\ndetectors: [oximetry]\n"
                + "gates: [{ metric: desaturation.recall, min: 0.99 }, { metric: odi3.mae, max: 0.01 }]"
        );
        Assert.That(Clip("--from", "30m", "--to", "2h", "--gate", "2").Out, Does.Contain("with 0 s before and 0 s after"));
        Assert.That(Clip("--shrink").Out, Does.Match("with 6[03]0 s before").And.Contain("desaturation.recall"));
    }

    // Ann has an epoch wrong each way, which leaves her total right. Bo has one wrong.
    [TestCase("sleep_wake.accuracy", "ann")]
    [TestCase("tst.mae", "bo")]
    public void EachGate_IsCutFromItsOwnWorstNight(string metric, string night)
    {
        string Night(string name, string device)
        {
            Write($"{name}.csv", $"stage,note\nwake,{name}\nsleep,\nsleep,\nwake,\n");
            Write($"{name}-device.csv", "stage\n" + device.Replace(' ', '\n'));
            return $"{{ reference: {name}.csv, findings: {name}-device.csv }}";
        }

        Fail(
            $"name: s\nrecordings: [{Night("ann", "sleep wake sleep wake")}, {Night("bo", "wake sleep sleep sleep")}]\n"
                + "gates: [{ metric: sleep_wake.accuracy, min: 0.6, on: worst }, { metric: tst.mae, max: 0.1, on: worst }]"
        );
        Assert.That(Clip("--shrink", "--metric", metric).Succeeded().Out, Does.StartWith($"Cut {night} "));
    }

    [Test]
    public void AFolderThatIsNoClip_IsLeftAlone()
    {
        Fail("name: s\nduration: 2h\ndetectors: [van-hees]\ngates: [{ metric: sleep_wake.accuracy, min: 1 }]");
        Tool.Run("simulate", At("s.yaml"), "--out", At("lab")).Succeeded();
        Tool.Run("clip", At("out"), "--from", "1h", "--to", "2h", "--out", At("lab/s001")).IsRefused("not a clip");
        Clip().IsRefused("--from and --to, or --shrink");
        Clip("--shrink", "--metric", "tst.mae").IsRefused("no such gate");
    }
}
