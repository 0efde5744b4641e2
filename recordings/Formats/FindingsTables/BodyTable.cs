namespace SleepBench.Recordings.Formats;

/// <summary>One of the body's tables: each recording's rows in order of time, and its clock if the rows give clock times.</summary>
internal sealed class BodyTable<T> : Dictionary<string, List<T>>
{
    public Dictionary<string, WallClock> Clocks { get; init; } = [];

    /// <summary>Each recording's person and group, in a table that says. Empty is unknown.</summary>
    public Dictionary<string, (string Subject, string Group)> People { get; } = [];

    /// <summary>Whether rows of vitals are readings at any pace, and not yet means of 30 s.</summary>
    public bool AreReadings { get; set; }

    /// <summary>The types of the rows of events that were left out.</summary>
    public IReadOnlyList<IgnoredLabel> Ignored { get; init; } = [];
}

/// <summary>The recording and the time of each row of a body table, which gives seconds or else clock times.</summary>
internal sealed class RowTimes(Table table)
{
    private readonly int recording = table.Header.Find(Table.RecordingColumns.Where(name => table.Header.Has(name)).Take(1));
    private readonly int seconds = table.Header.Find("start_s", "time_s");
    private readonly TimeColumn? stamps = table.Header.Has("start_s", "time_s") ? null : new TimeColumn(table);
    private readonly RowLength lengths = new(table);
    private string? lastRecording;

    public Dictionary<string, WallClock> Clocks { get; } = [];

    public string Recording => TableWriter.Unguard(table.Text(recording));

    public double Seconds() => Read().TimeS;

    /// <param name="mayBeAMoment">Whether a row may leave out its length.</param>
    public Interval Span(bool mayBeAMoment = false)
    {
        var (startS, moment) = Read();
        return (lengths.Read(moment) ?? (mayBeAMoment ? 0 : null)) is { } lengthS
            ? new Interval(startS, startS + lengthS)
            : throw table.Error("found a row with no duration, expected a number of seconds from 0");
    }

    private (double TimeS, Moment Moment) Read()
    {
        if (stamps is null)
        {
            return table.Number(seconds) is { } timeS && Math.Abs(timeS) < RecordingInfo.MaxDurationS
                ? (timeS, new Moment((long)Math.Round(1000 * timeS), TimeSpan.Zero))
                : throw table.Error(seconds, "seconds from the first sample");
        }

        if (Recording != lastRecording)
        {
            stamps.Restart();
            lastRecording = Recording;
        }

        var moment = stamps.Read();
        if (stamps.Kind != ClockKind.Elapsed && !Clocks.ContainsKey(lastRecording))
        {
            Clocks[lastRecording] = new WallClock(moment.Time, [], stamps.Kind);
        }

        double sinceS = (moment.UnixMs - (Clocks.GetValueOrDefault(lastRecording)?.Start.ToUnixTimeMilliseconds() ?? 0)) / 1000.0;
        return Math.Abs(sinceS) < RecordingInfo.MaxDurationS
            ? (sinceS, moment)
            : throw table.Error(Invariant($"found a time over {RecordingInfo.MaxDays} days from the first row's"));
    }
}
