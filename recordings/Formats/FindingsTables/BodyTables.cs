using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>Reads each of the body's tables into rows by recording, in order of time.</summary>
internal static class BodyTables
{
    private static readonly string[] Breathing = ["breathing_rate_bpm", "breathing_rate", "respiratory_rate"];

    /// <summary>The name that a table with this header has in a findings folder; null if it is none of them.</summary>
    public static string? KindOf(Header header) =>
        BeatTable.HasIntervals(header) ? BodyFiles.Beats
        : !TimeColumn.IsIn(header) ? (IndexTable.IsHeader(header) ? BodyFiles.Indices : null)
        : RowLength.IsIn(header) && header.Has("type") ? BodyFiles.Events
        : RowLength.IsIn(header) && header.Has("posture") ? BodyFiles.Postures
        : header.Has("apnea") ? BodyFiles.Minutes
        : header.Has([.. BeatTable.Rates, .. Breathing, "sdnn_ms"]) ? BodyFiles.Vitals
        : IndexTable.IsHeader(header) ? BodyFiles.Indices
        : BeatTable.IsHeader(header) ? BodyFiles.Beats
        : null;

    /// <summary>Whether a table of stages also has vitals, under the names that leave no doubt of their units.</summary>
    public static bool HasVitalsToo(Header header) =>
        KindOf(header) == BodyFiles.Vitals && header.Has("heart_rate_bpm", "breathing_rate_bpm", "sdnn_ms");

    public static BodyTable<double> Beats(string path, ReadOptions options)
    {
        using var table = Table.Open(
            path,
            options,
            header => KindOf(header) == BodyFiles.Beats || TimeColumn.IsIn(header),
            "beat times (time_s), or intervals (rr_s or rr_ms)"
        );
        return !BeatTable.HasIntervals(table.Header) || table.Header.Has("time_s")
                ? Read(table, times => times.Seconds(), timeS => timeS, 0, "")
            : TimeColumn.IsIn(table.Header) ? StampedIntervals(table)
            : table.Read() ? new() { [""] = [.. BeatTable.Read(path, options).TimesS] }
            : [];
    }

    /// <summary>Rows by <c>start_s</c> are 30 s each. Rows by any other time are readings at any pace.</summary>
    public static BodyTable<VitalsRow> Vitals(string path, ReadOptions options, bool isReference)
    {
        using var table = Table.Open(path, options, header => KindOf(header) == BodyFiles.Vitals, "the columns start_s and heart_rate_bpm");
        var header = table.Header;
        bool areReadings = !header.Has("start_s") || header.Has("stage");
        int[] columns =
        [
            header.Find(BeatTable.Rates),
            header.Find(Breathing),
            header.Find("sdnn_ms"),
            header.Find("cardiac_sqi"),
            header.Find("respiratory_sqi"),
        ];

        // Monitors write 0 when they have no reading. From a detector it is a claim, and is scored as one.
        double Value(int index) =>
            table.Number(columns[index]) is not { } value || (value == 0 && isReference && index < 2) ? double.NaN
            : value is >= 0 and < 1e6 ? value
            : throw table.Error(columns[index], "a number from 0, or an empty cell for no estimate");
        var rows = Read(
            table,
            times => new VitalsRow(times.Seconds(), Value(0), Value(1), Value(2), new VitalsQuality(Value(3), Value(4))),
            row => row.StartS,
            areReadings ? 0 : VitalsRow.LengthS,
            "a row every 30 s. For readings at another pace, name the column time_s"
        );
        rows.AreReadings = areReadings;
        return rows;
    }

