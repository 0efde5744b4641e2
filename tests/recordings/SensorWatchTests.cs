using SleepBench.Recordings.Algorithms;

namespace SleepBench.Tests.Recordings;

internal sealed class SensorWatchTests
{
    // Ordinary change from night to night, the same each week.
    private static readonly double[] Scatter = [0, 0.1, -0.1, 0.05, -0.05, 0.15, -0.15];

    /// <summary>A burst of a tone, in cycles for each sample.</summary>
    public static double[] Burst(double frequency, double at = 48) =>
        [
            .. Enumerable
                .Range(0, SavedTemplate.Length)
                .Select(i => Math.Exp(-Math.Pow((i - at) / 12, 2)) * double.CosPi(2 * frequency * (i - at))),
        ];

    public static SensorReading Reading(double frequency = 0.06, double height = 1, double sqi = 0.7) =>
        new(sqi, [new NightTemplate(1, height, Burst(frequency))]);

    private static SensorNight Night(int number, SensorReading reading)
    {
        double scatter = Scatter[number % Scatter.Length];
        var templates = reading.Templates.Select(one => one with { Height = one.Height * Math.Exp(scatter) });
        var scattered = new SensorReading(reading.CardiacSqi + (scatter / 3), [.. templates]);
        return new SensorNight("a", Invariant($"{number}"), Invariant($"night {number}"), null, null, scattered);
    }

    private static List<SensorVerdict> Watch(Func<int, SensorReading> reading) =>
        Enumerable.Range(1, 30).Select(number => Night(number, reading(number))).ToList().ConvertAll(new SensorWatch().Next);

    private static IEnumerable<string> Told(Func<int, SensorReading> reading) =>
        from verdict in Watch(reading)
        where verdict.Change is not null
        select $"{verdict.Change!.Kind} since {verdict.Change.Since.Label}, told on {verdict.Night.Label}";

    [Test]
    public void AShape_MatchesItselfAtAnySizeAndLag()
    {
        var match = ShapeMatch.Of(Burst(0.06), Array.ConvertAll(Burst(0.06, at: 55), value => 3 * value));
        Assert.That(match.Lag, Is.EqualTo(7));
        Assert.That(match.Correlation, Is.EqualTo(1).Within(1e-6));
        Assert.That(ShapeMatch.Of(Burst(0.06), Burst(0.06, at: 48.5)).Correlation, Is.EqualTo(1).Within(0.002));
        Assert.That(ShapeMatch.Of(Burst(0.06), new double[SavedTemplate.Length]).Correlation, Is.Zero);
    }

    // Two tones under one Gaussian of width w correlate as exp(-(2 pi df w)^2 / 8).
    [Test]
    public void TwoShapes_MatchAsTheirSpectraOverlap() =>
        Assert.That(
            ShapeMatch.Of(Burst(0.06), Burst(0.08)).Correlation,
            Is.EqualTo(Math.Exp(-Math.Pow(2 * Math.PI * 0.02 * 12, 2) / 8)).Within(0.001)
        );

    [TestCase(0.08, 1, 0.7, "matches the templates 0.75")]
    [TestCase(0.06, 0.4, 0.7, "times their usual height")]
    [TestCase(0.06, 2.5, 0.7, "times their usual height")]
    [TestCase(0.06, 1, 0.3, "the signal quality is 0.32, where 0.70 was usual")]
    public void AStep_IsToldOnceOnItsThirdNight(double frequency, double height, double sqi, string words)
    {
        SensorReading Of(int night) => night < 10 ? Reading() : Reading(frequency, height, sqi);
        Assert.That(Told(Of), Is.EqualTo(new[] { "Moved since night 10, told on night 12" }));
        Assert.That(Watch(Of)[11].Change!.Message, Does.Contain(words));
        Assert.That(string.Concat(Watch(Of).Select(verdict => verdict.State.ToString()[0])), Is.EqualTo("LLLLLLLUUOOMLLLLUUUUUUUUUUUUUU"));
    }

    [Test]
    public void ASlowFade_IsToldAsADrift_ThoughNoNightDiffersMuchFromTheLast() =>
        Assert.That(
            Told(night => Reading(height: Math.Pow(0.96, Math.Max(0, night - 9)))).Single(),
            Does.Match("^Drifted since night (8|9|10|11), told on night 2[2-5]$")
        );

    [TestCase]
    [TestCase(3)]
    [TestCase(10)]
    [TestCase(10, 11)]
    [TestCase(10, 11, 13, 14, 16, 17)]
    public void OddNights_WithNoThreeInARow_TellNothing(params int[] odd) =>
        Assert.That(Told(night => odd.Contains(night) ? Reading(0.1, 0.2, 0.1) : Reading()), Is.Empty);

    [Test]
    public void NightsThatAreOddInOppositeWays_TellNothing() =>
        Assert.That(Told(night => Reading(height: night < 10 ? 1 : Math.Pow(3, (2 * (night % 2)) - 1))), Is.Empty);

    [Test]
    public void APostureOfTheBaseline_IsNoChange_AtItsOwnHeight() =>
        Assert.That(Told(night => night is 2 or 4 or >= 10 ? Reading(0.09, 3) : Reading()), Is.Empty);

    [Test]
    public void ANightWithNoTemplate_DoesNotBreakARun() =>
        Assert.That(
            Told(night => night == 11 ? new SensorReading(0.7, []) : Reading(night < 10 ? 0.06 : 0.08)),
            Is.EqualTo(new[] { "Moved since night 10, told on night 13" })
        );

    [Test]
    public void ASensorThatLosesTheHeart_IsToldByItsQuality() =>
        Assert.That(
            Told(night => night < 10 ? Reading() : new SensorReading(0.05, [])),
            Is.EqualTo(new[] { "Moved since night 10, told on night 12" })
        );

    [Test]
    public void OneNightInSeveralFiles_CountsOnce()
    {
        var watch = new SensorWatch();
        Enumerable.Range(1, 9).ToList().ForEach(number => watch.Next(Night(number, Reading())));
        Assert.That(
            Enumerable.Range(0, 3).Select(_ => watch.Next(Night(10, Reading(0.1))).State).ToList(),
            Is.EqualTo(new[] { SensorState.Odd, SensorState.SameNight, SensorState.SameNight })
        );
    }
}
