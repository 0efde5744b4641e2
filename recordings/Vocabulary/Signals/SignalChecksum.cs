using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace SleepBench.Recordings;

/// <summary>
/// Shows that signals which are made again are the same, however they are cut into chunks. Every night of a run pays for it, so it is
/// XXH3, and not the far slower SHA-256 of a <see cref="Fingerprint"/>.
/// </summary>
internal sealed class SignalChecksum(RecordingInfo recording) : ISignalSink
{
    private readonly XxHash3[] channels = [.. recording.Channels.Select(_ => new XxHash3())];

    public void Write(SignalChunk chunk) => channels[chunk.ChannelIndex].Append(MemoryMarshal.AsBytes(chunk.Samples));

    public string Text() => Convert.ToHexStringLower(XxHash3.Hash([.. channels.SelectMany(channel => channel.GetCurrentHash())]));
}
