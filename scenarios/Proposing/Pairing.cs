using SleepBench.Recordings.Formats.Trackers;
using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Proposing;

/// <summary>A night of a proposed study.</summary>
/// <param name="Name">Who and which night.</param>
/// <param name="References">Those with stages first.</param>
internal sealed record ProposedNight(NightName Name, IReadOnlyList<Export> References)
{
    public DateTime? Start => References.Select(one => one.Start).FirstOrDefault(start => start is not null);
}

/// <summary>What made some of a folder's files.</summary>
/// <param name="Name">What reports will call it.</param>
/// <param name="Paths">Its file for each night, in the nights' order; null where it has none.</param>
internal sealed record ProposedDevice(string Name, IReadOnlyList<string?> Paths)
{
    public string? Column { get; init; }

    public bool IsSignals { get; init; }
}

/// <summary>Pairs a folder's exports with its references, by the people and nights in their paths and then by their clocks.</summary>
internal sealed class Pairing
{
    // Words that every kind of file may have in its path, and that make a poor name for a device.
    private static readonly string[] PlainWords = ["task", "acq", "eeg", "events", "sleep", "stage", "stages", "export", "exports", "data"];

    private readonly FolderSurvey survey;
    private readonly NightNaming naming;
    private ILookup<string, (string Name, string Subject)>? rowsByPerson;

    public Pairing(FolderSurvey survey)
    {
        this.survey = survey;
        var references = ReferenceSearch.In(survey);
        naming = new NightNaming(references);
        Nights =
        [
            .. references
                .Select(one => (Name: naming.Read(one.Tokens), File: one))
                .GroupBy(one => (one.Name.PersonKey, one.Name.NightKey))
                .Select(night => new ProposedNight(
                    night.First().Name,
                    [.. night.Select(one => one.File).OrderBy(one => (!one.HasStages, one.Problem is not null))]
                ))
                .OrderBy(night => InCountingOrder(night.Name.Night.Prepend(night.Name.Person).OfType<PathToken>()), StringComparer.Ordinal),
        ];
        var others = survey.Exports.Where(one => one.Kind != ExportKind.Participants).Except(references).ToList();
        bool hasFindings = others.Exists(one => one.Kind != ExportKind.Signals);
        foreach (var maker in others.GroupBy(MakerOf))
        {
            Place(maker.Key, [.. maker], hasFindings);
        }

        AddColumnsOfTheReferences();
    }

    public IReadOnlyList<ProposedNight> Nights { get; }

    public List<ProposedDevice> Devices { get; } = [];

    public List<Unplaced> Unplaced { get; } = [];

    /// <summary>The folders that stand for all the files in them.</summary>
    public List<string> WholeFolders { get; } = [];

    /// <summary>A table of totals' row for this night, or else any of its person's; null if no table has one.</summary>
    public (string Name, string Subject, bool IsItsOwn)? RowOf(ProposedNight night)
    {
        rowsByPerson ??= survey.Exports.SelectMany(one => one.Rows).ToLookup(row => Named(row.Subject).PersonKey);
        bool IsItsOwn(string name) =>
            night.Name.NightKey.Length > 0 && Named(name).NightKey == night.Name.NightKey && !night.Name.Night.Any(token => token.IsDate);
        return (
            from row in night.Name.PersonKey.Length > 0 ? rowsByPerson[night.Name.PersonKey] : []
            orderby !IsItsOwn(row.Name)
            select ((string, string, bool)?)(row.Name, row.Subject, IsItsOwn(row.Name))
        ).FirstOrDefault();
    }

    private static string InCountingOrder(IEnumerable<PathToken> tokens) =>
        string.Join(' ', tokens.Select(token => token.Word + token.Number?.PadLeft(20, '0')));

    private static string NameOf(IEnumerable<string> words) =>
        string.Join('-', words.Where(word => !PlainWords.Contains(word)).Distinct()) is [_, ..] name ? name : "device";

    private static string CommonFolder(IEnumerable<Export> files) =>
        string.Join(
            '/',
            files
                .Select(one => one.Path.Split('/')[..^1])
                .Aggregate((common, next) => [.. common.TakeWhile((part, index) => next.ElementAtOrDefault(index) == part)])
        );

    // A tracker's files are named by its vendor, in any way; the words in other files' paths tell devices apart.
    private (ExportKind Kind, string Name) MakerOf(Export file) =>
        (file.Kind, file.Kind == ExportKind.Tracker ? file.Format.Split('-', '+')[0] : NameOf(naming.Read(file.Tokens).Maker));

    private NightName Named(string text) => naming.Read(PathToken.Of(text.Replace('/', ' ') + ".row"));

