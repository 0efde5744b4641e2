using System.Numerics;
using SleepBench.Recordings;

namespace SleepBench.Simulator.Models;

/// <summary>
/// The slow drive on the heart, in log units against N2 sleep: from the stage, from where the sleep cycle is heading, from having been
/// awake or upright, and from the body clock. Each person has stage effects of their own, so that stages overlap as they do in life.
/// </summary>
internal sealed class AutonomicTone
{
    private const double StageLagS = 25;

    // After wake, and after lying down, the rate stays this much higher and fades over these times.
    private const double Afterglow = 0.02;
    private const double AfterglowS = 240;
    private const double Upright = 0.12;
    private const double SettlingS = 150;

    // The daily wave peaks at bedtime, and has this mean over the eight hours that follow.
    private const double FastestHour = 23;
    private const double NightsMeanWave = 0.41;

    // For wake, N1, N2, N3 and REM: the rate, the waves of seconds, those of a minute, and the breath's.
    private static readonly Vector4[] StageEffects =
    [
        new(0.06f, 0.17f, 0.45f, -0.17f),
        new(0.02f, 0.17f, 0.45f, -0.03f),
        Vector4.Zero,
        new(0.02f, -0.1f, -0.2f, -0.02f),
        new(0.038f, -0.02f, 1.05f, -0.27f),
    ];

    // How far people differ in each, as an SD.
    private static readonly Vector4[] StageSpreads =
    [
        new(0.055f, 0.35f, 0.45f, 0.35f),
        new(0.012f, 0.08f, 0.1f, 0.08f),
        Vector4.Zero,
        new(0.026f, 0.12f, 0.12f, 0.14f),
        new(0.048f, 0.27f, 0.33f, 0.2f),
    ];

    private static readonly Vector4 TowardDeep = new(-0.008f, -0.15f, -0.25f, 0.02f);
    private static readonly Vector4 TowardRem = new(0.004f, 0.12f, 0.25f, 0.02f);

    private readonly Sleeper sleeper;
    private readonly Vector4[] effects;
    private readonly double stageEffect;
    private readonly double dailySwing;
    private readonly double sinceFastestH;
    private Vector4 effect;
    private double afterglow;
    private double upright = Upright;

    public AutonomicTone(Sleeper sleeper, Person person)
    {
        (this.sleeper, stageEffect) = (sleeper, person.Settings.HeartModel.StageEffect);
        dailySwing = 0.03 + (0.03 * sleeper.World.Trait("night-fall"));
        sinceFastestH = sleeper.World.Clock.Start.TimeOfDay.TotalHours - FastestHour - person.CircadianPhaseH;
        var own = sleeper.World.Stream("trait/stage-effects");
        Vector4 Draw() => new((float)own.Gaussian(), (float)own.Gaussian(), (float)own.Gaussian(), (float)own.Gaussian());
        effects = [.. StageEffects.Zip(StageSpreads, (usual, spread) => usual + (spread * Draw()))];
    }

    public double Rate => effect.X + afterglow + upright + (dailySwing * (DailyWave - NightsMeanWave));

    public double QuickWaves => effect.Y;

    public double SlowWaves => effect.Z;

    public double BreathWave => effect.W;

    private double DailyWave => double.CosPi((sinceFastestH + (sleeper.World.NowS / 3600)) / 12);

    public void Advance(double seconds)
    {
        double Share(double lagS) => 1 - Math.Exp(-seconds / lagS);
        bool isLying = sleeper.Routine.IsLying;
        effect += (float)Share(StageLagS) * (Target() - effect);
        afterglow += Share(AfterglowS) * ((sleeper.Sleep.Asleep ? 0 : Afterglow * stageEffect) - afterglow);
        upright += Share(isLying ? SettlingS : StageLagS) * ((isLying ? 0 : Upright) - upright);
    }

    private Vector4 Target()
    {
        float leaning = (float)sleeper.Sleep.Leaning;
        var own = effects[
            sleeper.Sleep.Stage switch
            {
                Stage.N1 => 1,
                Stage.N2 => 2,
                Stage.N3 => 3,
                Stage.Rem => 4,
                _ => 0,
            }
        ];
        return (float)stageEffect * (own + (leaning < 0 ? -leaning * TowardDeep : leaning * TowardRem));
    }
}
