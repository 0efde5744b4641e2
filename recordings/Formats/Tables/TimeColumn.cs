using NodaTime;
using NodaTime.TimeZones;

namespace SleepBench.Recordings.Formats;

/// <summary>A point on a file's clock: milliseconds since 1970 in UTC, and the local offset there.</summary>
internal readonly record struct Moment(long UnixMs, TimeSpan Offset)
{
    public DateTimeOffset Time => DateTimeOffset.FromUnixTimeMilliseconds(UnixMs).ToOffset(Offset);
}

/// <summary>The time of each row, from one column or from a date and a time column.</summary>
internal sealed class TimeColumn
{
    public static readonly string[] TimeOfDayNames =
    [
        .. Glossary.Columns["time"].SelectMany(time => (string[])[time + "_hh_mm_ss", time + "_hh_mm_ss_xxx"]),
    ];

    private const long DayMs = 86_400_000;
    private const double MaxElapsedS = 4e9;
    private static readonly string[] SecondsNames = ["time_s", "start_s", "seconds", "elapsed_s", "time_sec"];
    private static readonly string[] WholeNames =
    [
        "timestamp",
        "date_time",
        "iso_time",
        "local_time",
        "time",
        "start_time",
        "start",
        "epoch_start",
        "onset",
        .. Glossary.Columns["start"],
        .. TimeOfDayNames,
        "unix_time",
        .. Glossary.Columns["time"],
    ];

    private readonly Table table;
    private readonly int column;
    private readonly int dateColumn;
    private readonly bool namedAsSeconds;
    private readonly bool isTimeOfDay;
    private StatedTimes stated = StatedTimes.Nothing;
    private DateTimeZone? localZone;
    private DateOrder? order;
    private double? msPerUnit;
    private bool started;
    private long? previousMs;
    private DateTime? previousWritten;
    private DateTime? nightDate;

    public TimeColumn(Table table)
    {
        this.table = table;
        var header = table.Header;
        column = header.Find([.. WholeNames, .. SecondsNames, "date"]);
        namedAsSeconds = column == header.Find(SecondsNames) || (BidsSidecars.IsEventsFile(table.Path) && column == header.Find("onset"));
        dateColumn = header.Find("date") is var date && date != column ? date : Header.Absent;
        isTimeOfDay = dateColumn != Header.Absent || column == header.Find(TimeOfDayNames);
        order = table.Options.DateOrder;
    }

    /// <summary>Known once the first row has been read.</summary>
    public ClockKind Kind { get; private set; }

    /// <summary>The column, if its text alone settles each time, with no zone or date from elsewhere. Known after the first row.</summary>
    public int? SelfContainedColumn =>
        msPerUnit is null && dateColumn == Header.Absent && localZone is null && stated == StatedTimes.Nothing ? column : null;

    public static bool IsIn(Header header) => header.Has([.. WholeNames, .. SecondsNames, "date"]);

    /// <summary>Call at the first row of each recording, whose times owe nothing to the rows before.</summary>
    public void Restart() => (previousMs, previousWritten, nightDate) = (null, null, null);

    public Moment Read()
    {
        if (!started)
        {
            LearnSpelling();
        }

        var moment = msPerUnit is { } scale ? FromNumber(scale) : FromText();
        started = true;
        previousMs = moment.UnixMs;
        return moment;
    }

    private string TextOf(Table rows)
    {
        string time = rows.Text(column);

        // Italian and Nordic programs write 22.41.30, which anywhere else is a date.
        if (
            isTimeOfDay
            && !time.Contains(':')
            && time.Split('.') is [{ Length: <= 2 } hour, var minute, .. var rest]
            && rest is [{ Length: 2 }, ..] or [[_, _, ',', ..]]
        )
        {
            time = $"{hour}:{minute}:{string.Join('.', rest)}";
        }

        return stated.Respell(
            dateColumn == Header.Absent || Timestamp.Parse(time, order) is not { HasDate: false } ? time : $"{rows.Text(dateColumn)} {time}"
        );
    }

    // UTC is how times are stored, and says nothing of where the sleeper was.
    private void TakeWhatTheFileStates()
    {
        stated = table.TimesOf(column);
        if (table.TimesOf(dateColumn) is { Order: not null } or { IsYearFirst: true })
        {
            stated = stated with { Order = table.TimesOf(dateColumn).Order, IsYearFirst = table.TimesOf(dateColumn).IsYearFirst };
        }

        var given = table.Options.TimeZone;
        order = stated.Order ?? order;
        localZone = stated.Zone is null || stated.Zone == DateTimeZone.Utc ? given : stated.Zone;
        if (given is not null && given.Id != localZone?.Id)
        {
            table.Warn($"it states the time zone {localZone?.Id}, which is used in place of {given.Id}");
        }
    }

    private void LearnSpelling()
    {
        TakeWhatTheFileStates();
        string text = TextOf(table);
        if (namedAsSeconds || Numbers.TryParsePlain(text.Replace(',', '.'), out _))
        {
            (msPerUnit, Kind) = table.Number(column) switch
            {
                _ when namedAsSeconds => (1000, ClockKind.Elapsed),
                < 1e8 when stated.HasUnit => (1000, ClockKind.Elapsed),
                < 20_000 => (1000, ClockKind.Elapsed),
                > 1e8 and < 1e10 => (1000, ClockKind.WithOffset),
                > 1e11 and < 1e13 => (1, ClockKind.WithOffset),
                > 1e14 and < 1e16 => (1e-3, ClockKind.WithOffset),
                > 1e17 and < 1e19 => (1e-6, ClockKind.WithOffset),
                _ => throw table.Error(
                    column,
                    "a date and time, or Unix time. Format spreadsheet dates as dates, or name a column of seconds time_s"
                ),
            };
        }
        else if (order is null && Timestamp.NeedsOrder(text))
        {
            order = FindOrder();
        }
    }

