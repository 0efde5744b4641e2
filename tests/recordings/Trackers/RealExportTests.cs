using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Formats.Trackers;

namespace SleepBench.Tests.Recordings.Trackers;

internal sealed class RealExportTests : WithExports
{
    private const string States = "2020-10-23T22:03:00+02:00: 0-120 wake, 300-420 wake, 480-540 wake, 780-840 wake, 900-960 wake";

    private static string Withings(string name) => Need.Data($"trackers/withings/{name}");

    [Test]
    public void FitbitsReply_HasANightAndANap_WithTheMinutesThatFitbitCounts()
    {
        string path = Need.Data("trackers/api/fitbit-sleep-date.json");
        string[] nights =
        [
            "2016-12-13T01:16:00: 0-4980 sleep, 4980-5040 wake, 5040-5460 sleep, 5460-5700 wake, 5700-5760 sleep, 5760-5820 wake, "
                + "5820-7080 sleep",
            "2016-12-13T09:59:00: 0-3780 sleep",
        ];
        Assert.That(Nights(path), Is.EqualTo(nights));
        Assert.That((Own(path).Minutes(Stage.Sleep), Own(path).Minutes(Stage.Wake)), Is.EqualTo((112.0, 6.0)));
        Assert.That(FileSummary.Of(path, Options).Annotations, Is.EqualTo(118 + 63));
    }

    [Test]
    public void WithingsReply_KeepsItsGaps() =>
        Assert.That(
            Nights(Need.Data("trackers/api/withings-sleep-measures.json")).Single(),
            Is.EqualTo("2014-12-02T20:00:00+00:00: 0-900 wake, 960-1920 light, 1980-3600 rem")
        );

    [Test]
    public void WithingsStates_BringTheRatesBesideThem()
    {
        string path = Withings("raw_sleep-monitor_sleep-state.csv");
        Assert.That(Nights(path).Single(), Is.EqualTo(States));
        Assert.That(
            Own(path).Body!.Vitals!.Take(5).Select(row => (row.StartS, row.HeartRateBpm, row.BreathingRateBpm)),
            Is.EqualTo(new (double, double, double)[] { (0, 66, 11), (30, 66, 11), (60, 65, 22), (90, 65, 22), (300, 65, 17) })
        );
    }

    [TestCase("hr", new double[] { 66, 65, 65, 60, 61, 56, 67 })]
    [TestCase("respiratory-rate", new double[] { 11, 22, 17, 15, 18, 10, 13 })]
    public void WithingsRates_AreReadAlone(string kind, double[] perMinute)
    {
        string path = Withings($"raw_sleep-monitor_{kind}.csv");
        Assert.That(FileSummary.Of(path, Options).Start, Is.EqualTo("2020-10-23T22:03:00+02:00"));
        Assert.That(
            Own(path)
                .Body!.Vitals!.Where(row => row.StartS % 60 == 0)
                .Select(row => kind == "hr" ? row.HeartRateBpm : row.BreathingRateBpm),
            Is.EqualTo(perMinute)
        );
    }

    [Test]
    public void WithingsSummary_GivesTotals_EvenForTheRowThatEndsBeforeItStarts()
    {
        string path = Withings("sleep.csv");
        var totals = new SleepTotals
        {
            TotalSleepMin = 434,
            TimeInBedMin = 475,
            EfficiencyPercent = 100 * 434.0 / 475,
            LatencyMin = 22,
            WasoMin = 7,
            LightMin = 263,
            DeepMin = 89,
            RemMin = 82,
            Awakenings = 1,
        };
        Assert.That(
            Nights(path),
            Is.EqualTo(["2020-10-11T02:04:00+02:00: 0-28500 unscored", "2020-10-12T23:04:00+02:00: 0-28500 unscored"])
        );
        Assert.That((Own(path).Totals, Own(path).Hypnogram), Is.EqualTo((totals, (Hypnogram?)null)));
        Assert.That(Own(path, 1).Totals, Is.EqualTo(totals));
        Assert.That(Own(path, 1).Notes, Has.One.Contains("end that does not fit"));
    }

    [Test]
    public void WithingsFolder_GivesItsStages_AndSaysWhatItLeftOut()
    {
        string folder = Need.Data("trackers/withings");
        Assert.That(TrackerFormats.Recognises(folder), Is.EqualTo("withings"));
        Assert.That(Nights(folder).Single(), Is.EqualTo(States));
        Assert.That(Warnings, Has.One.Contains("totals but no stages").And.One.EndsWith("(2)"));
    }
}
