using System.Globalization;
using CsCheck;
using SleepBench.Engine;
using SleepBench.Recordings.Algorithms;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;

namespace SleepBench.Tests.Engine;

internal sealed class AngleScorerTests
{
    private const string Noon = "2025-01-06T12:00+01:00";

    private static double[] EventMinutes(Findings findings) => [.. findings.SleepEvents!.Select(edge => edge.TimeS / 60)];

    [TestCase(60, 0)]
    [TestCase(61, 62)]
    public void VanHees_NeedsOver5MinutesBetweenChanges_AndIncludesBothEnds(int stillEpochs, int sleepEpochs)
    {
        var day = new WristDay(Noon).Add(20, step => (step >= 30 && step < 30 + stillEpochs ? 50 : step % 2 * 10, 0));
        Assert.That(day.Series().Detect("van-hees").Letters().Count(letter => letter == 'S'), Is.EqualTo(sleepEpochs));
    }

    [Test]
    public void VanHees_LeavesTheTimeBeforeTheFirstChangeAndAfterTheLast()
    {
        var findings = new WristDay(Noon).Asleep(60).Series().Detect("van-hees");
        Assert.That(findings.Letters(), Does.Match("^W{239}S{241}W{240}$"));
    }

    [Test]
    public void VanHees_AdaptiveThreshold_SeesThroughAngleNoise()
    {
        var random = new RandomStream(1, "noise");
        var noisy = new WristDay(Noon).Add(240, step => ((step / 240 % 2 * 60) + (3 * random.Gaussian()), 0)).Series();
        Assert.That(noisy.Detect("van-hees").Minutes(Stage.Sleep), Is.Zero);
        Assert.That(noisy.Detect("van-hees", "adaptive_threshold=true").Minutes(Stage.Sleep), Is.GreaterThan(180));
        Assert.That(noisy.Detect("van-hees", "smoothing=45s").Minutes(Stage.Sleep), Is.GreaterThan(180));
    }

    [Test]
    public void Hdcza_OnASplitNight_Loses180Of410Minutes_AndSaysSo()
    {
        var day = new WristDay(Noon).Awake(660).Asleep(180).Awake(70).Asleep(230).Awake(300).Series();
        var truth = Make.Bouts(30, (Stage.Wake, 660), (Stage.Sleep, 180), (Stage.Wake, 70), (Stage.Sleep, 230), (Stage.Wake, 300));
        var findings = day.Detect("hdcza");
        var night = new RecordingScore(new Exam("r", "s", day.Info.Clock, new Findings { Hypnogram = truth }), findings).Nights.Single();
        Assert.That(night.Reference.TotalSleepMin, Is.EqualTo(410));
        Assert.That(night.Predicted.TotalSleepMin - night.Reference.TotalSleepMin, Is.EqualTo(-180).Within(1));
        Assert.That(findings.Notes, Has.Some.Contains("180 min in 1 long still block"));
        Assert.That(day.Detect("van-hees").Minutes(Stage.Sleep), Is.EqualTo(410).Within(1));
    }

    [Test]
    public void Hdcza_BridgesUnderAnHour_WhichKagglesRulesDoNot()
    {
        var day = new WristDay(Noon).Awake(660).Asleep(180).Awake(50).Asleep(230).Awake(320).Series();
        Assert.That(EventMinutes(day.Detect("hdcza")), Is.EqualTo(new[] { 660, 1120 }).Within(0.5));
        Assert.That(EventMinutes(day.Detect("hdcza", "plausibility=strict")), Is.EqualTo(new[] { 890, 1120 }).Within(0.5));
    }

    [Test]
    public void Hdcza_FindsSleepAcrossNoonOnce() =>
        Assert.That(
            EventMinutes(new WristDay(Noon).Awake(18 * 60).Asleep(9 * 60).Awake(21 * 60).Series().Detect("hdcza")),
            Is.EqualTo(new[] { 18 * 60, 27 * 60 }).Within(0.5)
        );

    [Test]
    public void Plausibility_KeepsOnlyTheLongestPeriodOfANight_UnlessOff()
    {
        var day = new WristDay(Noon).Awake(120).Asleep(40).Awake(500).Asleep(400).Awake(380).Series();
        Assert.That(EventMinutes(day.Detect("van-hees")), Is.EqualTo(new[] { 660, 1060 }).Within(0.5));
        Assert.That(EventMinutes(day.Detect("van-hees", "plausibility=off")), Is.EqualTo(new[] { 120, 160, 660, 1060 }).Within(0.5));
    }