    private void Place((ExportKind Kind, string Name) maker, List<Export> files, bool hasFindings)
    {
        bool isSignals = maker.Kind == ExportKind.Signals;
        if (isSignals && (hasFindings || Devices.Count > 0))
        {
            Unplaced.AddRange(files.Select(one => new Unplaced(one.Path, "signals; to run detectors on them, add a column signals")));
            return;
        }

        // With one person, a file need not say whose it is.
        string? onlyPerson = Nights.Select(night => night.Name.PersonKey).Distinct().ToList() is [var only] ? only : null;
        IEnumerable<string?> Whose(Export file) =>
            onlyPerson == "" ? [""]
            : naming.Read(file.Tokens).PersonKey is [_, ..] key ? [key]
            : file.Rows.Select(row => Named(row.Subject).PersonKey).Where(own => own.Length > 0).Distinct().DefaultIfEmpty(onlyPerson);
        var byPerson = files
            .SelectMany(file => Whose(file).Select(key => (Key: key, File: file)))
            .ToLookup(one => one.Key, one => one.File);
        var nightsOf = Nights.ToLookup(night => night.Name.PersonKey);
        HashSet<string> used = [];
        List<string?> paths = [];
        foreach (var night in Nights)
        {
            var own = byPerson[night.Name.PersonKey].ToList();
            string? whole = own is [{ Kind: ExportKind.Tracker }, _, ..] ? WholeExport(own) : null;
            var chosen = whole is null ? Choose(night, own, nightsOf[night.Name.PersonKey].Count()) : null;
            used.UnionWith((whole is null ? [chosen?.Path] : own.ConvertAll<string?>(one => one.Path)).OfType<string>());
            paths.Add(whole ?? chosen?.Path);
        }

        Unplaced.AddRange(
            byPerson.SelectMany(own =>
                own.Where(file => used.Add(file.Path))
                    .Select(file => new Unplaced(
                        file.Path,
                        own.Key is not null && nightsOf.Contains(own.Key)
                            ? "neither its name nor its clock ties it to one night of its subject"
                            : "no reference names its subject"
                    ))
            )
        );
        if (paths.Exists(path => path is not null))
        {
            Devices.Add(new ProposedDevice(Unused(maker.Name), paths) { IsSignals = isSignals });
        }
    }

    private Export? Choose(ProposedNight night, List<Export> own, int nightsOfThePerson)
    {
        bool IsItsStart(DateTime? start) => FolderSurvey.AreOneNight(start, night.Start) == true;
        bool IsNamedForIt(Export file) =>
            naming.Read(file.Tokens).NightKey is var key
            && (key == night.Name.NightKey || (nightsOfThePerson == 1 && (key == "" || (night.Name.NightKey == "" && own.Count == 1))));

        // These hold many nights, and the run takes the one that the reference has.
        if (own is [{ Kind: ExportKind.Tracker or ExportKind.Totals } all])
        {
            return all;
        }

        // A name's date may be either end of the night, so the clock comes first. Each download of a tracker repeats the nights before.
        var timed = own.FindAll(file =>
            file.Kind == ExportKind.Tracker ? survey.StartsIn(file).Exists(one => IsItsStart(one)) : IsItsStart(file.Start)
        );
        return timed is [var one] ? one
            : (timed.Count > 0 ? timed : own).FindAll(IsNamedForIt) is [var named] ? named
            : timed.Find(file => file.Kind == ExportKind.Tracker);
    }

    /// <summary>The folder that is these files' export and no one else's; null if there is none.</summary>
    private string? WholeExport(List<Export> files)
    {
        string folder = CommonFolder(files);
        bool IsInside(Export one) => folder.Length == 0 || one.Path.StartsWith(folder + '/', StringComparison.Ordinal);
        if (WholeFolders.Contains(folder))
        {
            return folder;
        }

        if (
            files.Exists(file => file.Path.EndsWith(".zip", StringComparison.OrdinalIgnoreCase))
            || survey.Exports.Where(one => one.Kind == ExportKind.Tracker && IsInside(one)).Except(files).Any()
            || TrackerFormats.Recognises(Path.Combine(survey.Folder, folder)) is null
        )
        {
            return null;
        }

        WholeFolders.Add(folder);
        return folder;
    }

    // A scoring by software often stands beside the experts', in the same table.
    private void AddColumnsOfTheReferences()
    {
        foreach (string column in Nights.SelectMany(night => night.References[0].Columns.Skip(1)).Distinct())
        {
            var words = Nights[0].Name.Maker.Concat(PathToken.OfName(column).Select(token => token.Word + token.Number));
            var paths = Nights.Select(night => night.References[0]).Select(file => file.Columns.Contains(column) ? file.Path : null);
            Devices.Add(new ProposedDevice(Unused(NameOf(words)), [.. paths]) { Column = column });
        }
    }

    private string Unused(string name) =>
        Enumerable
            .Range(1, Devices.Count + 1)
            .Select(count => count == 1 ? name : Invariant($"{name}-{count}"))
            .First(free => !Devices.Exists(device => Words.Key(device.Name) == Words.Key(free)));
}