    // A day over 12 settles the order, and so does a step from one day to the next.
    private DateOrder FindOrder()
    {
        using var rows = table.Reopen();
        (DateTime DayFirst, DateTime MonthFirst)? before = null;
        bool matters = false;
        while (rows.Read())
        {
            string text = TextOf(rows);
            DateTime? dayFirst = Timestamp.Parse(text, DateOrder.Dmy)?.Local.Date,
                monthFirst = Timestamp.Parse(text, DateOrder.Mdy)?.Local.Date;
            if (dayFirst is null && monthFirst is null)
            {
                continue;
            }

            if (dayFirst is null || monthFirst is null)
            {
                return dayFirst is null ? DateOrder.Mdy : DateOrder.Dmy;
            }

            bool dayFirstFollows = dayFirst == before?.DayFirst.AddDays(1);
            bool monthFirstFollows = monthFirst == before?.MonthFirst.AddDays(1);
            if (dayFirstFollows != monthFirstFollows)
            {
                return dayFirstFollows ? DateOrder.Dmy : DateOrder.Mdy;
            }

            matters |= dayFirst != monthFirst;
            before = (dayFirst.Value, monthFirst.Value);
        }

        return matters
            ? throw table.Error(
                $"the date in {Settings.Words.Quote(TextOf(table))} may be day first or month first. "
                    + "Settle it with --date-order dmy|mdy (in a scenario, date_order)"
            )
            : DateOrder.Dmy;
    }

    private Moment FromNumber(double scale)
    {
        if (table.Number(column) * scale is not { } ms || Math.Abs(ms) > (Kind == ClockKind.Elapsed ? MaxElapsedS * 1000 : 1e13))
        {
            throw table.Error(column, "a time in the same unit as the first row's");
        }

        return Kind == ClockKind.Elapsed ? new Moment((long)Math.Round(ms), TimeSpan.Zero) : InZone((long)Math.Round(ms), TimeSpan.Zero);
    }

    private Moment FromText()
    {
        var stamp = Timestamp.Parse(TextOf(table), order)
            ?? throw table.Error(
                $"found {Settings.Words.Quote(TextOf(table))}, expected a date and time such as 2026-03-02T22:30:00+01:00"
            );
        var zone = stated.Zone ?? localZone;
        var kind =
            !stamp.HasDate ? ClockKind.TimeOfDay
            : stamp.Offset is null && zone is null ? ClockKind.Local
            : ClockKind.WithOffset;
        if (started && kind != Kind)
        {
            throw table.Error(column, "a time spelled like the first row's: all with a date and a UTC offset, or all without");
        }

        Kind = kind;
        stamp = InSequence(stamp);
        long localMs = (stamp.Local - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMillisecond;
        if (kind == ClockKind.TimeOfDay)
        {
            // With no date, the day is the one that puts this row nearest the last.
            long days = previousMs is { } last ? (long)Math.Round((last - localMs) / (double)DayMs) : 0;
            return new Moment(localMs + (days * DayMs), TimeSpan.Zero);
        }

        var offset = stamp.Offset ?? (zone is null ? TimeSpan.Zero : OffsetIn(zone, stamp.Local));
        return InZone(localMs - (long)offset.TotalMilliseconds, offset);
    }

    // Two slips of spreadsheets turn time back: a 12-hour clock with no AM or PM, and a date that stays the evening's after midnight.
    private Timestamp InSequence(Timestamp stamp)
    {
        var (before, written) = (previousWritten, stamp.Local);
        previousWritten = written;
        if (before is { } last && last.Date == written.Date)
        {
            if ((last.Hour, written.Hour) == (12, 1))
            {
                throw table.Error(column, "a 24-hour clock, or AM and PM, since the hour goes from 12 to 1");
            }

            if (stamp.HasDate && last.Hour >= 22 && written.Hour < 2 && nightDate != written.Date)
            {
                nightDate = written.Date;
                table.Warn("the date does not change at midnight, so the times after it are read as the next day's");
            }
        }

        return written.Date == nightDate && written.Hour < 18 ? stamp with { Local = written.AddDays(1) } : stamp;
    }

    // The hour that autumn repeats is read as its first pass until that would turn time back.
    private TimeSpan OffsetIn(DateTimeZone zone, DateTime local)
    {
        ZoneLocalMapping mapping = zone.MapLocal(LocalDateTime.FromDateTime(local));
        if (mapping.Count == 0)
        {
            throw table.Error(column, $"a time that exists in {zone.Id}, whose clocks skip this hour");
        }

        var reading = mapping.First().ToInstant().ToUnixTimeMilliseconds() < previousMs ? mapping.Last() : mapping.First();
        return reading.Offset.ToTimeSpan();
    }

    private Moment InZone(long unixMs, TimeSpan offset) =>
        new(unixMs, localZone?.GetUtcOffset(Instant.FromUnixTimeMilliseconds(unixMs)).ToTimeSpan() ?? offset);
}