    public static BodyTable<PostureSpan> Postures(string path, ReadOptions options)
    {
        using var table = Table.Open(
            path,
            options,
            header => TimeColumn.IsIn(header) && RowLength.IsIn(header) && header.Has("posture"),
            "the columns start_s, duration_s and posture"
        );
        var (posture, curl) = (table.Header.Require("posture"), table.Header.Find("curl"));
        var spans = Read(
            table,
            times =>
                (
                    Time: times.Span(),
                    Posture: Words.Key(table.Text(posture)) == "unknown" ? null
                    : ScoringWords.IsPosition(table.Text(posture), out var known) ? known
                    : Word<Posture>(table, posture),
                    Curl: Words.Key(table.Text(curl)),
                    table.Line
                ),
            span => span.Time.StartS,
            0,
            ""
        );
        var postures = new BodyTable<PostureSpan> { Clocks = spans.Clocks };
        foreach (var (name, listed) in spans)
        {
            var rows = listed.DistinctBy(span => (span.Time, span.Posture, span.Curl)).ToList();
            foreach (var (_, later) in rows.Zip(rows.Skip(1)).Where(pair => pair.First.Time.OverlapS(pair.Second.Time) > 0.01))
            {
                throw table.ErrorAt(later.Line, "found a posture that overlaps another, expected one at a time");
            }

            postures[name] =
            [
                .. rows.Where(span => span.Posture is not null)
                    .Select(span => new PostureSpan(span.Time, new Pose(span.Posture!.Value, span.Curl == "fetal"))),
            ];
        }

        return postures;
    }

    /// <summary>A scorer may mark anything, but a detector must keep to the types, so only a reference has labels of its own.</summary>
    public static BodyTable<BodyEvent> Events(string path, ReadOptions options, bool isReference)
    {
        using var table = Table.Open(
            path,
            options,
            header => KindOf(header) == BodyFiles.Events,
            "the columns type, start_s and duration_s"
        );
        var (type, kind, confidence) = (table.Header.Require("type"), table.Header.Find("kind"), table.Header.Find("confidence"));
        var low = new EventDetail { Confidence = Confidence.Low };
        int depth = table.Header.Find("intensity", "depth");
        EventDetail? DetailOf(BodyEventType named) =>
            named == BodyEventType.Desaturation && table.Number(depth) is { } points ? new EventDetail { Intensity = Math.Abs(points) }
            : Words.Key(table.Text(confidence)) == "low" ? low
            : null;
        List<string> ignored = [];
        Dictionary<string, (BodyEventType Type, string Kind)?> builtIn = [];
        (BodyEventType Type, string Kind)? Named(string label)
        {
            if (options.EventLabels.TryFind(label, out var meaning))
            {
                return meaning;
            }

            if (!builtIn.TryGetValue(label, out meaning))
            {
                meaning = builtIn[label] = EventLabels.TypeOf(label) ?? ScoringWords.EventOf(label);
            }

            if (meaning is null)
            {
                RefuseASlip(table, type, isReference);
                ignored.Add(label);
            }

            return meaning;
        }

        var rows = Read(
            table,
            times =>
                Named(table.Text(type)) is { } named
                    ? new BodyEvent(
                        named.Type,
                        times.Span(mayBeAMoment: EventKind.LaterTypes.Contains(named.Type)),
                        table.Text(kind) is { Length: > 0 } own ? own : named.Kind,
                        DetailOf(named.Type)
                    )
                    : (BodyEvent?)null,
            one => one?.Time.StartS ?? 0,
            0,
            "",
            keepRepeats: true
        );
        var events = new BodyTable<BodyEvent> { Clocks = rows.Clocks, Ignored = IgnoredLabel.Tally(ignored) };
        foreach (var (name, own) in rows)
        {
            events[name] = [.. own.OfType<BodyEvent>()];
        }

        return events;
    }

    public static BodyTable<(double StartS, bool? Apneic)> Minutes(string path, ReadOptions options)
    {
        using var table = Table.Open(
            path,
            options,
            header => TimeColumn.IsIn(header) && header.Has("apnea"),
            "the columns start_s and apnea"
        );
        int apnea = table.Header.Require("apnea");
        bool? Call() =>
            Words.Key(table.Text(apnea)) switch
            {
                "true" => true,
                "false" => false,
                _ => table.Number(apnea) is not { } value ? null
                : value is 0 or 1 ? value == 1
                : throw table.Error(apnea, "0, 1 or an empty cell"),
            };
        return Read(table, times => (StartS: times.Seconds(), Apneic: Call()), call => call.StartS, 60, "a row every 60 s");
    }

