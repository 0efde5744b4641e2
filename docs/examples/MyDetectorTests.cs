using NUnit.Framework;
using SleepBench.Recordings;
using SleepBench.Reports;
using SleepBench.Scenarios;

namespace Examples;

// Put this in your own NUnit project, with a reference to SleepBench.Scenarios.
internal sealed class MyDetectorTests
{
    [Test]
    public void MyDetector_PassesItsScenario()
    {
        const string yaml = """
            name: two-days
            subjects: 5
            duration: 2d
            detectors: [mine]
            gates: [{ metric: sleep_wake.kappa, min: 0.4 }]
            """;
        var run = ScenarioRunner.Run([Scenario.Parse(yaml, new Dictionary<string, IDetector> { ["mine"] = new StillIsAsleep() })]);
        Assert.That(run.Verdict, Is.EqualTo(Verdict.Passed), run.ToString());
    }

    private sealed class StillIsAsleep : IDetector
    {
        public IDetection Start(RecordingInfo recording) => new Detection(recording.IndexOf("anglez"));
    }

    private sealed class Detection(int channel) : IDetection
    {
        private readonly List<Stage> steps = [];
        private float lastDeg;
        private int stillSteps;

        public void Write(SignalChunk chunk)
        {
            foreach (float angleDeg in chunk.ChannelIndex == channel ? chunk.Samples : [])
            {
                (stillSteps, lastDeg) = (Math.Abs(angleDeg - lastDeg) <= 5 ? stillSteps + 1 : 0, angleDeg);
                steps.Add(stillSteps >= 60 ? Stage.Sleep : Stage.Wake);
            }
        }

        public Findings Finish() => new() { Hypnogram = Hypnogram.FromEpochs(5, steps) };
    }
}
