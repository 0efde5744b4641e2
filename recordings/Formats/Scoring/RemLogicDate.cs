using SleepBench.Recordings.Formats.Wrist;

namespace SleepBench.Recordings.Formats;

/// <summary>The date of recording above RemLogic's table, whose rows have only a time of day.</summary>
internal static class RemLogicDate
{
    /// <summary>
    /// The clock with its date. It stays as it is if the date could be either of two days, or if the first row is before noon, since the
    /// recording may then have begun the evening before.
    /// </summary>
    public static WallClock AddTo(WallClock clock, string path, long linesAbove, ReadOptions options)
    {
        if (clock.Kind != ClockKind.TimeOfDay || clock.Start.Hour < 12 || ParquetTable.Recognises(path))
        {
            return clock;
        }

        foreach (string line in SavedLines.Read(path, new Losses(), options.Cancellation).Take((int)linesAbove))
        {
            if (
                SavedLines.Bare(line).Split(':', 2) is [var title, var value]
                && Glossary.Columns["recorded"].Any(stem => Spelling.Key(title).Contains(stem, StringComparison.Ordinal))
                && ScoringText.Unambiguous(SavedLines.Bare(value), options.DateOrder) is { HasDate: true } day
            )
            {
                var start = new Timestamp(day.Local.Date + clock.Start.TimeOfDay, null, true);
                return Psg.PsgFile.InZone(start.ToClock(), DeviceClock.DayS, options);
            }
        }

        return clock;
    }
}
