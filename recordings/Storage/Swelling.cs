namespace SleepBench.Recordings.Storage;

/// <summary>How much a packed file may stand for. Recordings stay far below this, and a file that is not packed cannot reach it.</summary>
internal static class Swelling
{
    /// <summary>Up to this size any ratio is allowed, since a short, flat signal packs very well.</summary>
    public const long AlwaysAllowedBytes = 64_000_000;

    public const int MaxRatio = 200;
    public const long MaxBytes = 64_000_000_000;

    /// <summary>For tables. A sound one of stages, or of a flat signal, packs to almost nothing.</summary>
    public const long FreeRows = 2_000_000;

    // A row or a value costs far more to parse and keep than its few bytes do to unpack.
    private const long FreeRecords = 500_000;
    private const int RecordsAByte = 8;
    private const int LookEvery = 1 << 12;

    public static long AllowedBytes(long packedBytes) => Math.Clamp(MaxRatio * packedBytes, AlwaysAllowedBytes, MaxBytes);

    /// <summary>For a reader to call with each count in turn.</summary>
    public static void Count(string path, long records, string noun, long free = FreeRecords)
    {
        if (records > free && records % LookEvery == 0 && File.Exists(path))
        {
            Check(path, FileChecksum.TargetOf(path).Length, records, noun, free);
        }
    }

    public static void Check(string path, long packedBytes, long records, string noun, long free = FreeRecords)
    {
        if (records > free + (RecordsAByte * packedBytes))
        {
            throw new InputException(
                path,
                Invariant($"found {records:N0} {noun} or more in {packedBytes:N0} bytes, expected at most {free:N0}, and ")
                    + Invariant($"{RecordsAByte} more for each byte; if it is sound, save it as plain text")
            );
        }
    }
}
