using System.Runtime.CompilerServices;
using SleepBench.Reports;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Files;

namespace SleepBench.Tests.Scenarios;

/// <summary>The release suite must pass the built-in detectors, and fail each of them once it has been broken in one way.</summary>
internal sealed class BrokenDetectorTests
{
    private static readonly (string Name, string Breaks, Func<Findings, Findings> Spoil)[] Breakages =
    [
        ("halved-heart-rate", "bed", found => Rows(found, row => row with { HeartRateBpm = row.HeartRateBpm / 2 })),
        ("heart-rate-3-high", "bed", found => Rows(found, row => row with { HeartRateBpm = row.HeartRateBpm + 3 })),
        ("heart-rate-held-to-45-100", "bed", found =>
            Rows(found, row => row with { HeartRateBpm = Math.Clamp(row.HeartRateBpm, 45, 100) })
        ),
        ("breathing-always-14", "bed", found => Rows(found, row => row with { BreathingRateBpm = 14 + (0 * row.BreathingRateBpm) })),
        ("sdnn-in-seconds", "bed", found => Rows(found, row => row with { SdnnMs = row.SdnnMs / 1000 })),
        ("frozen-output", "bed", found =>
            found.Body!.Vitals!.FirstOrDefault(row => row.StartS >= 600 && row.HeartRateBpm > 0) is { StartS: > 0 } last
                ? Rows(found, row => row.StartS > last.StartS ? last with { StartS = row.StartS } : row)
                : found
        ),
        ("abstains-when-hard", "bed", found =>
            Rows(found, row => row.Quality!.CardiacSqi < 0.8 ? row with { HeartRateBpm = double.NaN } : row)
        ),
        ("vitals-from-an-empty-bed", "bed", found =>
            found.Body!.Vitals!.Any(row => row.HasAny) ? found : Rows(found, row => row with { HeartRateBpm = 62 })
        ),
        ("an-hour-late", "bed", found => found.Shift(3600)),
        ("stages-three-epochs-late", "bed", found => found with { Hypnogram = found.Hypnogram!.Shift(90) }),
        ("always-light", "bed", found => Stages(found, _ => Stage.Light)),
        ("never-deep-or-rem", "bed", found => Stages(found, stage => stage.IsAsleep() ? Stage.Light : stage)),
        ("left-for-right", "bed", found => found with { Body = found.Body! with
                {
                    Postures =
                    [
                        .. found.Body.Postures!.Select(span =>
                            span with
                            {
                                Pose = span.Pose with
                                {
                                    Posture =
                                        span.Pose.Posture == Posture.Left ? Posture.Right
                                        : span.Pose.Posture == Posture.Right ? Posture.Left
                                        : span.Pose.Posture,
                                },
                            }
                        ),
                    ],
                } }),
        ("no-apneas", "bed", found =>
            found with
            {
                Body = found.Body! with { Events = [.. found.Body.Events!.Where(one => !one.IsBreathingPause)] },
            }
        ),
        ("wrist-an-hour-late", "wrist", found => found.Shift(3600)),
        ("wrist-always-asleep", "wrist", found => Stages(found, _ => Stage.Sleep)),
        ("wrist-abstains-awake", "wrist", found => Stages(found, stage => stage == Stage.Wake ? Stage.Unscored : stage)),
    ];

    private static Findings Rows(Findings found, Func<VitalsRow, VitalsRow> spoil) =>
        found with
        {
            Body = found.Body! with { Vitals = [.. found.Body.Vitals!.Select(spoil)] },
        };

    private static Findings Stages(Findings found, Func<Stage, Stage> spoil) =>
        found with
        {
            Hypnogram = new Hypnogram(
                found.Hypnogram!.EpochS,
                found.Hypnogram.Spans.Select(span => span.Stage == Stage.Unscored ? span : span with { Stage = spoil(span.Stage) })
            ),
        };

