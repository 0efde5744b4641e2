using static System.Buffers.Binary.BinaryPrimitives;

namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>One record of a GT3X's <c>log.bin</c>.</summary>
/// <param name="Type">What it holds.</param>
/// <param name="TimeS">The device's local clock, in seconds since 1970.</param>
/// <param name="Payload">Its bytes.</param>
/// <param name="AfterDamage">Whether bytes before it could not be read.</param>
internal readonly record struct Gt3xRecord(byte Type, uint TimeS, byte[] Payload, bool AfterDamage);

/// <summary>Frames <c>log.bin</c>: a separator, type, time and size, the payload, and the complement of their exclusive or.</summary>
internal static class Gt3xLog
{
    private const byte Separator = 0x1E;
    private const int HeaderBytes = 8;
    private const long MaxBytesTriedInVain = 1L << 30;

    public static IEnumerable<Gt3xRecord> Records(ByteWindow window, Losses losses)
    {
        uint? lastS = null;
        bool lost = false;
        long triedBytes = 0;
        while (window.Peek(HeaderBytes) is { Length: > 0 } header)
        {
            if (header[0] == Separator && header.Length == HeaderBytes)
            {
                uint timeS = ReadUInt32LittleEndian(header[2..]);
                int length = HeaderBytes + ReadUInt16LittleEndian(header[6..]) + 1;

                // One false start in 256 passes the checksum, so after damage the time must be believable too.
                if (!lost || lastS is null || Math.Abs((double)timeS - lastS.Value) < 31 * DeviceClock.DayS)
                {
                    var bytes = window.Peek(length);
                    if (bytes.Length == length && Xor(bytes) == 0xFF)
                    {
                        var record = new Gt3xRecord(bytes[1], timeS, bytes[HeaderBytes..^1].ToArray(), lost);
                        window.Skip(length);
                        (lastS, lost) = (timeS, false);
                        yield return record;
                        continue;
                    }

                    if ((triedBytes += length) > MaxBytesTriedInVain)
                    {
                        losses.Note("the log is too damaged to search further; the rest is lost");
                        yield break;
                    }
                }
            }

            // Zeros pad the log between records.
            var rest = window.Peek(4096);
            int skipped = rest[1..].IndexOf(Separator) is var next and >= 0 ? next + 1 : rest.Length;
            if (!lost && rest[..skipped].ContainsAnyExcept((byte)0, (byte)0xFF))
            {
                lost = true;
                losses.Skip("run", "of records with a wrong checksum or cut short");
            }

            window.Skip(skipped);
        }
    }

    private static byte Xor(ReadOnlySpan<byte> bytes)
    {
        byte sum = 0;
        foreach (byte one in bytes)
        {
            sum ^= one;
        }

        return sum;
    }
}
