using SleepBench.Reports;
using SleepBench.Scenarios;

namespace SleepBench.Tests.Scenarios;

[Category("Slow")]
internal sealed class CausalityTests : WithScratch
{
    private const string Yaml =
        "name: s\nduration: 8h\nsensors: [wrist]\ndetectors: [mine]\ngates: [{ metric: lookahead.epochs, max: 0, on: worst }]";

    private static GateResult Judge(IDetector detector) =>
        ScenarioRunner.Run([Scenario.Parse(Yaml, new Dictionary<string, IDetector> { ["mine"] = detector })]).Scenarios[0].Gates[0];

    [Test]
    public void ADetectorThatUsesOnlyThePast_Passes() => Assert.That(Judge(new Peeker(0, Stage.Unscored)).Passed);

    [Test]
    public void OneThatWaitsForTenMinutesMore_LooksThatFarAhead() =>
        Assert.That(Judge(new Peeker(20, Stage.Unscored)).Value, Is.EqualTo(600));

    [TestCase(Stage.Sleep)]
    [TestCase(Stage.Wake)]
    public void OneThatGuessesWhereItCannotPeek_IsCaughtToo(Stage guess) =>
        Assert.That(Judge(new Peeker(20, guess)).Value, Is.InRange(540, 600));

    [Test]
    public void TheFlag_ReportsItWithNoGate_AndChangesNoNight()
    {
        string scenario = Write("s.yaml", "name: s\nduration: 4h\nsensors: [wrist]\ndetectors: [cole-kripke]");
        Tool.Run("run", scenario, "--out", At("plain")).Succeeded();
        var run = Tool.Run("run", scenario, "--causality", "--out", At("cut"), "--baseline", At("plain"));
        Assert.That(run.Succeeded().Out, Does.Contain("lookahead.epochs"));
    }

    /// <summary>Calls an epoch awake if the wrist moves in the one that comes so many later.</summary>
    private sealed record Peeker(int Ahead, Stage AtTheEnd) : IDetector
    {
        public IDetection Start(RecordingInfo recording) => new Detection(this, recording.IndexOf("enmo"));

        private sealed record Detection(Peeker Of, int Channel) : IDetection
        {
            private readonly List<float> enmo = [];

            public void Write(SignalChunk chunk) => enmo.AddRange(chunk.ChannelIndex == Channel ? chunk.Samples : []);

            public Findings Finish()
            {
                var stages = enmo.Chunk(6).Select(epoch => epoch.Max() > 0.02 ? Stage.Wake : Stage.Sleep).ToList();
                return new()
                {
                    Hypnogram = Hypnogram.FromEpochs(30, stages.Concat(Enumerable.Repeat(Of.AtTheEnd, Of.Ahead)).Skip(Of.Ahead)),
                };
            }
        }
    }
}
