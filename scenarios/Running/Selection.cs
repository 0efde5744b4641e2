using System.Text.RegularExpressions;
using SleepBench.Engine;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios.Detectors;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Outside;

namespace SleepBench.Scenarios;

/// <summary>Which scenarios a command line asks for, and for which detector.</summary>
internal sealed partial record Selection(IReadOnlyList<string> Targets)
{
    private const string LivePrefix = "live:";

    /// <summary>A scenario needs all of these.</summary>
    public IReadOnlyList<string> Tags { get; init; } = [];

    public IReadOnlyList<string> SkippedTags { get; init; } = [];

    /// <summary>Parts of names, of which a scenario needs one.</summary>
    public IReadOnlyList<string> Names { get; init; } = [];

    /// <summary>A built-in detector, a YAML file with one entry of <c>detectors</c>, or a command line.</summary>
    public string? Detector { get; init; }

    /// <summary>Of the simulator, for the scenarios that name none.</summary>
    public int? Edition { get; init; }

    /// <summary>Whether every scenario makes the causality check.</summary>
    public bool Causality { get; init; }

    /// <summary>The names of the targets' scenarios, before any filter.</summary>
    public List<string> AllNames() => [.. Targets.SelectMany(target => Scenario.Load(target)).Select(scenario => scenario.Name)];

    /// <summary>The words that choose the same again, for a shell.</summary>
    public string Arguments() =>
        string.Join(
            ' ',
            [
                .. Targets.Select(Shell.Word),
                .. Shell.Flag("--tag", Tags),
                .. Shell.Flag("--skip-tag", SkippedTags),
                .. Shell.Flag("--only", Names),
                .. Shell.Flag("--edition", Edition is null ? null : Invariant($"{Edition}")),
                .. Shell.Flag("--detector", Detector),
                .. Causality ? ["--causality"] : Array.Empty<string>(),
            ]
        );

    public List<Scenario> Load()
    {
        var all = Targets.SelectMany(target => Scenario.Load(target)).ToList();

        // A misspelt filter must not quietly run another set.
        if (Tags.Concat(SkippedTags).FirstOrDefault(tag => !all.Exists(scenario => Has(scenario, tag))) is { } unknown)
        {
            throw new InputException(Words.Unknown("tag", unknown, all.SelectMany(scenario => scenario.Settings.Tags).Distinct()));
        }

        if (Names.FirstOrDefault(part => !all.Exists(scenario => IsNamed(scenario, part))) is { } absent)
        {
            throw new InputException(Words.Unknown("scenario", absent, all.Select(scenario => scenario.Name)));
        }

        var chosen = all.FindAll(Passes);
        chosen = Edition is { } edition ? chosen.ConvertAll(scenario => scenario.WithDefaultEdition(edition)) : chosen;
        chosen = Causality ? chosen.ConvertAll(scenario => scenario.WithCausality()) : chosen;
        return WithDetector(chosen);
    }

    /// <summary>The scenarios of the targets that the filters leave out. Without a filter nothing is read.</summary>
    public List<Scenario> LeftOut() =>
        Tags.Count + SkippedTags.Count + Names.Count == 0
            ? []
            : WithDetector([.. Targets.SelectMany(target => Scenario.Load(target)).Where(scenario => !Passes(scenario))]);

    /// <summary>Reads the words of <c>--detector</c>, as they were typed in a folder. Only a built-in one takes options.</summary>
    public static DetectorEntry ParseDetector(string text, string folder, params string[] options)
    {
        bool isLive = text.StartsWith(LivePrefix, StringComparison.OrdinalIgnoreCase);
        bool isAName = !(isLive || text.Contains(' ', StringComparison.Ordinal) || ScenarioTargets.IsYaml(text));
        if (isAName || DetectorCatalog.Find(text) is not null)
        {
            return DetectorOptions.Parse(text, options);
        }

        if (options.Length > 0)
        {
            throw new InputException("--option is for a built-in detector's name; put the options in the command or its file");
        }

        if (!isLive && ScenarioTargets.IsYaml(text) && !text.Contains("{input", StringComparison.Ordinal))
        {
            string file = Path.Combine(folder, text);
            return new SettingsBinder(file, Path.GetDirectoryName(file) ?? "", new Dictionary<string, IDetector>()).BindDetector(
                YamlFile.Parse(InputFile.HeadText(file, YamlFile.MaxChars + 1), file)
            ) with
            {
                File = file,
            };
        }

        var command = new CommandDetector
        {
            Folder = folder,
            Live = isLive,
            Format = InputAs().Match(text) is { Success: true } asked
                ? (SignalFormat)ScalarParser.Parse(asked.Groups[1].Value, typeof(SignalFormat), new SettingAttribute(""))
                : default,
            Command =
            [
                .. Word()
                    .Matches(InputAs().Replace(text[(isLive ? LivePrefix.Length : 0)..], "{input}"))
                    .Select(word => word.Groups["word"].Value),
            ],
        };
        return command.Problem is null
            ? DetectorEntry.Of("mine", command)
            : throw new InputException(
                "--detector: a command needs {input} and {output}, as in 'python3 detect.py {input} {output}'. "
                    + "A live program has neither, and is named as in 'live:./sleepd'"
            );
    }

    private static bool Has(Scenario scenario, string tag) => scenario.Settings.Tags.Any(own => Words.Key(own) == Words.Key(tag));

    private static bool IsNamed(Scenario scenario, string part) => scenario.Name.Contains(part, StringComparison.OrdinalIgnoreCase);

    private bool Passes(Scenario scenario) =>
        Tags.All(tag => Has(scenario, tag))
        && !SkippedTags.Any(tag => Has(scenario, tag))
        && (Names.Count == 0 || Names.Any(part => IsNamed(scenario, part)));

    private List<Scenario> WithDetector(List<Scenario> scenarios) =>
        Detector is not null && ParseDetector(Detector, "") is var entry
            ? scenarios.ConvertAll(scenario => scenario.Judging([entry], Detector))
            : scenarios;

    [GeneratedRegex(@"\{input:(\w+)\}")]
    private static partial Regex InputAs();

    [GeneratedRegex("\"(?<word>[^\"]*)\"|'(?<word>[^']*)'|(?<word>\\S+)")]
    private static partial Regex Word();
}
