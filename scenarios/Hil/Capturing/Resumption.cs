using SleepBench.Recordings;

namespace SleepBench.Scenarios.Hil;

/// <summary>
/// Works out how long a capture was away. The board's counter is exact, but it starts again with the board, so it is believed only
/// where the host's clock bears it out. Otherwise the host's clock decides.
/// </summary>
/// <param name="Last">The earlier run's last packet.</param>
/// <param name="Speed">How many times faster than the host's clock the board runs.</param>
internal sealed record Resumption(ClockMark Last, double Speed)
{
    public const double LongestAwayS = 86_400;

    // For the delays of the port and of the host, and for two crystals that differ.
    private const double AgreeWithinS = 2;
    private const double DriftShare = 0.001;

    /// <summary>What time of the recording it is, by the host's clock.</summary>
    public double TimeAt(DateTimeOffset now) => Last.TimeS + ((now - Last.Utc).TotalSeconds * Speed);

    public void Check(string folder, DateTimeOffset now)
    {
        double awayS = TimeAt(now) - Last.TimeS;
        if (awayS < -AgreeWithinS * Speed)
        {
            throw new InputException(
                folder,
                $"this machine's clock shows {new WallClock(now).Format(0)}, which is before the capture's last sample at "
                    + $"{new WallClock(Last.Utc).Format(0)}. Set the clock, or name another folder with --out"
            );
        }

        if (awayS > LongestAwayS)
        {
            throw new InputException(
                folder,
                Invariant($"found a capture that stopped {awayS / 3600:0} h ago, expected a day at most. Name another folder with --out")
            );
        }
    }

    /// <param name="counter">That of the first packet.</param>
    /// <param name="arrival">When it came.</param>
    /// <param name="hasBooted">Whether the board was found in its bootloader.</param>
    public (double TimeS, bool IsByCounter) Place(uint counter, DateTimeOffset arrival, bool hasBooted)
    {
        double byHostS = TimeAt(arrival);
        double awayS = Last.CounterMs is { } lastMs && !hasBooted ? (int)(counter - lastMs) / 1000.0 : double.NaN;
        return awayS > 0 && Math.Abs(Last.TimeS + awayS - byHostS) <= (AgreeWithinS * Math.Max(1, Speed)) + (DriftShare * awayS)
            ? (Last.TimeS + awayS, true)
            : (byHostS, false);
    }
}
