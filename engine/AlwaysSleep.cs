using SleepBench.Recordings;

namespace SleepBench.Engine;

/// <summary>The baseline that any useful gate must fail: most of a night is sleep, so its accuracy looks respectable.</summary>
internal sealed record AlwaysSleep : BuiltInDetector
{
    private const double EpochS = 30;

    public override IDetection Start(RecordingInfo recording) => new Detection(recording);

    private sealed class Detection(RecordingInfo recording) : IDetection
    {
        private double endS;

        public void Write(SignalChunk chunk) =>
            endS = Math.Max(endS, recording.Channels[chunk.ChannelIndex].SecondsOf(chunk.FirstSample + chunk.Samples.Length));

        public Findings Finish() =>
            new() { Hypnogram = new Hypnogram(EpochS, endS > 0 ? [new StageSpan(0, endS, Stage.Sleep)] : []), SleepEvents = [] };
    }
}
