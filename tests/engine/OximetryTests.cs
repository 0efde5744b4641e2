using CsCheck;
using SleepBench.Engine.Oximetry;
using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Engine;

internal sealed class OximetryTests : WithScratch
{
    private static readonly (int AtS, int Points)[] Dips = [(300, 3), (600, 2), (900, 8)];

    // Half an hour at 96%, with a fall of 3, 2 and 8 points. Each takes 2 s a point to fall, and as long to recover.
    private static double Night(int second) =>
        96 - Dips.Sum(dip => Math.Max(0, dip.Points - (Math.Abs(second - dip.AtS) / 2)));

    private static BodyFindings Detect(Func<int, double> percent, double rateHz = 1, int seconds = 1800) =>
        new EpochSeries(
            new RecordingInfo("a", WallClock.Unknown, [new Channel("spo2", "spo2", rateHz, "%")]),
            [[.. Enumerable.Range(0, (int)(seconds * rateHz)).Select(sample => (float)percent((int)(sample / rateHz)))]],
            97
        )
            .Detect("oximetry")
            .Body!;

    private static string InWords(BodyFindings body) =>
        string.Join(' ', body.Events!.Select(one => Invariant($"{one.Time}{one.Detail!.Intensity}")))
        + string.Join(' ', body.Indices!.InOrder)
        + string.Concat(body.ApneaMinutes!);

    private BodyFindings FromFile(string text) =>
        SignalFiles.Read(Write("a.csv", text), new ReadOptions(), SensorUse.Oxygen).Single().Detect("oximetry").Body!;

    // The areas are 21 and 136 point-seconds, and 7 seconds are under 90%.
    [Test]
    public void TheIndices_ByHand()
    {
        var found = Detect(Night);
        Assert.That(found.Events!.Select(one => (one.Time.EndS, one.Detail!.Intensity)), Is.EqualTo([(300, 3), (900, 8)]));
        Assert.That(found.Indices!.InOrder[1..], Is.EqualTo(new[] { 4, 2, 100 * 7 / 1800.0, 2 * 157 / 60.0 }).Within(1e-9));
    }

    [Test]
    public void CodesForNoReading_AreMissing_InAnyUnit([Values(0, 127, 255, -1, 1)] double code, [Values(1, 0.01)] double unit)
    {
        static bool IsLost(int second) => second is >= 1200 and < 1290 or 1500;
        var clean = Detect(second => IsLost(second) ? double.NaN : Night(second));
        double written = code == 1 && unit < 1 ? 0.01 : code;
        Assert.That(InWords(Detect(second => IsLost(second) ? written : unit * Night(second))), Is.EqualTo(InWords(clean)));
        Assert.That((clean.Events!.Count, clean.ApneaMinutes![20]), Is.EqualTo((2, (bool?)null)));
    }

    [Test]
    public void AGapAnywhere_AddsNoDesaturation() =>
        Gen.Select(Gen.Int[0, 1799], Gen.Int[1, 200])
            .Always(gap =>
            {
                var series = new SaturationSeries(1);
                float Reading(int second) => (uint)(second - gap.Item1) < gap.Item2 ? 0 : (float)Night(second);
                series.Write([.. Enumerable.Range(0, 1800).Select(Reading)]);
                return Desaturations.Find(series.Finish()).Count <= 2;
            });

    [Test]
    public void ASecondLostNowAndThen_CostsNoDesaturation() =>
        Assert.That(Detect(second => second % 7 == 3 ? 0 : Night(second)).Events!.Select(one => one.Detail!.Intensity), Is.EqualTo([3, 8]));

    [Test]
    public void ARepeatedTime_AndAPercentSign_AreRead() =>
        Assert.That(Make.ReadOne(Write("a.csv", "time_s,spo2\n0,96%\n1,95\n1,94\n2,93 %")).Samples()[0], Is.EqualTo([96, 95, 93]));

    [Test]
    public void AProbeThatSlidesOff_IsNoDesaturation() =>
        Assert.That(Detect(second => second is < 700 or >= 760 ? 96 : second < 705 ? 96 - (2 * (second - 699)) : 0).Events, Is.Empty);

    [Test]
    public void AFasterOximeter_GivesTheSame([Values(3, 25)] double rateHz) =>
        Assert.That(InWords(Detect(Night, rateHz)), Is.EqualTo(InWords(Detect(Night))));

    [Test]
    public void ANightThatIsMostlyLost_HasNoIndex([Values(0, 800)] int readS) =>
        Assert.That(Detect(second => second < readS ? 96 : 0).Indices, Is.EqualTo(new NightIndices()));

    [Test]
    public void AnOximetersOwnExport_ReadsAsACleanFile()
    {
        var start = Make.Time("2026-03-02T23:50Z");
        string Rows(Func<int, FormattableString> row) =>
            string.Concat(Enumerable.Range(0, 1800).Select(second => Invariant(row(second)) + "\n"));
        string Reading(int second, string none) => second == 50 ? none : Invariant($"{Night(second)}");
        Assert.That(
            InWords(FromFile("Time;SpO2(%);Pulse\n" + Rows(second => $"{start.AddSeconds(second):HH:mm:ss};{Reading(second, "--")};60"))),
            Is.EqualTo(InWords(FromFile("time_s,spo2\n" + Rows(second => $"{second + 120},{Reading(second, "")}"))))
        );
    }

    [Test]
    public void BeatsBesideALateSignal_CountFromItsFirstSample()
    {
        Write("night/spo2.csv", "time_s,spo2\n120,96\n121,96\n122,96");
        Write("night/beats.csv", "time_s\n119.5\n120.55\n121.55");
        var source = SignalFiles.Read(At("night"), new ReadOptions(), SensorUse.Oxygen).Single();
        var beats = new BeatChannel(source.Info.Channels[1]);
        beats.Write([.. source.Samples()[1]]);
        Assert.That(beats.TimesS, Is.EqualTo([0.55, 1.55]).Within(1e-6));
    }
}
