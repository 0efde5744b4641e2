using System.Text.Json.Nodes;
using SleepBench.Engine.Bed;
using SleepBench.Engine.Learning;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Training;

namespace SleepBench.Tests.Engine;

/// <summary>The bed engine as a live detector.</summary>
[Category("Slow")]
internal sealed class LiveBedTests : WithScratch
{
    private const double NightS = 900;
    private static readonly BedDetector Live = new() { Live = true };
    private static readonly SyntheticBed Sleeper = new() { RateHz = 100, DurationS = 300 };
    private static readonly SyntheticBed Empty = Sleeper with { BeatHeight = 0, Depth = _ => 0 };

    // A quarter of an hour with something for every table.
    private static readonly Lazy<(RecordingInfo Info, List<float>[] Samples)> Night = new(() =>
    {
        var scenario = Scenario.Parse(
            """
            name: eventful
            duration: 15m
            sensors: [piezo, imu, capacitance]
            bed: { quality: 0.9, piezo_rate_hz: 250 }
            script:
              - { at: 0m, event: stage, stage: n2, duration: 9m }
              - { at: 2m, event: snore, duration: 1m }
              - { at: 4m, event: central-apnea, duration: 25s }
              - { at: 6m, event: turn, posture: prone }
              - { at: 10m, event: bed-exit, duration: 2m }
            """
        );
        return new TrainingData([scenario], FeatureSet.Bed, Assert.Fail)
            .Read((_, source) => (source.Info, source.Samples()), CancellationToken.None)[0]
            .Value;
    });

    private static readonly Lazy<Findings> Whole = new(() => Play(Live));

    private static Findings Play(BedDetector options, double untilS = NightS, double chunkS = 60)
    {
        var (info, samples) = Night.Value;
        var detection = options.Start(info);
        for (int chunk = 0; chunk * chunkS < untilS; chunk++)
        {
            foreach (var (index, channel) in info.Channels.Index())
            {
                int At(int edge) => Math.Min(samples[index].Count, (int)(Math.Min(untilS, edge * chunkS) * channel.RateHz));
                detection.Write(new SignalChunk(index, At(chunk), samples[index][At(chunk)..At(chunk + 1)].ToArray()));
            }
        }

        return detection.Finish();
    }

    private static List<(LiveTrack, TimedAnswer)> GivenBefore(Findings findings, double timeS) =>
        [
            .. from track in Enum.GetValues<LiveTrack>()
            from answer in findings.FirstAnswers!.Times![track]
            where answer.GivenS < timeS
            select (track, answer),
        ];

    private static float[] Spliced(SyntheticBed first, params (int FromS, SyntheticBed Bed)[] spells)
    {
        float[] samples = first.Samples();
        foreach (var (fromS, bed) in spells)
        {
            int from = (int)(fromS * first.RateHz);
            (bed with { DurationS = first.DurationS }).Samples().AsSpan(from).CopyTo(samples.AsSpan(from));
        }

        return samples;
    }

    [Test]
    public void ACutNight_GetsTheSameAnswersAtTheSameSteps_InChunksOfAnySize(
        [Values(321, 700.4)] double cutS,
        [Values(0.37, 1000)] double chunkS
    )
    {
        var expected = GivenBefore(Whole.Value, cutS);
        Assert.That(expected, Has.Count.GreaterThan(40));
        Assert.That(GivenBefore(Play(Live, cutS, chunkS), cutS), Is.EqualTo(expected));
    }

    [TestCase(30, 30, 60, 20, 20)]
    [TestCase(120, 30, 90, 110, 20)]
    [TestCase(300, 180, 300, 290, 170)]
    public void EveryAnswer_ComesWithinItsDelay_AndIsNeverChanged(int stageS, int vitalsS, int eventS, int stagesAfterS, int vitalsAfterS)
    {
        var times = Play(
            Live with
            {
                StageDelay = TimeSpan.FromSeconds(stageS),
                VitalsDelay = TimeSpan.FromSeconds(vitalsS),
                EventDelay = TimeSpan.FromSeconds(eventS),
            }
        ).Times!;
        double Slowest(params LiveTrack[] tracks) => tracks.Max(track => times[track].Max(answer => answer.LatencyS));
        Assert.That(Slowest(LiveTrack.Epochs), Is.EqualTo(stagesAfterS));
        Assert.That(Slowest(LiveTrack.HeartRate, LiveTrack.BreathingRate, LiveTrack.Sdnn), Is.EqualTo(vitalsAfterS));
        Assert.That(Slowest(LiveTrack.Postures, LiveTrack.ApneaMinutes), Is.AtMost(eventS));
        Assert.That(
            times[LiveTrack.Events].Where(one => one.Value != (int)BodyEventType.BedExit).Max(one => one.LatencyS),
            Is.AtMost(eventS)
        );
        Assert.That(times.Tracks.Values.SelectMany(track => track).Where(answer => answer.WasChanged), Is.Empty);
    }

