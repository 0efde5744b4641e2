using System.Runtime.InteropServices;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>Places the rows of one series on an even grid by their times. Rows that are absent become missing samples.</summary>
internal sealed class SeriesBuilder(Table table, string name, IReadOnlyList<WristColumn> columns)
{
    public const int LongestEpochS = 120;
    private const long HourMs = 3_600_000;
    private const long LongestMs = RecordingInfo.MaxDays * 24 * HourMs;

    private readonly List<Stretch> stretches = [];
    private readonly List<(double FromS, TimeSpan Offset)> offsetChanges = [];
    private readonly List<float>[] values = [.. columns.Select(_ => new List<float>())];
    private readonly GapLimit gaps = new(table.Path);
    private Moment first;
    private Row last;
    private TimeSpan offset;
    private long localShiftMs;
    private int duplicates;

    public string Name => name;

    /// <summary>The time between the last rows, if they are evenly spaced.</summary>
    public long SpacingMs => stretches[^1].SpacingMs;

    /// <summary>How many rows may follow at that spacing through <see cref="GoOn"/>.</summary>
    public int RoomToGoOn =>
        SpacingMs is > 0 and <= LongestEpochS * 1000 && last.Line == table.Line
            ? (int)Math.Min(int.MaxValue, (first.UnixMs + LongestMs - last.UnixMs) / SpacingMs)
            : 0;

