using System.Text;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>The nights of a table of totals. A reference takes the row of its name, or else its person's of that night.</summary>
internal sealed class TotalsNights : INightList
{
    private readonly string path;
    private readonly ReadOptions options;
    private readonly Dictionary<string, TotalsNight> nights;
    private readonly ILookup<string, StagedRecording> bySubject;

    public TotalsNights(string path, ReadOptions options)
    {
        (this.path, this.options) = (path, options);
        var rows = TotalsTable.Read(path, options);
        nights = rows.ToDictionary(row => row.Anchor.Name);
        bySubject = rows.ToLookup(row => row.Anchor.Subject, row => row.Anchor);
        Names = rows.ConvertAll(row => row.Anchor.Name);
        var spellings = bySubject.GroupBy(
            person => Words.Key(Words.Printable(person.Key).Normalize(NormalizationForm.FormKC)),
            person => person.Key
        );
        if (spellings.FirstOrDefault(alike => alike.Count() > 1) is { } twins)
        {
            Warn($"{Words.Some(twins)} are spelled almost alike, and count as different people");
        }
    }

    public static FileFormat Format { get; } =
        new(probe => TotalsTable.HasOnlyTotals(probe.Path, probe.Options) ? new Content(probe) : null) { IsTable = true };

    public IReadOnlyList<string> Names { get; }

    public bool Has(string name) => nights.ContainsKey(name);

    // Rows that name nobody are one person's.
    public StagedRecording AnchorOf(string name) =>
        nights[name].Anchor is { Subject: "", Name: not "" } unnamed
            ? unnamed with
            {
                Subject = FileNames.Stem(path),
            }
            : nights[name].Anchor;

    public Findings For(string name, StagedRecording anchor) =>
        nights.TryGetValue(name, out var night)
            ? new Findings { Totals = night.Totals }
            : new Findings { IsAbsent = true, Notes = ["the table of totals does not have this night"] };

    public string? Choose(StagedRecording anchor, string? subject, IEnumerable<string> aliases)
    {
        List<string> names = [.. aliases.Prepend(anchor.Name).Where(name => name.Length > 0)];
        string person = subject ?? anchor.Subject;
        bool MayBe(StagedRecording row) => subject is null || row.Subject == subject || row.Subject == row.Name || row.Subject.Length == 0;
        if (names.Select(nights.GetValueOrDefault).FirstOrDefault(row => row is not null && MayBe(row.Anchor))?.Anchor is { } named)
        {
            if (IsDated(anchor) && IsDated(named) && SharedS(anchor, named, options with { Warn = _ => { } }) <= 0)
            {
                Warn($"paired {Words.Quote(named.Name)} by its name, though its date is not the reference's");
            }

            return named.Name;
        }

        // Another person's night has the same date, so dates choose among all rows only for a reference that names nobody.
        var own = names.Prepend(person).Append("").Select(name => bySubject[name].ToList()).FirstOrDefault(rows => rows.Count > 0);
        var rows = own ?? (subject is null && anchor.Name.Length == 0 ? [.. nights.Values.Select(night => night.Anchor)] : []);
        if (!IsDated(anchor) || !rows.Exists(IsDated))
        {
            bool isWholePerson = anchor.Name.Length == 0 || anchor.Name == person;
            return rows is [var only] && (isWholePerson || only.Name.Length == 0) ? only.Name
                : rows.Count == 0 || !isWholePerson ? null
                : throw new InputException(
                    path,
                    $"found the nights {Words.Some(rows.Select(row => row.Name), 3)}, "
                        + "expected one named as the reference is, or dates on both sides"
                );
        }

        var quiet = options with { Warn = _ => { } };
        var sameNight = rows.FindAll(row => IsDated(row) && SharedS(anchor, row, quiet) > 0);
        if (sameNight.DistinctBy(row => row.Subject).Count() > 1)
        {
            throw new InputException(
                path,
                $"found {Words.Some(sameNight.Select(row => row.Name), 3)} on the reference's night, "
                    + "expected one; say whose it is with 'subject'"
            );
        }

        var best = sameNight.MaxBy(row => (SharedS(anchor, row, options), nights[row.Name].Totals.TotalSleepMin));
        if (best is not null && (own is null || sameNight.Count > 1 || HasOnlyADate(best) != HasOnlyADate(anchor)))
        {
            Warn(
                own is null ? $"paired {Words.Quote(best.Name)} with the reference by its date alone"
                : sameNight.Count > 1 ? $"took {Words.Quote(best.Name)} of the {sameNight.Count} rows that fall in one night"
                : "a date with no time is the evening on which the night began, or in a column named wake_date its morning"
            );
        }

        return best?.Name;
    }

    private static bool IsDated(StagedRecording night) => night.Clock is { Kind: >= ClockKind.Local };

    private static bool HasOnlyADate(StagedRecording night) => night.Hypnogram.Spans.Count == 0;

    // Where either side has only a date, being on the same noon-to-noon day is all that can be shared.
    private double SharedS(StagedRecording anchor, StagedRecording row, ReadOptions reading) =>
        HasOnlyADate(anchor) || HasOnlyADate(row)
            ? (NightOf(anchor) == NightOf(row) ? 1 : 0)
            : anchor.Hypnogram.Extent.OverlapS(row.Hypnogram.Extent.Shift(StagePairing.SecondsBetween(anchor.Clock!, row.Clock!, reading)));

    private DateOnly NightOf(StagedRecording night) =>
        (
            options.TimeZone is { } zone && night.Clock!.Kind == ClockKind.WithOffset
                ? WallClock.InZone(night.Clock.Start, zone, night.Hypnogram.Extent.EndS)
                : night.Clock!
        ).NightOf(night.Hypnogram.Extent.MiddleS);

    private void Warn(string message) => options.Warn($"{options.NameOf(path)}: {message}");

    private sealed class Content(FileProbe probe) : NightsContent(probe)
    {
        public override INightList Nights() => new TotalsNights(Probe.Path, Probe.Options);

        public override FileSummary Summarise() => FileSummary.Total("totals", [], Summaries(Nights()));
    }
}
