using SleepBench.Recordings;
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
    private const double SameNightH = 12;

    private static readonly string[] ReferenceWords =
    [
        "psg",
        "reference",
        "references",
        "ref",
        "truth",
        "gold",
        "scoring",
        "scorings",
        "expert",
        "manual",
        "consensus",
        "scorer",
        "rater",
        "hum",
    ];

    // Words that every kind of file may have in its path, and that make a poor name for a device.
    private static readonly string[] PlainWords = ["task", "acq", "eeg", "events", "sleep", "stage", "stages", "export", "exports", "data"];

    private readonly FolderSurvey survey;
    private readonly NightNaming naming;

    public Pairing(FolderSurvey survey)
    {
        this.survey = survey;
        var files = survey.Exports.FindAll(one => one.Kind != ExportKind.Participants);
        bool areNamed = files.Exists(one => IsCalledReference(one) && one.HasStages);
        var references = files.FindAll(one => IsCalledReference(one) || (one.Kind == ExportKind.Psg && !(areNamed && one.HasStages)));
        if (references.Count == 0)
        {
            throw new InputException(
                survey.Folder,
                $"found no reference among {Words.Count(files.Count, "readable file")}; "
                    + "expected a PSG scoring, or tables with 'psg' or 'reference' in their paths"
            );
        }

        naming = new NightNaming(references);
        Nights =
        [
            .. references
                .Select(one => (Name: naming.Read(one), File: one))
                .GroupBy(one => (one.Name.PersonKey, one.Name.NightKey))
                .Select(night => new ProposedNight(night.First().Name, [.. night.Select(one => one.File).OrderBy(one => !one.HasStages)]))
                .OrderBy(night => InCountingOrder(night.Name.Person.Concat(night.Name.Night)), StringComparer.Ordinal),
        ];
        var others = files.Except(references).ToList();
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

    private static bool IsCalledReference(Export file) =>
        file.Kind is ExportKind.Findings or ExportKind.Psg
        && file.Tokens.Concat(file.Columns.Take(1).SelectMany(PathToken.OfName)).Any(token => ReferenceWords.Contains(token.Word));

    private static string InCountingOrder(IEnumerable<PathToken> tokens) =>
        string.Join(' ', tokens.Select(token => token.Word + token.Number?.PadLeft(20, '0')));

    private static string NameOf(IEnumerable<string> words) =>
        string.Join('-', words.Where(word => !PlainWords.Contains(word)).Distinct()) is [_, ..] name ? name : "device";

    private static string CommonFolder(IEnumerable<Export> files) =>
        string.Join(
            '/',
            files.Select(one => one.Path.Split('/')[..^1]).Aggregate((common, next) => [.. common.TakeWhile((part, index) => next.ElementAtOrDefault(index) == part)])
        );

    // A tracker's files are named by its vendor, in any way; the words in other files' paths tell devices apart.
    private (ExportKind Kind, string Name) MakerOf(Export file) =>
        (file.Kind, file.Kind == ExportKind.Tracker ? file.Format.Split('-', '+')[0] : NameOf(naming.Read(file).Maker));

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
        var byPerson = files.ToLookup(file => naming.Read(file).PersonKey is [_, ..] key && onlyPerson != "" ? key : onlyPerson);
        var nightsOf = Nights.ToLookup(night => night.Name.PersonKey);
        HashSet<string> used = [];
        List<string?> paths = [];
        foreach (var night in Nights)
        {
            var chosen = Choose(night, [.. byPerson[night.Name.PersonKey]], nightsOf[night.Name.PersonKey].Count());
            string? path = chosen switch
            {
                [var one] => one.Path,
                [{ Kind: ExportKind.Tracker }, ..] => WholeExport(chosen),
                _ => null,
            };
            used.UnionWith(path is null ? [] : chosen.Select(one => one.Path));
            paths.Add(path);
        }

        Unplaced.AddRange(
            byPerson.SelectMany(own =>
                own.Where(file => !used.Contains(file.Path))
                    .Select(file => new Unplaced(
                        file.Path,
                        own.Key is not null && nightsOf.Contains(own.Key)
                            ? "neither its name nor its clock ties it to one night of its subject"
                            : "no reference names its subject"
                    ))
            )
        );
        if (used.Count > 0)
        {
            Devices.Add(new ProposedDevice(Unused(maker.Name), paths) { IsSignals = isSignals });
        }
    }

    private List<Export> Choose(ProposedNight night, List<Export> own, int nightsOfThePerson)
    {
        bool? IsAtItsTime(Export file) => (file.Start - night.Start)?.Duration() is { } apart ? apart.TotalHours < SameNightH : null;
        bool IsNamedForIt(Export file) =>
            naming.Read(file).NightKey is var key
            && (key == night.Name.NightKey || (nightsOfThePerson == 1 && (key == "" || (night.Name.NightKey == "" && own.Count == 1))));

        // A tracker's export holds many nights, and the run takes the one that the reference has. Dates may name either end of a night.
        return own is [{ Kind: ExportKind.Tracker }, ..]
                ? own.FindAll(file => night.Name.Night.Any(token => !token.IsDate) && IsNamedForIt(file)) is [_, ..] its ? its : own
            : own.FindAll(file => IsAtItsTime(file) == true) is [_] timed ? timed
            : own.FindAll(IsNamedForIt);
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
            survey.Exports.Where(one => one.Kind == ExportKind.Tracker && IsInside(one)).Except(files).Any()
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
