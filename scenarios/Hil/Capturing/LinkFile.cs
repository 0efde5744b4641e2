using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using SleepBench.Hil.Host;
using SleepBench.Hil.Protocol;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Formats.Journal;
using SleepBench.Recordings.Storage;

namespace SleepBench.Scenarios.Hil;

/// <summary>One instant by three clocks, from which a later run can carry the recording's time on.</summary>
/// <param name="TimeS">In the recording.</param>
/// <param name="Utc">By the host.</param>
/// <param name="CounterMs">By the board; null if it counts packets.</param>
internal sealed record ClockMark(double TimeS, DateTimeOffset Utc, uint? CounterMs);

internal sealed record BaseMove(double StartS, double AngleDeg);

/// <summary>
/// All that a capture knows beside its samples. It ends as <c>link.json</c>. Until then each record of the journal has a copy, which
/// lists only the gaps and events that are new.
/// </summary>
internal sealed class LinkFile
{
    public const string FileName = "link.json";
    private const string Kind = "link";
    private const int Version = 1;

    private static readonly JsonSerializerOptions Compact = new(Json.Strict)
    {
        WriteIndented = false,
        PreferredObjectCreationHandling = JsonObjectCreationHandling.Populate,
    };

    private (int Gaps, int Events) noted;

    public Dialect Dialect { get; set; }

    public int PiezoRateHz { get; init; }

    public int Gain { get; init; }

    public OrderedDictionary<string, ulong>? Hardware { get; set; }

    public string? Error { get; set; }

    public LinkStats Link { get; } = new();

    public List<Interval> Gaps => Link.Gaps;

    /// <summary>Null in a file that was written before captures could resume.</summary>
    public SignalFormat? Format { get; set; }

    public List<WireRun> Runs { get; } = [];

    public ClockMark? LastPacket { get; set; }

    public List<BaseMove> Moves { get; } = [];

    public static LinkFile Read(string path) =>
        Guarded(path, () => VersionedJson.Read<JsonObject>(path, Kind, Version).Deserialize<LinkFile>(Compact));

    /// <summary>The last note, with the gaps and events of all.</summary>
    public static LinkFile Of(SignalJournal journal, string path)
    {
        LinkFile? last = null;
        List<Interval> gaps = [];
        List<LinkEvent> events = [];
        foreach (var note in journal.Notes())
        {
            last = Guarded(path, () => JsonSerializer.Deserialize<LinkFile>(note.Span, Compact));
            gaps.AddRange(last.Gaps);
            events.AddRange(last.Link.Events);
        }

        last = last ?? throw Invalid(path);
        last.Gaps.Clear();
        last.Link.Events.Clear();
        last.Link.Events.AddRange(events);
        last.Link.DurationS = journal.DurationS;

        // A gap is noted a moment before its samples are written.
        last.Gaps.AddRange(
            gaps.Where(gap => gap.StartS < journal.DurationS).Select(gap => gap with { EndS = Math.Min(gap.EndS, journal.DurationS) })
        );
        return last;
    }

    public void Write(Stream stream) => VersionedJson.Write(stream, Kind, Version, this);

    /// <param name="isFirst">Whether it begins a journal, and so must hold everything.</param>
    public byte[] NextNote(bool isFirst)
    {
        noted = isFirst ? (0, 0) : noted;
        var note = JsonSerializer.SerializeToNode(new Brief(this, Gaps[noted.Gaps..]), Compact)!;
        note["link"]!["events"]!.AsArray().RemoveRange(0, noted.Events);
        noted = (Gaps.Count, Link.Events.Count);
        return JsonSerializer.SerializeToUtf8Bytes(note, Compact);
    }

    private static LinkFile Guarded(string path, Func<LinkFile?> read)
    {
        LinkFile? file;
        try
        {
            file = read();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or ArgumentException)
        {
            file = null;
        }

        return
            file is { PiezoRateHz: >= Messages.LowestRateHz and <= HostOptions.HighestRateHz, Link.DurationS: >= 0 }
            && file.Gaps.TrueForAll(gap => gap is { StartS: >= 0, DurationS: >= 0, EndS: <= RecordingInfo.MaxDurationS })
            && file.Runs.TrueForAll(run => run is { FromByte: >= 0, StartS: null or (>= 0 and <= RecordingInfo.MaxDurationS) })
            && file.Moves.TrueForAll(move => move is not null)
            ? file
            : throw Invalid(path);
    }

    private static InputException Invalid(string path) =>
        new(path, "found a missing or impossible value, expected a capture's account of its link");

    /// <summary>The same keys with fewer gaps, since a poor link has thousands by the morning.</summary>
    private sealed class Brief(LinkFile file, List<Interval> gaps)
    {
        public Dialect Dialect => file.Dialect;

        public int PiezoRateHz => file.PiezoRateHz;

        public int Gain => file.Gain;

        public OrderedDictionary<string, ulong>? Hardware => file.Hardware;

        public LinkStats Link => file.Link;

        public List<Interval> Gaps => gaps;

        public SignalFormat? Format => file.Format;

        public List<WireRun> Runs => file.Runs;

        public ClockMark? LastPacket => file.LastPacket;

        public List<BaseMove> Moves => file.Moves;
    }
}