    private static Scenario WithBrokenCopies(Scenario scenario)
    {
        var sound = scenario.Settings.Detectors.Single();
        var once = new RunOnce(sound.Detector);
        List<DetectorEntry> entries =
        [
            sound with
            {
                Detector = once,
            },
            .. Breakages
                .Where(one => one.Breaks == sound.Identity.Name)
                .Select(one => new DetectorEntry(sound.Identity with { Name = one.Name }, new Spoiled(once, one.Spoil))),
        ];

        // This one needs the engine run again, so it is tried only where there are two sides to mix up.
        if (scenario.Settings.Tags.Contains("two-sleepers"))
        {
            var swapped = DetectorOptions.Parse("bed", $"side={scenario.Settings.Bed.Side.Other()}");
            entries.Add(swapped with { Identity = swapped.Identity with { Name = "swapped-sides" } });
        }

        return scenario.Judging(entries, null);
    }

    [Test]
    public void Release_CatchesEveryOne_AsTheDocsSay()
    {
        var run = ScenarioRunner.Run([.. Scenario.Load("release").Select(WithBrokenCopies)]);
        var failures = run
            .Scenarios.SelectMany(scenario =>
                scenario.Gates.Where(gate => !gate.Passed).Select(gate => (gate.Detector, Scenario: scenario.Name, gate.Metric))
            )
            .ToLookup(one => one.Detector);
        Assert.That(run.Scenarios.Select(scenario => scenario.Verdict), Has.None.EqualTo(Verdict.Error), run.ToString());
        Assert.That(failures["bed"].Concat(failures["wrist"]), Is.Empty);
        string[] names = [.. Breakages.Select(one => one.Name).Append("swapped-sides")];
        string table = string.Concat(
            names.Select(name =>
                $"| `{name}` | {failures[name].DistinctBy(one => one.Scenario).Count()} | {string.Join(", ", failures[name].DistinctBy(one => one.Scenario).Take(2).Select(one => $"`{one.Scenario}` on `{one.Metric}`"))} |\n"
            )
        );
        File.WriteAllText(Path.Combine(TestContext.CurrentContext.WorkDirectory, "caught.md"), table);
        Assert.That(names.Where(name => !failures.Contains(name)), Is.Empty);
        Assert.That(
            File.ReadAllText(Path.Combine(Need.Root, "docs/releases.md")),
            Does.Contain(table),
            "Copy caught.md, beside the test assembly, into the page"
        );
    }

    [Test]
    public void Release_HasEveryProfileAndKindOfFault()
    {
        var settings = Scenario.Load("release").Select(scenario => scenario.Settings).ToList();
        Assert.That(settings, Has.Count.AtLeast(25));
        Assert.That(
            settings.Select(one => one.Sleeper.Profile).Distinct(),
            Is.EquivalentTo(Enum.GetValues<SleepBench.Simulator.Parameters.Profile>())
        );
        Assert.That(
            settings.SelectMany(one => one.Faults).Select(fault => fault.Type).Distinct(),
            Is.EquivalentTo(SleepBench.Simulator.Faults.Fault.Types.Keys)
        );
    }

    /// <summary>It is listed first, so its findings are there when its copies finish.</summary>
    private sealed class RunOnce(IDetector detector) : IDetector
    {
        public ConditionalWeakTable<RecordingInfo, Findings> Found { get; } = [];

        public IDetection Start(RecordingInfo recording)
        {
            var inner = detector.Start(recording);
            return new Detection(inner, () => Found.GetValue(recording, _ => inner.Finish()));
        }
    }

    private sealed class Spoiled(RunOnce sound, Func<Findings, Findings> spoil) : IDetector
    {
        public IDetection Start(RecordingInfo recording) =>
            new Detection(new Tee(), () => spoil(sound.Found.GetValue(recording, _ => throw new InvalidOperationException())));
    }

    private sealed class Detection(ISignalSink sink, Func<Findings> finish) : IDetection
    {
        public void Write(SignalChunk chunk) => sink.Write(chunk);

        public Findings Finish() => finish();
    }
}
