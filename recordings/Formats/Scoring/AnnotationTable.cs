namespace SleepBench.Recordings.Formats;

/// <summary>
/// A table with a time, a length and a label that may be a stage, an event or a position, as RemLogic and Noxturnal export it.
/// </summary>
internal static class AnnotationTable
{
    private static readonly string[] Labels = [.. Glossary.Columns["event"], "annotation", "description", "event_name", "event_type"];

    public static OpenedFile? TryOpen(string path, ReadOnlySpan<byte> _, ReadOptions options)
    {
        using var table = Table.TryOpen(path, options, IsHeader);
        if (table is null)
        {
            return null;
        }

        var times = new TimeColumn(table);
        var lengths = new RowLength(table);
        int label = table.Header.Find(Labels);
        int position = table.Header.Find(Glossary.Columns["position"]);
        int stage = table.Header.Find(Glossary.Columns["stage"]);
        var (highest, lowest) = (table.Header.Find("spo2_max"), table.Header.Find("spo2_min"));
        long linesAbove = table.Line;
        var stages = new StageLabels(options.Labels);
        List<(Moment At, double DurationS, string Text, string? Position, double? Fall)> rows = [];
        while (table.Read())
        {
            var at = times.Read();
            double durationS = lengths.Read(at) ?? 0;

            // RemLogic leaves the event empty on an epoch that has only its stage column.
            string text = table.Text(label) is "" ? table.Text(stage) : table.Text(label);
            double? fall = Percent(table.Text(highest)) - Percent(table.Text(lowest));
            rows.Add((at, durationS, text, ScoringWords.StageOf(text, stages) is null ? null : table.Text(position), fall));
        }

        if (rows.Count == 0)
        {
            throw new InputException(path, "found a header but no rows");
        }

        bool isClock = times.Kind != ClockKind.Elapsed;
        var first = rows[0].At;
        var notes = rows.ConvertAll(row => new Annotation(
            (row.At.UnixMs - (isClock ? first.UnixMs : 0)) / 1000.0,
            row.DurationS,
            row.Text,
            row.Position
        )
        {
            Fall = row.Fall,
        });
        if (
            times.Kind is ClockKind.TimeOfDay or ClockKind.Local
            && ClockChange.In(notes, first.Time.TimeOfDay.TotalSeconds, options) is { } change
        )
        {
            Psg.PsgFile.Warner(path, options)(change.Warning);
            notes = [.. change.Undo(notes)];
        }

        var earliest = notes.Index().MinBy(note => note.Item.StartS);
        var (start, originS) = (rows[earliest.Index].At.Time, isClock ? earliest.Item.StartS : 0);
        notes = [.. notes.Select(note => note with { StartS = Math.Round(note.StartS - originS, 3) }).OrderBy(note => note.StartS)];
        var (name, clock, _) = FolderManifest.Identify(path, null);
        return new OpenedFile(
            stage == Header.Absent ? "annotations" : "remlogic",
            name,
            isClock ? RemLogicDate.AddTo(new WallClock(start, [], times.Kind), path, linesAbove, options) : clock
        )
        {
            Annotations = notes,
            DurationS = notes.Max(note => note.StartS + note.DurationS),
        };
    }

    private static double? Percent(string text) => Numbers.TryParsePlain(text.Replace(',', '.'), out double value) ? value : null;

    // A table that names its recordings, or its stages in a column of their own, is read as stages.
    private static bool IsHeader(Header header) =>
        header.Has(Labels)
        && TimeColumn.IsIn(header)
        && (RowLength.IsIn(header) || header.Has(TimeColumn.TimeOfDayNames))
        && !header.Has(["stage", "type", "step", .. Table.RecordingColumns]);
}
