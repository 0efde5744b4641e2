using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>Places the rows of one series on an even grid by their times. Rows that are absent become missing samples.</summary>
internal sealed class SeriesBuilder(Table table, string name, IReadOnlyList<WristColumn> columns)
{
    public const int LongestEpochS = 120;
    private const long HourMs = 3_600_000;

    private readonly List<(long UnixMs, long Line, long? Step)> rows = [];
    private readonly List<(double FromS, TimeSpan Offset)> offsetChanges = [];
    private readonly List<float>[] values = [.. columns.Select(_ => new List<float>())];
    private readonly GapLimit gaps = new(table.Path);
    private Moment first;
    private TimeSpan offset;
    private long localShiftMs;
    private int duplicates;

    public string Name => name;

    public void Add(Moment moment, ClockKind kind, long? step, ReadOnlySpan<float> samples)
    {
        if (rows.Count == 0)
        {
            (first, offset) = (moment, moment.Offset);
        }
        else
        {
            moment = kind == ClockKind.Local ? AcrossClockChange(moment, step) : moment;
            if (moment.UnixMs == rows[^1].UnixMs && step == rows[^1].Step && RepeatsLast(samples))
            {
                duplicates++;
                return;
            }

            CheckOrder(moment, kind, step);
        }

        if (moment.Offset != offset)
        {
            offset = moment.Offset;
            offsetChanges.Add(((moment.UnixMs - first.UnixMs) / 1000.0, offset));
        }

        rows.Add((moment.UnixMs, table.Line, step));
        for (int i = 0; i < samples.Length; i++)
        {
            values[i].Add(samples[i]);
        }
    }

    /// <summary>Starts the file's next series, in the memory of this one.</summary>
    public void Restart(string nextName)
    {
        (name, localShiftMs, duplicates) = (nextName, 0, 0);
        rows.Clear();
        offsetChanges.Clear();
        Array.ForEach(values, channel => channel.Clear());
    }

    /// <param name="kind">How much the times said.</param>
    /// <param name="statedEpochS">The epoch length, if the file states it.</param>
    public EpochSeries Build(ClockKind kind, int? statedEpochS)
    {
        int epochS = statedEpochS ?? FindEpochS();
        int IndexOf(int row) => (int)Math.Round((rows[row].UnixMs - first.UnixMs) / (epochS * 1000.0), MidpointRounding.AwayFromZero);
        int length = IndexOf(rows.Count - 1) + 1;
        gaps.Add((double)rows.Count * epochS, (double)(length - rows.Count) * epochS, [.. columns.Select(_ => 1.0 / epochS)]);
        float[][] samples = [.. columns.Select(_ => Enumerable.Repeat(float.NaN, length).ToArray())];
        List<(double TimeS, long Step)> anchors = [];
        for (int row = 0, previous = -1; row < rows.Count; row++)
        {
            int index = IndexOf(row);
            if (index == previous)
            {
                throw table.ErrorAt(rows[row].Line, Invariant($"found a second row within one epoch, expected a row every {epochS} s"));
            }

            if (rows[row].Step is { } step && (row == 0 || step - rows[row - 1].Step != index - previous))
            {
                anchors.Add(((double)index * epochS, step));
            }

            for (int channel = 0; channel < samples.Length; channel++)
            {
                samples[channel][index] = values[channel][row];
            }

            previous = index;
        }

        CheckEnmoUnit();
        if (duplicates > 0)
        {
            table.Warn($"skipped {Words.Count(duplicates, "repeated row")} in {Words.Quote(name)}");
        }

        var clock = kind == ClockKind.Elapsed ? WallClock.Unknown : new WallClock(first.Time, [.. offsetChanges], kind);
        var info = new RecordingInfo(
            name,
            clock,
            [.. columns.Select(column => new Channel(SensorKind.Wrist.Name, column.Channel, 1.0 / epochS, column.Unit))]
        )
        {
            Steps = anchors.Count > 0 ? new StepNumbers(anchors, epochS) : StepNumbers.FromZero,
        };
        return new EpochSeries(info, samples);
    }