    public void Add(Moment moment, ClockKind kind, long? step, ReadOnlySpan<float> samples)
    {
        if (stretches.Count == 0)
        {
            (first, offset) = (moment, moment.Offset);
        }
        else
        {
            moment = kind == ClockKind.Local ? AcrossClockChange(moment, step) : moment;
            if (moment.UnixMs == last.UnixMs && step == last.Step && RepeatsLast(samples))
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

        Append(new Row(moment.UnixMs, table.Line, step));
        for (int i = 0; i < samples.Length; i++)
        {
            values[i].Add(samples[i]);
        }
    }

    /// <summary>Adds rows that follow the last at its spacing, each on the next line and with the next step.</summary>
    public void GoOn(float[][] samples, int count)
    {
        stretches[^1] = stretches[^1] with { Count = stretches[^1].Count + count };
        last = stretches[^1].Last;
        for (int i = 0; i < samples.Length; i++)
        {
            values[i].AddRange(samples[i].AsSpan(0, count));
        }
    }

    /// <summary>Starts the file's next series, in the memory of this one.</summary>
    public void Restart(string nextName)
    {
        (name, localShiftMs, duplicates) = (nextName, 0, 0);
        stretches.Clear();
        offsetChanges.Clear();
        Array.ForEach(values, channel => channel.Clear());
    }

    /// <param name="kind">How much the times said.</param>
    /// <param name="statedEpochS">The epoch length, if the file states it.</param>
    public EpochSeries Build(ClockKind kind, int? statedEpochS)
    {
        int epochS = statedEpochS ?? FindEpochS();
        int IndexOf(Row row) => (int)Math.Round((row.UnixMs - first.UnixMs) / (epochS * 1000.0), MidpointRounding.AwayFromZero);
        var (length, rows) = (IndexOf(last) + 1, values[0].Count);
        gaps.Add((double)rows * epochS, (double)(length - rows) * epochS, [.. columns.Select(_ => 1.0 / epochS)]);
        float[][] samples = [.. columns.Select(_ => GC.AllocateUninitializedArray<float>(length))];
        List<(double TimeS, long Step)> anchors = [];
        (int Index, long? Step) previous = (-1, null);
        int placed = 0;
        foreach (var stretch in stretches)
        {
            // Rows that are an epoch apart are placed together.
            int size = stretch.SpacingMs == epochS * 1000 ? stretch.Count : 1;
            for (int at = 0; at < stretch.Count; at += size, placed += size)
            {
                var row = stretch[at];
                int index = IndexOf(row);
                if (index == previous.Index)
                {
                    throw table.ErrorAt(row.Line, Invariant($"found a second row within one epoch, expected a row every {epochS} s"));
                }

                if (row.Step is { } step && step - previous.Step != index - previous.Index)
                {
                    anchors.Add(((double)index * epochS, step));
                }

                for (int channel = 0; channel < samples.Length; channel++)
                {
                    samples[channel].AsSpan((previous.Index + 1)..index).Fill(float.NaN);
                    values[channel].CopyTo(placed, samples[channel], index, size);
                }

                previous = (index + size - 1, row.Step + size - 1);
            }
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

    private void Append(Row row)
    {
        long spacingMs = row.UnixMs - last.UnixMs;
        bool isNext = row.Line == last.Line + 1 && row.Step == last.Step + 1;
        if (isNext && stretches is [.., var open] && (open.Count == 1 || spacingMs == SpacingMs))
        {
            stretches[^1] = new Stretch(open.First, spacingMs, open.Count + 1);
        }
        else
        {
            stretches.Add(new Stretch(row, 0, 1));
        }

        last = row;
    }

    private bool RepeatsLast(ReadOnlySpan<float> samples) => samples.SequenceEqual(Array.ConvertAll(values, channel => channel[^1]));

    // Where local times jump by an hour but steps do not, the clocks changed.
    private Moment AcrossClockChange(Moment local, long? step)
    {
        long? surplusMs = local.UnixMs - localShiftMs - last.UnixMs - ((step - last.Step) * (long)StepNumbers.KaggleStepS * 1000);
        if (surplusMs is { } jumpMs && Math.Abs(jumpMs) == HourMs && Math.Abs(localShiftMs + jumpMs) <= HourMs)
        {
            localShiftMs += jumpMs;
        }

        return new Moment(local.UnixMs - localShiftMs, TimeSpan.FromMilliseconds(localShiftMs));
    }

    private void CheckOrder(Moment moment, ClockKind kind, long? step)
    {
        long backMs = last.UnixMs - moment.UnixMs;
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

        if (step <= last.Step)
        {
            throw table.Error(Invariant($"found step {step} after step {last.Step}, expected rising steps"));
        }

        if (moment.UnixMs - first.UnixMs > LongestMs)
        {
            throw table.Error(
                Invariant($"found a time {(moment.UnixMs - first.UnixMs) / (24 * HourMs):N0} days after the series began, ")
                    + Invariant($"expected at most {RecordingInfo.MaxDays}. Did the clock jump?")
            );
        }
    }

    private int FindEpochS()
    {
        if (values[0].Count == 1)
        {
            return columns.Any(column => column.Channel == WristChannels.Enmo) ? (int)StepNumbers.KaggleStepS : 60;
        }

        var spacings = stretches
            .Select(stretch => (Ms: stretch.SpacingMs, Count: stretch.Count - 1))
            .Concat(stretches.Zip(stretches.Skip(1), (stretch, next) => (Ms: next.First.UnixMs - stretch.Last.UnixMs, Count: 1)))
            .AggregateBy(spacing => spacing.Ms, 0, (count, spacing) => count + spacing.Count);
        int belowMedian = (values[0].Count - 2) / 2;
        double medianS = spacings.OrderBy(spacing => spacing.Key).First(spacing => (belowMedian -= spacing.Value) < 0).Key / 1000.0;
        double wholeS = Math.Round(medianS);
        return wholeS is >= 1 and <= LongestEpochS && Math.Abs(medianS - wholeS) <= 0.05 * wholeS
            ? (int)wholeS
            : throw table.ErrorAt(
                (stretches[0].Count > 1 ? stretches[0][1] : stretches[1].First).Line,
                Invariant($"found a row every {medianS} s, expected epochs of 1 to {LongestEpochS} whole seconds")
            );
    }

    // No wrist averages over 1 g, so such a column is in mg, which every threshold would silently misread.
    private void CheckEnmoUnit()
    {
        foreach (var (_, enmo) in columns.Zip(values).Where(pair => pair.First.Channel == WristChannels.Enmo))
        {
            var (sum, known) = (0.0, 0);
            foreach (float value in CollectionsMarshal.AsSpan(enmo))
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

    private readonly record struct Row(long UnixMs, long Line, long? Step);

    /// <summary>Evenly spaced rows, each on the next line and with the next step.</summary>
    private readonly record struct Stretch(Row First, long SpacingMs, int Count)
    {
        public Row Last => this[Count - 1];

        public Row this[int at] => new(First.UnixMs + (at * SpacingMs), First.Line + at, First.Step + at);
    }
}