    [Test]
    [Category("Slow")]
    public void EveryDetector_FindsAPlainNight_AtAnyChunkSize()
    {
        var day = new WristDay(Noon).Awake(660).Asleep(480).Awake(300);

        // A forecast sees each change late, and has its own test.
        var kinds = DetectorCatalog.All.Where(kind => kind.Defaults is SleepBench.Engine.Wrist.WristDetector and not ForecastDetector);
        foreach (var kind in kinds)
        {
            var findings = day.Series().Detect(kind.Name);

            // A model gives its lesser candidates too.
            var events = kind.Defaults.Models.Any()
                ?
                [
                    .. findings
                        .SleepEvents!.GroupBy(edge => edge.Type)
                        .Select(same => same.MaxBy(edge => edge.Score))
                        .OrderBy(edge => edge.Type),
                ]
                : findings.SleepEvents;

            // A model has learned that people lie still for a while before they sleep.
            double[] minutes = [.. EventMinutes(findings with { SleepEvents = events })];
            Assert.That(minutes, Has.Length.EqualTo(2), kind.Name);
            Assert.That(minutes[0], Is.InRange(654, kind.Defaults.Models.Any() ? 680 : 666), kind.Name);
            Assert.That(minutes[1], Is.EqualTo(1140).Within(6), kind.Name);
            Assert.That(day.Series(chunkEpochs: 7).Detect(kind.Name).Letters(), Is.EqualTo(findings.Letters()), kind.Name);
        }
    }

    [Test]
    public void EveryDetector_TakesAnyShortOrHoledRecording() =>
        Gen.OneOf(Gen.Const(double.NaN), Gen.Double[0, 1])
            .Array[1, 40]
            .Always(
                values =>
                {
                    var day = new WristDay(Noon);
                    day.Anglez.AddRange(values.Select(value => (float)(90 * value)));
                    day.Enmo.AddRange(values.Select(value => (float)value));
                    return DetectorCatalog
                        .All.Where(kind => kind.Defaults is SleepBench.Engine.Wrist.WristDetector)
                        .All(kind => day.Series().Detect(kind.Name).Hypnogram!.Extent.EndS >= 5 * values.Length);
                },
                count: 60
            );

    [Test]
    public void RollingMedian_EqualsSortingEachWindow() =>
        Gen.Select(Gen.Int[0, 9].Select(value => value == 9 ? float.NaN : value).Array[0, 30], Gen.Int[0, 6])
            .Always(
                (values, radius) =>
                    RollingMedian
                        .Centred(values, radius)
                        .SequenceEqual(
                            values.Select(
                                (_, centre) =>
                                    values
                                        .Where((value, index) => Math.Abs(index - centre) <= radius && !float.IsNaN(value))
                                        .Order()
                                        .ToArray()
                                        is [_, ..] window
                                        ? (window[(window.Length - 1) / 2] + window[window.Length / 2]) / 2
                                        : float.NaN
                            )
                        )
            );

    [Test]
    [Category("Slow")]
    public void VanHees_EqualsGgirAtEveryStepOfTheRealChild()
    {
        string letters = Make.ReadOne(Need.Data("kaggle/series.csv.gz")).Detect("van-hees").Letters();
        char[] ggir = [.. new string('W', 222_120)];
        foreach (
            int[] bout in File.ReadLines(Need.Data("kaggle/series.ggir-inactivity.csv"))
                .Skip(1)
                .Select(line => line.Split(',').Select(int.Parse).ToArray())
        )
        {
            Array.Fill(ggir, 'S', bout[0], bout[1] - bout[0] + 1);
        }

        Assert.That(letters, Is.EqualTo(new string(ggir)));
    }

    [Test]
    [Category("Slow")]
    public void Hdcza_IsWithinOneStepOfGgir_ExceptOnTheNightThatGgirCutsAtNoon()
    {
        var steps = Make.ReadOne(Need.Data("kaggle/series.csv.gz")).Detect("hdcza").SleepEvents!.Select(edge => edge.TimeS / 5).ToList();
        var ggir = File.ReadLines(Need.Data("kaggle/series.ggir-hdcza.csv"))
            .Skip(1)
            .Select(line => double.Parse(line.Split(',')[1], CultureInfo.InvariantCulture))
            .ToList();
        Assert.That(steps.Where((_, index) => index / 2 != 6), Is.EqualTo(ggir.Where((_, index) => index / 2 != 6)).Within(1));

        // The labels put that night at steps 109,500 to 118,524, seven minutes past noon.
        Assert.That(steps[12..14], Is.EqualTo(new[] { 109_500, 118_524 }).Within(48));
    }
}
