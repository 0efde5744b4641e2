using BenchmarkDotNet.Attributes;
using SleepBench.Hil.Protocol;
using SleepBench.Recordings;

namespace SleepBench.Benchmarks;

/// <summary>Ten thousand frames of 200 random bytes.</summary>
public class Codec
{
    private const int Count = 10_000;
    private readonly byte[] payload = new byte[200];
    private readonly byte[] wire = new byte[Count * 420];
    private int length;

    [Params(false, true)]
    public bool IsStuffed { get; set; }

    private Dialect Dialect => IsStuffed ? Dialect.Stuffed : Dialect.Plain;

    [GlobalSetup]
    public void Prepare()
    {
        var random = new RandomStream(1, "payload");
        foreach (ref byte value in payload.AsSpan())
        {
            value = (byte)random.Index(256);
        }

        Encode();
    }

    [Benchmark]
    public int Encode()
    {
        length = 0;
        for (int frame = 0; frame < Count; frame++)
        {
            length += Frames.Encode(payload, Dialect, wire.AsSpan(length)).Length;
        }

        return length;
    }

    [Benchmark]
    public long Decode()
    {
        var decoder = new FrameDecoder(Dialect);
        for (ReadOnlySpan<byte> rest = wire.AsSpan(0, length); decoder.TryRead(ref rest, out _);) { }

        return decoder.GoodFrames == Count ? Count : throw new InvalidOperationException("frames were lost");
    }
}
