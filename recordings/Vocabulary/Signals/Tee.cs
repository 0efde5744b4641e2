namespace SleepBench.Recordings;

/// <summary>Passes each chunk to several sinks.</summary>
internal sealed class Tee(params ISignalSink[] sinks) : ISignalSink
{
    public void Write(SignalChunk chunk)
    {
        foreach (var sink in sinks)
        {
            sink.Write(chunk);
        }
    }
}
