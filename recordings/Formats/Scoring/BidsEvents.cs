namespace SleepBench.Recordings.Formats;

/// <summary>
/// A BIDS <c>*_events.tsv</c> whose rows are stages and events alike, named in <c>trial_type</c> or <c>value</c>. One that only has
/// columns of stages is read by <see cref="StageTable"/>.
/// </summary>
internal static class BidsEvents
{
    private static readonly string[] LabelColumns = ["trial_type", "event_type", "event", "annotation", "description", "value"];

    public static OpenedFile? TryOpen(string path, ReadOnlySpan<byte> head, ReadOptions options)
    {
        bool IsHeader(Header header) =>
            BidsStages.HasTimes(header)
            && (header.Has("trial_type") || (BidsSidecars.IsEventsFile(path) && header.Has(LabelColumns)))
            && !header.Has(Table.RecordingColumns);
        bool mayBe = BidsSidecars.IsEventsFile(path) || ScoringText.Of(head).Contains("trial", StringComparison.OrdinalIgnoreCase);
        using var table = mayBe ? Table.TryOpen(path, options, IsHeader) : null;
        if (table is null)
        {
            return null;
        }

        var header = table.Header;
        var levels = BidsSidecars.Levels(path);
        var given = new StageLabels(options.Labels);
        int[] labelColumns = [.. LabelColumns.Select(name => header.Find(name)).Where(column => column != Header.Absent)];
        int stageColumn = header.Find(
            Glossary
                .Columns["stage"]
                .Prepend("stage")
                .Concat(BidsStages.Columns(path, header))
                .Except(LabelColumns, StringComparer.OrdinalIgnoreCase)
        );
        var stages = stageColumn == Header.Absent ? null : BidsStages.LabelsOf(table, stageColumn);
        bool IsKnown(string text) => given.Find(text) is not null || ScoringWords.IsKnownBesidesStages(text);

        // The user's meaning of a value wins over the sidecar's, which wins over nothing but a value that has no meaning of its own.
        string Meaning(int column)
        {
            string value = table.Text(column);
            return IsKnown(value) || options.EventLabels.TryFind(value, out _) ? value
                : levels.GetValueOrDefault(header.Names[column])?.GetValueOrDefault(StageLabels.Canonical(value)) is not [_, ..] described
                    ? value
                : ScoringWords.StageDescribed(described) is { } stage ? ScoringWords.LabelOf(stage)
                : described;
        }

        var (onset, lengths) = (header.Require("onset"), new RowLength(table));
        List<Annotation> notes = [];
        while (table.Read())
        {
            double startS =
                table.Number(onset) is { } stated && Math.Abs(stated) < RecordingInfo.MaxDurationS
                    ? stated
                    : throw table.Error(onset, "seconds from the first sample");
            double durationS = lengths.Read(default) ?? 0;
            var texts = labelColumns.Where(column => !Numbers.IsMissing(table.Text(column))).Select(Meaning).ToList();
            string? text = texts.Find(IsKnown) ?? texts.FirstOrDefault();

            // Beside an event, the column of stages only says which stage it fell in.
            bool isEvent = text is not null && given.Find(text) is null && IsKnown(text);
            if (stages is not null && !isEvent && !Numbers.IsMissing(table.Text(stageColumn)))
            {
                text = ScoringWords.LabelOf(stages.Read(table, stageColumn));
            }

            notes.AddRange(text is null ? [] : [new Annotation(startS, durationS, text)]);
            Psg.PsgLimits.CheckAnnotations(path, notes.Count, 0);
        }

        var (name, beside, _) = FolderManifest.Identify(path, null);
        return ScoringText.Opened("bids-events", name, BidsSidecars.Start(path, options) ?? beside, notes, path);
    }
}
