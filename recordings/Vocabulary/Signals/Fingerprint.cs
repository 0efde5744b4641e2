using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace SleepBench.Recordings;

/// <summary>A SHA-256 digest of a recording's samples, the same however they are cut into chunks.</summary>
internal sealed class Fingerprint(RecordingInfo recording) : ISignalSink, IDisposable
{
    private readonly IncrementalHash[] channels = [.. recording.Channels.Select(_ => IncrementalHash.CreateHash(HashAlgorithmName.SHA256))];

    public void Write(SignalChunk chunk) => channels[chunk.ChannelIndex].AppendData(MemoryMarshal.AsBytes(chunk.Samples));

    public string Text() => Convert.ToHexStringLower(SHA256.HashData([.. channels.SelectMany(channel => channel.GetCurrentHash())]));

    public void Dispose() => Array.ForEach(channels, channel => channel.Dispose());
}
