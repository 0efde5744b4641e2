namespace SleepBench.Recordings.Formats;

/// <summary>What a table of heartbeats really holds.</summary>
internal enum BeatSource
{
    Beats,

    /// <summary>Intervals, laid end to end from time 0.</summary>
    Intervals,

    /// <summary>A heart rate over time, from which beats are made up: they have the rate but not its variability.</summary>
    Pulse,
}

/// <summary>Heartbeats from a table of their times, of their intervals, or of the pulse.</summary>
internal sealed record BeatTable(BeatSource Source, IReadOnlyList<double> TimesS)
{
    public const string Expected = "beat times (time_s), intervals (rr_s or rr_ms), or a pulse (time_s and heart_rate_bpm)";
    private const double LongestPulseGapS = 10;
    private const double ShortestMeanIntervalS = 0.2;
    private const double FreeDays = 7;
    private const double MostSecondsABeat = 10;

    private static readonly string[] IntervalsInS = ["rr_s", "rr_interval_in_seconds", "ibi_s"],
        IntervalsInMs = ["rr_ms", "rr_interval_ms", "ibi_ms"];
    public static readonly string[] Rates = ["heart_rate_bpm", "heart_rate", "pulse", "hr", "bpm"];

    public static BeatTable Read(string path, ReadOptions options) =>
        TryRead(path, options) ?? throw new InputException(path, $"found {Table.Describe(path)}; expected {Expected}");

    public static BeatTable? TryRead(string path, ReadOptions options)
    {
        using var table = Table.TryOpen(path, options, IsHeader);
        var beats =
            table is null ? null
            : HasIntervals(table.Header) ? new BeatTable(BeatSource.Intervals, FromIntervals(table))
            : table.Header.Has(Rates) ? new BeatTable(BeatSource.Pulse, FromPulse(table))
            : new BeatTable(BeatSource.Beats, [.. Times(table).Distinct()]);
        RefuseMostlyEmpty(path, beats?.TimesS.Count ?? 0, beats?.TimesS is [.., var lastS] ? lastS : 0);
        return beats is { TimesS: var timesS } && (timesS.Count < 2 || timesS[^1] - timesS[0] < ShortestMeanIntervalS * (timesS.Count - 1))
            ? throw new InputException(path, $"found under two beats, or far too many for a heart; expected {Expected}")
            : beats;
    }

    /// <summary>Every epoch from time 0 is worked through, so one stray time would cost as much as a year of beats.</summary>
    public static void RefuseMostlyEmpty(string path, long beats, double lastS)
    {
        if (lastS > (FreeDays * 86_400) + (MostSecondsABeat * beats))
        {
            throw new InputException(
                path,
                Invariant($"found {beats:N0} beats that run to {lastS:0} s, expected at most {FreeDays} days from time 0, and ")
                    + Invariant($"{MostSecondsABeat} s more for each beat. Is the last time a stray one?")
            );
        }
    }

    public static bool HasIntervals(Header header) => header.Has([.. IntervalsInS, .. IntervalsInMs]);

    /// <summary>Other columns may stand beside the times, unless they make the table a signal or a hypnogram.</summary>
    public static bool IsHeader(Header header) =>
        HasIntervals(header)
        || (
            header.Has("time_s")
            && (header.Has(Rates) || !SampledTable.IsHeader(header))
            && WristColumn.In(header).Count == 0
            && !header.Has("stage")
        );

    /// <summary>Reads the current row's interval in seconds; null for an empty cell.</summary>
    public static Func<double?> IntervalReader(Table table)
    {
        int column = table.Header.Find([.. IntervalsInS, .. IntervalsInMs]);
        double perSecond = table.Header.Has(IntervalsInS) ? 1 : 1000;
        return () => table.Number(column) / perSecond is var intervalS and (null or (>= 0.05 and <= 120))
            ? intervalS
            : throw table.Error(column, "an interval of 0.05 to 120 s, in the unit that the column names");
    }

    private static IEnumerable<double> Times(Table table)
    {
        int column = table.Header.Require("time_s");
        for (double lastS = 0; table.Read();)
        {
            yield return lastS =
                table.Number(column) is { } timeS && timeS >= lastS && timeS < RecordingInfo.MaxDays * 86_400.0
                    ? timeS
                    : throw table.Error(column, "rising seconds from the start of one recording");
        }
    }

    private static List<double> FromIntervals(Table table)
    {
        var read = IntervalReader(table);
        List<double> timesS = [0];
        var gaps = new IntervalGaps(table);
        while (table.Read())
        {
            if (gaps.Note(read()) is { } intervalS)
            {
                timesS.Add(Math.Round(timesS[^1] + intervalS, 6));
            }
        }

        gaps.Warn("Their length is unknown, so every later beat is early. Give the beats' times as time_s to keep them in place");
        return timesS;
    }

    private static List<double> FromPulse(Table table)
    {
        int column = table.Header.Find(Rates);
        List<double> timesS = [];
        double nextS = double.NegativeInfinity;
        foreach (double timeS in Times(table))
        {
            if (table.Number(column) is not ({ } bpm and not 0))
            {
                continue;
            }

            for (nextS = timeS - nextS > LongestPulseGapS ? timeS : nextS; nextS <= timeS; nextS += 60 / bpm)
            {
                timesS.Add(bpm is >= 15 and <= 300 ? nextS : throw table.Error(column, "a heart rate of 15 to 300, or 0 for none"));
            }
        }

        return timesS;
    }
}