    [Test]
    public void TheScriptedEvents_AreGiven()
    {
        var body = Whole.Value.Body!;
        IEnumerable<BodyEventType> TypesIn(double fromS, double toS) =>
            body.Events!.Where(one => one.Time.OverlapS(new Interval(fromS, toS)) > 0).Select(one => one.Type);
        Assert.That(TypesIn(120, 180), Has.Member(BodyEventType.Snore));
        Assert.That(TypesIn(240, 265), Has.One.AnyOf(BodyEventType.Apnea, BodyEventType.Hypopnea));
        Assert.That(body.ApneaMinutes![4], Is.True);
        Assert.That(TypesIn(360, 380), Has.One.EqualTo(BodyEventType.PosturalShift));
        Assert.That(body.Postures!.Single(span => span.Time.Contains(420)).Pose.Posture, Is.EqualTo(Posture.Prone));
        Assert.That(TypesIn(600, 720), Has.One.EqualTo(BodyEventType.BedExit));
    }

    [Test]
    public void AnExit_IsGivenWhileItGoesOn_AndOutlastsTheMinutesThatAreKept()
    {
        var shaking = Empty with { NoiseSd = 40 };
        float[] samples = Spliced(Sleeper with { DurationS = 1700 }, (184, shaking), (190, Empty), (1500, shaking), (1506, Sleeper));
        var findings = SyntheticBed.Detect(samples, Sleeper.RateHz, Live);
        var first = findings.FirstAnswers!.Times![LiveTrack.Events].Single(one => one.Value == (int)BodyEventType.BedExit);
        Assert.That(first.GivenS, Is.InRange(220, 190 + 81));
        var exit = findings.Body!.Events!.Single(one => one.Type == BodyEventType.BedExit).Time;
        Assert.That((double[])[exit.StartS, exit.EndS], Is.EqualTo(new[] { 190, 1500 }).Within(15));
        Assert.That(findings.Body.Vitals!.Where(row => row.StartS is >= 210 and < 1500 && row.HasAny), Is.Empty);
        Assert.That(findings.Body.Vitals![^2].HeartRateBpm, Is.EqualTo(66).Within(0.5));
        Assert.That(findings.Letters()[8..50], Is.EqualTo(new string('W', 42)));
    }

    [Test]
    public void ABedThatNobodyComesTo_HasNoVitalsStagesOrExit()
    {
        var findings = Empty.Detect(Live);
        Assert.That(findings.Letters(), Is.EqualTo(new string('?', 10)));
        Assert.That(findings.Body!.Vitals!.Where(row => row.HasAny), Is.Empty);
        Assert.That(findings.Body.Events, Is.Empty);
        Assert.That(findings.Notes, Has.Some.Contains("the bed is empty"));
    }

    [Test]
    public void AChannelThatEndsEarly_HoldsNothingUp()
    {
        var findings = SyntheticBed.Detect(
            [(new Channel("piezo", "piezo", 100, ""), Sleeper.Samples()), (new Channel("capacitance", "pad", 2, ""), new float[100])],
            Live
        );
        Assert.That(findings.Times![LiveTrack.HeartRate], Has.Exactly(10).Items);
        Assert.That(findings.Times[LiveTrack.HeartRate].Max(answer => answer.LatencyS), Is.EqualTo(20));
    }

    [Test]
    public void ARecordingOfAnyLength_IsAnsweredToItsEnd([Values(0.5, 29, 60.2, 95)] double durationS, [Values] bool learned)
    {
        var findings = (Sleeper with { DurationS = durationS }).Detect(Live with { Learned = learned });
        Assert.That(findings.Hypnogram!.Extent.EndS, Is.EqualTo(durationS).Within(0.011));
        Assert.That(findings.Body!.Vitals, Has.Count.EqualTo(Math.Ceiling(durationS / 30)));
        Assert.That(findings.Body.UnreportedTypes, Has.Member(BodyEventType.Snore), "100 Hz is too slow for snores");
    }

    [Test]
    public void AListOfBeats_GivesItsRateThroughout()
    {
        var beats = BeatChannel.Source("a", WallClock.Unknown, [.. Enumerable.Range(0, 1501).Select(beat => 0.8 * beat)]);
        var rows = beats.Detect("bed", "live=true").Body!.Vitals!;
        Assert.That(rows.Take(40).Select(row => row.HeartRateBpm), Is.EqualTo(Enumerable.Repeat(75, 40)).Within(0.01));
    }