    // A misspelt type would lose its events.
    private static void RefuseASlip(Table table, int column, bool isReference)
    {
        string label = table.Text(column);
        var types = Enum.GetValues<BodyEventType>().Select(type => Words.Of(type));
        if (label.Length == 0)
        {
            throw table.Error(column, "the type of the event");
        }

        bool mayBeASlip = !isReference || types.Any(type => IsOneSlipFrom(Words.Key(label), Words.Key(type)));
        if (mayBeASlip && !ScoringWords.NamesSomethingElse(label))
        {
            throw table.Error(Words.Unknown(table.Header.Names[column], label, types));
        }
    }

    // One letter added, dropped or changed, or two swapped.
    private static bool IsOneSlipFrom(string typed, string word)
    {
        int same = typed.AsSpan().CommonPrefixLength(word);
        return (typed[same..], word[same..]) switch
        {
            ([_, .. var rest], var wanted) when rest == wanted => true,
            (var rest, [_, .. var wanted]) when rest == wanted => true,
            ([_, .. var rest], [_, .. var wanted]) when rest == wanted => true,
            ([var a, var b, .. var rest], [var c, var d, .. var wanted]) => a == d && b == c && rest == wanted,
            _ => false,
        };
    }

    // A strap's stamps are coarser than its intervals, so they only give the start and show where beats were lost.
    private static BodyTable<double> StampedIntervals(Table table)
    {
        var intervalS = BeatTable.IntervalReader(table);
        var gaps = new IntervalGaps(table);
        var stamped = Read(
            table,
            times => (StampS: times.Seconds(), IntervalS: gaps.Note(intervalS())),
            row => row.StampS,
            0,
            "",
            keepRepeats: true
        );
        gaps.Warn("The beats after each are placed by their time stamps, as closely as those allow");
        var beats = new BodyTable<double> { Clocks = stamped.Clocks };
        foreach (var (name, listed) in stamped)
        {
            // Where beats share their stamps, two equal rows may well be two beats.
            var once = listed.Distinct().ToList();
            bool isStampedByTheBeat = once.Exists(row => row.StampS % 1 != 0) && once.DistinctBy(row => row.StampS).Count() == once.Count;
            var rows = isStampedByTheBeat ? once : listed;
            double slackS = rows.TrueForAll(row => row.StampS % 60 == 0) ? 65 : 5;
            var timesS = beats[name] = [];
            foreach (var (index, row) in rows.Index().Where(row => row.Item.IntervalS is not null))
            {
                double nextS = timesS.Count > 0 ? timesS[^1] + row.IntervalS!.Value : row.StampS;
                bool followsAGap = index > 0 && rows[index - 1].IntervalS is null;
                timesS.Add(Math.Round(row.StampS - nextS > (followsAGap ? 0 : slackS) ? row.StampS : nextS, 6));
            }
        }

        return beats;
    }

    private static BodyTable<T> Read<T>(
        Table table,
        Func<RowTimes, T> row,
        Func<T, double> timeS,
        double minStepS,
        string expected,
        bool keepRepeats = false
    )
    {
        var times = new RowTimes(table);
        Dictionary<string, List<(T Row, long Line)>> rows = [];
        while (table.Read())
        {
            string name = times.Recording;
            rows.TryAdd(name, []);
            rows[name].Add((row(times), table.Line));
        }

        var read = new BodyTable<T> { Clocks = times.Clocks };
        foreach (var (name, own) in rows)
        {
            var ordered = (keepRepeats ? own : own.DistinctBy(entry => entry.Row)).OrderBy(entry => timeS(entry.Row)).ToList();
            foreach (
                var (before, after) in ordered
                    .Zip(ordered.Skip(1))
                    .Where(pair => timeS(pair.Second.Row) - timeS(pair.First.Row) < 0.99 * minStepS)
            )
            {
                throw table.ErrorAt(
                    after.Line,
                    Invariant($"found a row {timeS(after.Row) - timeS(before.Row):0.###} s after another, expected {expected}")
                );
            }

            read[name] = ordered.ConvertAll(entry => entry.Row);
        }

        return read;
    }

    private static T? Word<T>(Table table, int column)
        where T : struct, Enum =>
        Words.Key(table.Text(column)) is not { Length: > 0 } key ? null
        : Enum.TryParse(key, ignoreCase: true, out T word) && char.IsLetter(key[0]) ? word
        : throw table.Error(
            Words.Unknown(table.Header.Names[column], table.Text(column), Enum.GetValues<T>().Select(one => Words.Of(one)))
        );
}
