using SleepBench.Reports;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Files;

namespace SleepBench.Tests.Scenarios;

/// <summary>The release suite must fail each built-in detector once it has been grossly broken in one way.</summary>
[Category("Slow")]
internal sealed class BrokenDetectorTests
{
    private static readonly (string Name, string Breaks, Func<Findings, Findings> Spoil)[] Breakages =
    [
        ("halved-heart-rate", "bed", found => found.WithRows(row => row with { HeartRateBpm = row.HeartRateBpm / 2 })),
        ("heart-rate-3-high", "bed", found => found.WithRows(row => row with { HeartRateBpm = row.HeartRateBpm + 3 })),
        ("heart-rate-held-to-45-100", "bed", found =>
            found.WithRows(row => row with { HeartRateBpm = Math.Clamp(row.HeartRateBpm, 45, 100) })
        ),
        ("breathing-always-14", "bed", found => found.WithRows(row => row with { BreathingRateBpm = 14 + (0 * row.BreathingRateBpm) })),
        ("sdnn-in-seconds", "bed", found => found.WithRows(row => row with { SdnnMs = row.SdnnMs / 1000 })),
        ("frozen-output", "bed", found =>
            found.Body!.Vitals!.FirstOrDefault(row => row.StartS >= 600 && row.HeartRateBpm > 0) is { StartS: > 0 } last
                ? found.WithRows(row => row.StartS > last.StartS ? last with { StartS = row.StartS } : row)
                : found
        ),
        ("abstains-when-hard", "bed", found =>
            found.WithRows(row => row.Quality!.Value.CardiacSqi < 0.8 ? row with { HeartRateBpm = double.NaN } : row)
        ),
        ("vitals-from-an-empty-bed", "bed", found =>
            found.Body!.Vitals!.Any(row => row.HasAny) ? found : found.WithRows(row => row with { HeartRateBpm = 62 })
        ),
        ("an-hour-late", "bed", found => found.Shift(3600)),
        ("stages-three-epochs-late", "bed", found => found with { Hypnogram = found.Hypnogram!.Shift(90) }),
        ("always-light", "bed", found => found.WithStages(_ => Stage.Light)),
        ("never-deep-or-rem", "bed", found => found.WithStages(stage => stage.IsAsleep() ? Stage.Light : stage)),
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
        ("wrist-always-asleep", "wrist", found => found.WithStages(_ => Stage.Sleep)),
        ("wrist-abstains-awake", "wrist", found => found.WithStages(stage => stage == Stage.Wake ? Stage.Unscored : stage)),
    ];

    private static IEnumerable<string> Names => Breakages.Select(one => one.Name);

    [TestCaseSource(nameof(Names))]
    public void Release_CatchesIt(string name)
    {
        var (_, breaks, spoil) = Breakages.Single(one => one.Name == name);
        Assert.That(ReleaseRun.Failures(breaks, night => spoil(night.Findings)).Any());
    }

    [Test]
    public void Release_CatchesSwappedSides([Values("empty-side", "two-sleepers")] string name)
    {
        var scenario = Scenario.Load("release/" + name).Single();
        var swapped = DetectorOptions.Parse("bed", $"side={scenario.Settings.Bed.Side.Other()}");
        Assert.That(ScenarioRunner.Run([scenario.Judging([swapped], null)]).Verdict, Is.EqualTo(Verdict.Failed));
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
            settings
                .Concat(Scenario.Load("wearable").Select(scenario => scenario.Settings))
                .SelectMany(one => one.Faults)
                .Select(fault => fault.Type)
                .Distinct(),
            Is.EquivalentTo(SleepBench.Simulator.Faults.Fault.Types.Keys)
        );
    }
}
