using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace SleepBench.Tests.Hil;

/// <summary>The examples of docs/firmware.md, judged as their users would judge them.</summary>
[Category("Slow")]
internal sealed class FirmwareTests : WithScratch
{
    private const string Bed = "name: s\nseed: 901\nsensors: [piezo]\n";
    private const string StaysInBed = "sleeper: { schedule: in-bed, bed_exits_per_night: 0, turns_per_hour: 0 }\n";

    public static string Example(string name) => Path.Combine(Need.Root, "docs/examples/live", name);

    private static double Measured(Outcome run, string metric) =>
        double.Parse(Regex.Match(run.Out, $@"{Regex.Escape(metric)} +mean +([\d.]+)").Groups[1].Value, CultureInfo.InvariantCulture);

    private Outcome UnderQemu(string scenario, string plantsOverflow)
    {
        Array.ForEach(["make", "arm-none-eabi-gcc", "qemu-system-arm"], name => Need.Program(name));
        var run = Tool.Process("run", Write("s.yaml", scenario), "--rig", Example("qemu.rig.yaml"), "--out", At("out"));
        run.Environment["PLANT_OVERFLOW"] = plantsOverflow;
        return Tool.Wait(run);
    }

    private Outcome OnPc(string scenario)
    {
        Need.Program("cc");
        Tool.Wait(new ProcessStartInfo(Need.Program("make"), ["-C", Example(""), "pc", $"OUT={Scratch}"])).Succeeded();
        return Tool.Run(
            "run",
            Write("s.yaml", scenario + "detectors: [{ name: c, command: [./detector], live: true, step: 5s }]"),
            "--out",
            At("out")
        );
    }

    // The last row is whole only if every lost packet left its gap.
    [Test]
    public void UnderQemu_ItPassesOverALossyLink() =>
        UnderQemu(
                Bed
                    + StaysInBed
                    + """
                    duration: 2m
                    bed: { quality: 0.9, side: right }
                    via: serial
                    link: { faults: [{ type: lost-frames, share: 0.01 }, { type: flipped-bits, share: 0.01 }] }
                    detectors: [bed]
                    gates: [{ metric: heart_rate.mae, max: 3, min_coverage: 1 }, { metric: latency.heart_rate, min: 0 }]
                    """,
                "0"
            )
            .Succeeded();

    [Test]
    public void UnderQemu_APlantedOverflowFailsForItsError()
    {
        var run = UnderQemu(
            Bed + StaysInBed + "duration: 1m\nbed: { quality: 0.9 }\ndetectors: [bed]\ngates: [{ metric: heart_rate.mae, max: 3 }]",
            "1"
        );
        Assert.That(run.Exit, Is.EqualTo(1), run.Out + run.Error);
        Assert.That(run.Out, Does.Match("FAIL .* 100%"));
        Assert.That(Measured(run, "heart_rate.mae"), Is.GreaterThan(20));
        Assert.That(
            File.ReadAllText(At("out/record.json")),
            Does.Contain("{output}/hub.elf"),
            "The image that was just built is on the record"
        );
    }

    [Test]
    public void OnThePc_ItFindsTheHeartRateAndBedExits_AsEachRowEnds() =>
        OnPc(
                Bed
                    + """
                    duration: 2h
                    sleeper: { schedule: in-bed, bed_exits_per_night: 12 }
                    bed: { quality: 0.8, piezo_rate_hz: 125 }
                    gates:
                      - { metric: heart_rate.mae, max: 2 }
                      - { metric: latency.heart_rate, min: 0, max: 0 }
                      - { metric: bed_exit.recall, min: 1 }
                      - { metric: response.bed_exit, max: 40 }
                      - { metric: empty_bed.vitals, max: 0 }

                    """
            )
            .Succeeded();

    [Test]
    public void OnThePc_ItPassesBehindASerialLink() =>
        OnPc(
                Bed
                    + StaysInBed
                    + """
                    duration: 5m
                    bed: { quality: 0.8, side: right }
                    via: serial
                    link: { faults: [{ type: lost-frames, share: 0.01 }] }
                    gates: [{ metric: heart_rate.mae, max: 2 }, { metric: link.loss, min: 0.001, max: 0.05 }]

                    """
            )
            .Succeeded();

    [Test]
    public void ThePythonExample_StagesEachEpochAsItEnds() =>
        Tool.Run(
                "run",
                Write(
                    "s.yaml",
                    $$"""
                    name: s
                    sensors: [wrist]
                    detectors: [{ name: py, command: ['{{Need.Program("python3")}}', -B, '{{Example(
                        "wrist.py"
                    )}}'], live: true, step: 30s }]
                    gates: [{ metric: sleep_wake.accuracy, min: 0.7 }, { metric: latency.epochs, min: 0, max: 0, answers: first }]
                    """
                ),
                "--out",
                At("out")
            )
            .Succeeded();
}
