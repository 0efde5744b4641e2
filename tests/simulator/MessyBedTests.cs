using MathNet.Numerics.Statistics;

namespace SleepBench.Tests.Simulator;

internal sealed class MessyBedTests
{
    private const string LevelImu = "sensors: [imu]\nbed: { imu_tilt_deg: 0 }\n";

    private static double Mean(List<float> samples, double rateHz, double fromS, double toS) =>
        samples[(int)(fromS * rateHz)..(int)(toS * rateHz)].Average();

    // How far the pillow is rolled from the middle of the true posture, in each rest.
    private static List<double> RollErrorsDeg(string sleeper)
    {
        var night = Simulate.Recording($"{LevelImu}duration: 5h\nsleeper: {{ turns_per_hour: 20, {sleeper} }}");
        var imu = night.ByName();
        return
        [
            .. from span in night.Truth().Body!.Postures!
               where span.Time.DurationS > 40
               let x = Mean(imu["pillow_x"], 50, span.Time.MiddleS, span.Time.MiddleS + 5)
               let z = Mean(imu["pillow_z"], 50, span.Time.MiddleS, span.Time.MiddleS + 5)
               let middleDeg = span.Pose.Posture switch { Posture.Right => 90, Posture.Left => -90, Posture.Prone => 180, _ => 0 }
               select Math.IEEERemainder((180 * double.Atan2Pi(x, -z)) - middleDeg, 360),
        ];
    }

    [Test]
    public void PeopleLieBetweenThePostures_UnlessTheyDoNotSprawl()
    {
        Assert.That(RollErrorsDeg("sprawl: 1").StandardDeviation(), Is.InRange(15, 25));
        Assert.That(RollErrorsDeg("sprawl: 0").StandardDeviation(), Is.InRange(6, 12));
    }

    [Test]
    public void AReader_LiesAwakeAndProppedUpUntilLightsOff()
    {
        var night = Simulate.Recording(LevelImu + "duration: 1h\nsleeper: { reading: 20m, bed_exits_per_night: 0 }");
        var pitch = night.ByName()["pillow_y"];
        var truth = night.Truth();
        Assert.That(truth.InBed, Is.EqualTo([new Interval(1200, 3600)]));
        Assert.That(truth.Hypnogram!.Within(new Interval(0, 1200)).Select(span => span.Stage), Has.All.EqualTo(Stage.Wake));
        Assert.That(Mean(pitch, 50, 60, 1200), Is.GreaterThan(double.SinPi(22 / 180.0)));
        Assert.That(Mean(pitch, 50, 1260, 3600), Is.LessThan(double.SinPi(22 / 180.0)));
    }

    // A coupling of 0.2 becomes 0.6, halfway to lying on the other sensor.
    [TestCase(0, 0.2)]
    [TestCase(1, 0.6)]
    public void APartnerWhoRollsAcross_ReachesThisSideMore(int acrossShare, double ratio)
    {
        string yaml = Invariant($"partner: {{ across_share: {acrossShare}, turns_per_hour: 30, bed_exits_per_night: 0 }}");
        yaml += "\nduration: 30m\nsensors: [piezo]\nbed: { coupling: 0.2, piezo_rate_hz: 50 }\nfaults: [{ type: empty-bed, side: left }]";
        var piezo = Simulate.Recording(yaml).ByName();
        double Shaking(string side) => piezo[side][45_000..].Zip(piezo[side][45_002..], (one, later) => (double)later - one).Rms();
        Assert.That(Shaking("left") / Shaking("right"), Is.EqualTo(ratio).Within(0.08));
    }

    [Test]
    public void WithAge_DeepSleepShrinksAndTheHeartSteadies()
    {
        static (double DeepMin, double SdnnMs) At(int ageYears)
        {
            string yaml = Invariant($"duration: 4h\nsleeper: {{ age_years: {ageYears} }}");
            var nights = Enumerable.Range(1, 8).Select(seed => Simulate.TruthOf(yaml, seed)).ToList();
            var sdnnsMs = nights.SelectMany(night => night.Body!.Vitals!).Select(row => row.SdnnMs);
            return (nights.Average(night => night.Minutes(Stage.N3)), sdnnsMs.Where(double.IsFinite).Mean());
        }

        var (young, old) = (At(25), At(75));
        Assert.That(old.DeepMin, Is.LessThan(0.6 * young.DeepMin));
        Assert.That(old.SdnnMs, Is.LessThan(0.7 * young.SdnnMs));
    }
}
