using System.Numerics;
using SleepBench.Recordings;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

/// <summary>
/// The slow drive on the heart, in log units against N2 sleep: from the stage, from where the sleep cycle is heading, from having been
/// awake or upright, and from the body clock. Each person has stage effects of their own, so that stages overlap as they do in life.
/// </summary>
internal sealed class AutonomicTone
{
    private const double StageLagS = 25;

    // After wake, and after lying down, the rate stays higher and fades over these times.
    private const double AfterglowS = 240;
    private const double Upright = 0.12;
    private const double SettlingS = 150;

    // The daily wave peaks at bedtime, and has this mean over the eight hours that follow.
    private const double FastestHour = 23;
    private const double NightsMeanWave = 0.41;

    // Of a usual night: the five stages, and the slides toward deep sleep and REM.
    private static readonly double[] UsualShares = [0.14, 0.06, 0.48, 0.14, 0.18, 0.26, 0.27];

    private readonly Sleeper sleeper;
    private readonly Vector4[] effects;
    private readonly Vector4 towardDeep;
    private readonly Vector4 towardRem;
    private readonly double afterglowAwake;
    private readonly double usualRate;
    private readonly double stageEffect;
    private readonly double dailySwing;
    private readonly double sinceFastestH;
    private Vector4 effect;
    private double afterglow;
    private double upright = Upright;

    public AutonomicTone(Sleeper sleeper, Person person)
    {
        (this.sleeper, stageEffect) = (sleeper, person.Settings.HeartModel.StageEffect);
        dailySwing = person[VitalTrait.NightFall];
        afterglowAwake = person[VitalTrait.Afterglow];
        sinceFastestH = sleeper.World.Clock.Start.TimeOfDay.TotalHours - FastestHour - person.CircadianPhaseH;

        // Each stage's four traits stand together, in the order of the properties below.
        Vector4 From(VitalTrait rate) =>
            new((float)person[rate], (float)person[rate + 1], (float)person[rate + 2], (float)person[rate + 3]);
        effects = [From(VitalTrait.WakeRate), From(VitalTrait.N1Rate), Vector4.Zero, From(VitalTrait.DeepRate), From(VitalTrait.RemRate)];
        (towardDeep, towardRem) = (From(VitalTrait.TowardDeepRate), From(VitalTrait.TowardRemRate));
        usualRate = stageEffect * effects.Append(towardDeep).Append(towardRem).Zip(UsualShares, (one, share) => one.X * share).Sum();
    }

    /// <summary>About 0 over a usual night.</summary>
    public double Rate => effect.X - usualRate + afterglow + upright + (dailySwing * (DailyWave - NightsMeanWave));

    public double QuickWaves => effect.Y;

    public double SlowWaves => effect.Z;

    public double BreathWave => effect.W;

    private double DailyWave => double.CosPi((sinceFastestH + (sleeper.World.NowS / 3600)) / 12);

    public void Advance(double seconds)
    {
        double Share(double lagS) => 1 - Math.Exp(-seconds / lagS);
        bool isLying = sleeper.Routine.IsLying;
        effect += (float)Share(StageLagS) * (Target() - effect);
        afterglow += Share(AfterglowS) * ((sleeper.Sleep.Asleep ? 0 : afterglowAwake * stageEffect) - afterglow);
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
        return (float)stageEffect * (own + (leaning < 0 ? -leaning * towardDeep : leaning * towardRem));
    }
}
