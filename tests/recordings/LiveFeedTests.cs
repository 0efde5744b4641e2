using CsCheck;

namespace SleepBench.Tests.Recordings;

internal sealed class LiveFeedTests
{
    private static readonly RecordingInfo TwoRates = new(
        "r",
        WallClock.Unknown,
        [new("piezo", "left", 4, ""), new("wrist", "enmo", 0.2, "g")]
    );

    private static Findings Gather(params (double GivenS, LiveRow Row)[] rows)
    {
        var answers = new LiveAnswers();
        Array.ForEach(rows, one => answers.Add(one.GivenS, [one.Row]));
        return answers.ToFindings();
    }

    private static List<string> Steps(int fast, int slow, int chunk, double stepS = 1)
    {
        var heard = new Listener();
        var feed = new LiveFeed(TwoRates, heard, stepS);
        for (int at = 0; at < Math.Max(fast, slow); at += chunk)
        {
            foreach (var (channel, count) in new[] { (0, fast), (1, slow) }.Where(one => at < one.Item2))
            {
                feed.Write(
                    new SignalChunk(channel, at, [.. Enumerable.Range(at, Math.Min(chunk, count - at)).Select(index => (float)index)])
                );
            }
        }

        feed.Finish();
        return heard.Steps;
    }

    // The wrist's first sample sums up five seconds, so it cannot be known before they are over.
    [Test]
    public void ASample_ComesInTheStepInWhichItsTimeEnds() =>
        Assert.That(
            Steps(fast: 22, slow: 1, chunk: 100),
            Is.EqualTo(["0 1 2 3||1", "4 5 6 7||2", "8 9 10 11||3", "12 13 14 15||4", "16 17 18 19|0|5", "20 21||5.5"])
        );

    [Test]
    public void TheSteps_AreTheSameForAnyChunks_AndLoseNoSample() =>
        Gen.Select(Gen.Int[0, 90], Gen.Int[0, 6], Gen.Int[1, 40], Gen.Int[1, 70].Select(tenths => tenths / 10.0))
            .Always(
                (fast, slow, chunk, stepS) =>
                    Steps(fast, slow, chunk, stepS) is var steps
                    && steps.SequenceEqual(Steps(fast, slow, 1000, stepS))
                    && steps.Sum(step => step.Split('|')[..2].Sum(part => part.Split(' ', StringSplitOptions.RemoveEmptyEntries).Length))
                        == fast + slow
            );

    [Test]
    public void ALaterRow_ReplacesAnEarlier_AndSayingItAgainChangesNothing()
    {
        var found = Gather(
            (30, LiveRow.Epoch(0, 30, Stage.Unscored)),
            (40, LiveRow.Epoch(0, 30, Stage.Wake)),
            (60, LiveRow.Epoch(30, 30, Stage.Wake)),
            (90, LiveRow.Epoch(0, 30, Stage.Wake)),
            (100, LiveRow.Epoch(30, 30, Stage.Sleep)),
            (100, LiveRow.Epoch(60, 30, Stage.Sleep)),
            (200, LiveRow.Epoch(60, 30, Stage.Unscored))
        );
        Assert.That((found.FirstAnswers!.Letters(), found.Letters()), Is.EqualTo(("WWS", "WS")));
        Assert.That(found.Times![LiveTrack.Epochs].Select(one => one.LatencyS), Is.EqualTo([10, 40]));
        Assert.That(
            found.FirstAnswers!.Times![LiveTrack.Epochs].Select(one => (one.LatencyS, one.WasChanged)),
            Is.EqualTo([(10, false), (0, true), (10, true)])
        );
    }

    [Test]
    public void ABout_ToldWhenItEnds_IsLateMinuteByMinute() =>
        Assert.That(
            Gather((180, LiveRow.Epoch(0, 180, Stage.Sleep))).Times![LiveTrack.Epochs].Select(one => one.LatencyS),
            Is.EqualTo([120, 60, 0])
        );

    [Test]
    public void ASpan_ToldAsItGrows_IsOnTime()
    {
        var found = Gather([.. Enumerable.Range(1, 30_000).Select(timeS => ((double)timeS, LiveRow.Lying(0, timeS, Posture.Left)))]);
        Assert.That(found.Body!.Postures!.Single().Time, Is.EqualTo(new Interval(0, 30_000)));
        Assert.That(found.Times![LiveTrack.Postures].Max(one => one.LatencyS), Is.Zero);
    }

    [Test]
    public void EachVital_KeepsItsOwnTime()
    {
        var found = Gather((30, LiveRow.Vitals(0, new(60, 14))), (165, LiveRow.Vitals(0, new(null, double.NaN, 40))));
        Assert.That(found.Body!.Vitals!.Single(), Is.EqualTo(new VitalsRow(0, 60, double.NaN, 40)));
        Assert.That(found.FirstAnswers!.Body!.Vitals!.Single(), Is.EqualTo(new VitalsRow(0, 60, 14, 40)));
        Assert.That((found.Times![LiveTrack.HeartRate][0].LatencyS, found.Times[LiveTrack.Sdnn][0].LatencyS), Is.EqualTo((0, 135)));
    }

    [Test]
    public void AnEvent_GrowsUnderItsStart()
    {
        var found = Gather((20, LiveRow.Happening(10, 10, BodyEventType.BedExit)), (105, LiveRow.Happening(10, 90, BodyEventType.BedExit)));
        Assert.That((found.FirstAnswers!.Body!.Events!.Single().Time.EndS, found.Body!.Events!.Single().Time.EndS), Is.EqualTo((20, 100)));
    }

    [Test]
    public void NoEvents_AreAnAnswerOnlyFromOneThatLooks() =>
        Assert.That(
            (Gather((1, LiveRow.Beat(0.5))).Body!.Events, Gather((1, LiveRow.LooksForEvents)).Body!.Events?.Count),
            Is.EqualTo(((IReadOnlyList<BodyEvent>?)null, 0))
        );

    [Test]
    public void EndlessRows_AreAFlood() =>
        Assert.That(
            () => new LiveAnswers().Add(1, Enumerable.Repeat(LiveRow.LooksForEvents, int.MaxValue)),
            Throws.TypeOf<LiveException>().With.Message.Contains("floods")
        );

    private sealed class Listener : ILiveDetection
    {
        private readonly List<string> parts = [];

        public List<string> Steps { get; } = [];

        public void Write(SignalChunk chunk) => parts.Add(string.Join(' ', chunk.Samples.ToArray()));

        public IEnumerable<LiveRow> Answer(double timeS)
        {
            Steps.Add(Invariant($"{string.Join('|', parts)}|{timeS}"));
            parts.Clear();
            return [];
        }
    }
}
