namespace SleepBench.Recordings.Formats;

/// <summary>
/// Time that a file skips is filled with missing samples, so one stray time could turn a few rows into a huge job. This adds up the gaps
/// of a file's recordings, and refuses them once they are out of all proportion to what was recorded.
/// </summary>
internal sealed class GapLimit(string path)
{
    private const double DayS = 86_400;
    private const double MostTimesRecorded = 100;

    // What any file may skip. Waveforms cost far more for each second than epochs and readings do.
    private const double FreeWaveformS = DayS;
    private const double FreeSlowS = 7 * DayS;
    private const double FreeSamples = 50e6;
    private const double WaveformFromHz = 3;

    private double allRecordedS;
    private double allGapsS;

    /// <param name="recordedS">The time that has samples.</param>
    /// <param name="gapsS">The time that has none.</param>
    /// <param name="ratesHz">Of each channel that is filled.</param>
    public void Add(double recordedS, double gapsS, params IReadOnlyCollection<double> ratesHz)
    {
        (allRecordedS, allGapsS) = (allRecordedS + recordedS, allGapsS + gapsS);
        double freeS = Math.Min(ratesHz.Any(rateHz => rateHz >= WaveformFromHz) ? FreeWaveformS : FreeSlowS, FreeSamples / ratesHz.Sum());
        if (ratesHz.Count > 0 && allGapsS > freeS + (MostTimesRecorded * allRecordedS))
        {
            throw new InputException(
                path,
                Invariant($"found gaps of {allGapsS:N0} s beside {allRecordedS:0.###} s of data, expected at most {freeS:N0} s, and ")
                    + Invariant($"{MostTimesRecorded} s more for each second of data. Did the clock jump?")
            );
        }
    }
}