    [Test]
    public void ABelt_Adds90Seconds_AndSaysSo()
    {
        var findings = SyntheticBed.Detect((Sleeper with { BeatHeight = 0 }).Samples(), Sleeper.RateHz, Live, sensor: "belt");
        Assert.That(findings.Times![LiveTrack.BreathingRate].Max(answer => answer.LatencyS), Is.EqualTo(110));
        Assert.That(findings.Notes, Has.Some.Contains("adds 90 s"));
    }

    // The network reaches 254 rows either way, so the middle of 600 is out of reach of the ends.
    [Test]
    public void TheNetworkOfAnyLength_ScoresAsTheShippedOneDoes()
    {
        var network = Model.Shipped("bed-tcn");
        var table = new FeatureTable(30, 600);
        foreach (var (index, name) in network.Card.Features.Index())
        {
            table.AddEach(name, row => Math.Sin(index + (row / 20.0)));
        }

        float[] expected = network.Run(table).Columns[1][290..310];
        Assert.That(expected.Distinct().Count(), Is.EqualTo(20));
        Assert.That(network.OfAnyLength().Run(table, 290..310).Columns[1], Is.EqualTo(expected).Within(1e-4));
    }

    [Test]
    public void AModelOfOnesOwn_StagesTheNight()
    {
        var calls = Play(Live with { StagesBy = Model.Shipped("bed") }, untilS: 300).Calls!;
        Assert.That(calls.Count(call => call.Method == StageMethod.Ml), Is.GreaterThan(3));
    }

    [Test]
    public void Detect_WritesTheSameFilesAsInTheMorning_AndStoresThem()
    {
        string rows = string.Concat(Sleeper.Samples().Select((sample, index) => Invariant($"{index / 100.0},{sample}\n")));
        string[] detect = ["detect", Write("piezo.csv", "time_s,piezo\n" + rows), "--detector", "bed"];
        Tool.Run([.. detect, "--out", At("morning")]).Succeeded();
        Tool.Run([.. detect, "--option", "live=true", "--out", At("live"), "--store", At("nights.db"), "--person", "a"]).Succeeded();
        IEnumerable<string?> Files(string folder) => Directory.GetFiles(At(folder)).Select(Path.GetFileName);
        Assert.That(Files("live"), Is.SupersetOf(Files("morning")));
        Assert.That(File.ReadLines(At("live/vitals.csv")).First(), Is.EqualTo(File.ReadLines(At("morning/vitals.csv")).First()));
    }

    [Test]
    public void LiveBesideTheName_IsShortForTheOption()
    {
        static object Parse(string entry) =>
            Scenario.Parse($"name: a\nsensors: [piezo, wrist]\ndetectors: [{entry}]").Settings.Detectors[0].Detector;
        Assert.That(Parse("{ name: bed, live: true }"), Is.EqualTo(Live).And.EqualTo(Parse("{ name: bed, options: { live: true } }")));
        Assert.That(() => Parse("{ name: van-hees, live: true }"), Throws.TypeOf<InputException>().With.Message.Contains("cannot be live"));
        Assert.That(
            () => Parse("{ name: bed, live: true, options: { live: false } }"),
            Throws.TypeOf<InputException>().With.Message.Contains("expected it once")
        );
    }

    [Test]
    public void OnTheRealBeds_TheHeartRateIsNearlyThatOfTheMorning()
    {
        string yaml = "name: real\ndetectors: [bed, { name: live, type: bed, live: true }]\n" + RealBeds.FromTenStarts(At(""));
        Tool.Run("run", Write("real.yaml", yaml), "--out", At("out")).Succeeded();
        var detectors = JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!["detectors"]!;
        double Pooled(int detector, string metric) => detectors[detector]!["metrics"]![metric]!["pooled"].Number();
        foreach (string metric in new[] { "heart_rate.mae", "heart_rate.coverage" })
        {
            TestContext.Out.WriteLine(Invariant($"{metric}: {Pooled(0, metric):F3} in the morning, {Pooled(1, metric):F3} live"));
        }

        Assert.That(Pooled(1, "heart_rate.mae"), Is.AtMost(Pooled(0, "heart_rate.mae") + 0.1));
        Assert.That(Pooled(1, "heart_rate.coverage"), Is.AtLeast(Pooled(0, "heart_rate.coverage") - 0.03));
        Assert.That(Pooled(1, "latency.vitals"), Is.AtMost(30));
    }
}
