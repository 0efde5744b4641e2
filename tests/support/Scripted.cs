namespace SleepBench.Tests.Support;

/// <summary>A live detector that ignores its signals, and answers each step by a rule of its time.</summary>
internal sealed record Scripted(Func<double, IEnumerable<LiveRow>> Rule) : ILiveDetector, ILiveDetection
{
    public ILiveDetection StartLive(RecordingInfo recording) => this;

    public void Write(SignalChunk chunk) { }

    public IEnumerable<LiveRow> Answer(double timeS) => Rule(timeS);
}
