using SleepBench.Reports;
using SleepBench.Scenarios;
using SleepBench.Tests.Simulator;

namespace SleepBench.Tests.Engine;

/// <summary>What the pillow's sensor tells: which way is up, who is in the bed, and whether they breathe.</summary>
internal sealed class PillowTests
{
    private static void Passes(string yaml)
    {
        var result = ScenarioRunner.Run([Scenario.Parse($"name: s\nsensors: [piezo, imu]\ndetectors: [bed]\n{yaml}")]);
        Assert.That(result.Verdict, Is.EqualTo(Verdict.Passed), result.ToString());
    }

    [TestCase(30, 0.8)]
    [TestCase(54, 0.3)]
    [Category("Slow")]
    public void ATiltedSensor_GivesTheRightPostureOrNone(int tiltDeg, double coverage) =>
        Passes(
            Invariant(
                $$"""
                subjects: 4
                duration: 40m
                sleeper: { {{Simulate.Calm}}, posture: supine, sprawl: 0 }
                bed: { imu_tilt_deg: {{tiltDeg}} }
                script:
                  - { at: 8m, event: turn, posture: right }
                  - { at: 16m, event: turn, posture: supine }
                  - { at: 24m, event: turn, posture: left }
                  - { at: 32m, event: turn, posture: supine }
                gates: [{ metric: posture.accuracy, min: 0.95, on: pooled, min_coverage: {{coverage}} }]
                """
            )
        );

    [TestCase("{ type: pet }")]
    [TestCase("{ type: pet, amplitude: 1 }")]
    [TestCase("{ type: household-vibration, amplitude: 8, frequency_hz: 0.25 }")]
    [Category("Slow")]
    public void APetOrAMachine_IsNoSleeper(string fault) =>
        Passes(
            $$"""
            subjects: 3
            duration: 15m
            faults: [{ type: empty-bed }, {{fault}}]
            gates: [{ metric: empty_bed.vitals, max: 0, on: worst }, { metric: empty_bed.sleep, max: 0, on: worst }]
            """
        );

    [Test]
    [Category("Slow")]
    public void AChildWhoseHeartIsAsQuickAsAPets_IsStillASleeper() =>
        Passes(
            """
            subjects: 3
            duration: 20m
            sleeper: { profile: child, schedule: in-bed, heart_rate_bpm: 95, breathing_rate_bpm: 22, bed_exits_per_night: 0 }
            bed: { quality: 0.75 }
            gates: [{ metric: heart_rate.mae, max: 3, on: worst }]
            """
        );

    // This sleeper's piezo alone shows under half of them.
    [Test]
    [Category("Slow")]
    public void WhereThePiezoIsFaint_ThePillowShowsTheApneas() =>
        Passes(
            """
            seed: 8
            duration: 1h
            sleeper: { profile: apnea, ahi: 50, bed_exits_per_night: 0 }
            bed: { quality: 0.1 }
            gates: [{ metric: apnea.sensitivity, min: 0.7, on: pooled }, { metric: apnea.precision, min: 0.85, on: pooled }]
            """
        );

    // One of these children turns, hardly rocks the pillow for an epoch, and then stirs for 4 s.
    [TestCase(30003, 1)]
    [TestCase(40007, 4)]
    [TestCase(70012, 4, Description = "The quiet lies mostly over a turn.")]
    [Category("Slow")]
    public void AMomentOfShallowBreaths_IsNoBedExit(int seed, int subjects) =>
        Passes(
            Invariant(
                $$"""
                seed: {{seed}}
                subjects: {{subjects}}
                sleeper: { profile: child }
                gates: [{ metric: bed_exit.false_per_hour, max: 0, on: worst }]
                """
            )
        );
}
