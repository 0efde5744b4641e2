namespace SleepBench.Recordings;

/// <summary>A sink made of a function.</summary>
internal sealed class Relay(Action<SignalChunk> write) : ISignalSink
{
    public void Write(SignalChunk chunk) => write(chunk);
}
