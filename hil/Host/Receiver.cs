using SleepBench.Hil.Board;
using SleepBench.Hil.Protocol;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Hil.Host;

/// <summary>
/// Decodes a host's bytes. Over the first of them it also tries the other dialect, which loses half the piezo frames if it is the wrong
/// one.
/// </summary>
internal sealed class Receiver(Dialect? stated, LinkStats stats, PayloadHandler take)
{
    private const int TrialBytes = 100_000;
    private const int TellingFrames = 3;

    private FrameDecoder decoder = new(stated ?? Dialect.Plain);
    private FrameDecoder? rival = new((stated ?? Dialect.Plain).Other());

    public Dialect Dialect => decoder.Dialect;

    /// <param name="bytes">What was read.</param>
    /// <param name="isLast">Whether the line has gone quiet.</param>
    /// <param name="counts">False before the link is up, when noise is expected.</param>
    public void Take(ReadOnlySpan<byte> bytes, bool isLast, bool counts)
    {
        var (good, damaged, dropped) = (decoder.GoodFrames, decoder.DamagedFrames, decoder.DroppedBytes);
        for (var rest = bytes; decoder.TryRead(ref rest, out var payload, isLast);)
        {
            take(payload);
        }

        stats.Bytes += bytes.Length;
        stats.Frames += decoder.GoodFrames - good;
        stats.DamagedFrames += counts ? decoder.DamagedFrames - damaged : 0;
        stats.DroppedBytes += counts ? decoder.DroppedBytes - dropped : 0;
        for (var rest = bytes; rival?.TryRead(ref rest, out _, isLast) == true;)
        {
            // Only its count matters.
        }

        // A false start holds a plain decoder up for a while, so a lead alone proves nothing.
        if (
            rival is not null
            && rival.GoodFrames >= decoder.GoodFrames + TellingFrames
            && decoder.DamagedFrames >= rival.DamagedFrames + TellingFrames
            && rival.DroppedBytes < decoder.DroppedBytes / 2
        )
        {
            string found = $"the board speaks the {Words.Of(rival.Dialect)} dialect";
            (decoder, rival) = stated is null
                ? (rival, (FrameDecoder?)null)
                : throw new DeviceException($"{found}, not the {Words.Of(decoder.Dialect)} one that was asked for");
            stats.Note(found);
        }

        rival = stats.Bytes < TrialBytes ? rival : null;
    }
}
