using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats.Psg;

/// <summary>Bounds far above real use, so that a lying header costs neither hours nor gigabytes.</summary>
internal static class PsgLimits
{
    public const double LongestS = 400 * 86_400;
    public const double LowestRateHz = 1e-5;
    public const double HighestRateHz = 1e6;
    public const int MaxSignals = 2048;
    public const int MaxAnnotations = 5_000_000;
    public const long MaxAnnotationChars = 100_000_000;
    public const int MaxRecordBytes = 64 << 20;
    public const long MaxUnpackedBytes = 32L << 30;
    private const double MaxFilledSamples = 4e9;

    public static void CheckLength(string path, double durationS, double filledSamples)
    {
        if (durationS > LongestS)
        {
            throw new InputException(
                path,
                Invariant($"found a length of {durationS / 86_400:G4} days, expected at most {LongestS / 86_400}")
            );
        }

        if (filledSamples > MaxFilledSamples)
        {
            throw new InputException(
                path,
                Invariant($"found gaps of {filledSamples:N0} samples, expected at most {MaxFilledSamples:N0}. Did the clock jump?")
            );
        }
    }

    public static void CheckAnnotations(string path, int count, long chars)
    {
        Swelling.Count(path, count, "annotations");
        if (count > MaxAnnotations || chars > MaxAnnotationChars)
        {
            throw new InputException(
                path,
                Invariant(
                    $"found too many annotations or gaps, expected at most {MaxAnnotations:N0}, in {MaxAnnotationChars:N0} characters"
                )
            );
        }
    }
}