    private bool RepeatsLast(ReadOnlySpan<float> samples) => samples.SequenceEqual(Array.ConvertAll(values, channel => channel[^1]));

    // Where local times jump by an hour but steps do not, the clocks changed.
    private Moment AcrossClockChange(Moment local, long? step)
    {
        long? surplusMs = local.UnixMs - localShiftMs - rows[^1].UnixMs - ((step - rows[^1].Step) * (long)StepNumbers.KaggleStepS * 1000);
        if (surplusMs is { } jumpMs && Math.Abs(jumpMs) == HourMs && Math.Abs(localShiftMs + jumpMs) <= HourMs)
        {
            localShiftMs += jumpMs;
        }

        return new Moment(local.UnixMs - localShiftMs, TimeSpan.FromMilliseconds(localShiftMs));
    }

    private void CheckOrder(Moment moment, ClockKind kind, long? step)
    {
        long backMs = rows[^1].UnixMs - moment.UnixMs;
        if (backMs >= 0)
        {
            string cause =
                backMs == 0 ? "Did a spreadsheet drop the seconds?"
                : kind == ClockKind.Local && backMs <= HourMs && backMs >= HourMs - (LongestEpochS * 1000)
                    ? "If the clocks went back here, name the zone with --time-zone (in a scenario, time_zone)"
                : "Sort the rows by series and time";
            throw table.Error(
                $"found a time that is {(backMs == 0 ? "the same as" : "earlier than")} the row before, expected rising times. {cause}"
            );
        }

        if (step <= rows[^1].Step)
        {
            throw table.Error(Invariant($"found step {step} after step {rows[^1].Step}, expected rising steps"));
        }

        if (moment.UnixMs - first.UnixMs > RecordingInfo.MaxDays * 24 * HourMs)
        {
            throw table.Error(
                Invariant($"found a time {(moment.UnixMs - first.UnixMs) / (24 * HourMs):N0} days after the series began, ")
                    + Invariant($"expected at most {RecordingInfo.MaxDays}. Did the clock jump?")
            );
        }
    }

    private int FindEpochS()
    {
        if (rows.Count == 1)
        {
            return columns.Any(column => column.Channel == WristChannels.Enmo) ? (int)StepNumbers.KaggleStepS : 60;
        }

        var spacingsMs = new long[rows.Count - 1];
        for (int row = 0; row < spacingsMs.Length; row++)
        {
            spacingsMs[row] = rows[row + 1].UnixMs - rows[row].UnixMs;
        }

        // Where most are the same, that is the median without sorting.
        long middleMs = spacingsMs[(spacingsMs.Length - 1) / 2];
        if (2 * spacingsMs.AsSpan().Count(middleMs) <= spacingsMs.Length)
        {
            Array.Sort(spacingsMs);
        }

        double medianS = spacingsMs[(spacingsMs.Length - 1) / 2] / 1000.0;
        double wholeS = Math.Round(medianS);
        return wholeS is >= 1 and <= LongestEpochS && Math.Abs(medianS - wholeS) <= 0.05 * wholeS
            ? (int)wholeS
            : throw table.ErrorAt(
                rows[1].Line,
                Invariant($"found a row every {medianS} s, expected epochs of 1 to {LongestEpochS} whole seconds")
            );
    }

    // No wrist averages over 1 g, so such a column is in mg, which every threshold would silently misread.
    private void CheckEnmoUnit()
    {
        foreach (var (_, enmo) in columns.Zip(values).Where(pair => pair.First.Channel == WristChannels.Enmo))
        {
            var (sum, known) = (0.0, 0);
            foreach (float value in enmo)
            {
                (sum, known) = float.IsNaN(value) ? (sum, known) : (sum + value, known + 1);
            }

            double mean = sum / known;
            if (mean > 1)
            {
                throw new InputException(
                    table.Path,
                    Invariant($"found a mean ENMO of {mean:0.#} in {Words.Quote(name)}, expected values in g. If they are in mg, ")
                        + "name the column enmo_mg"
                );
            }
        }
    }
}
