using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Detectors;
using SleepBench.Scenarios.Files;
using SleepBench.Simulator;
using SleepBench.Simulator.Parameters;
using YamlDotNet.RepresentationModel;

namespace SleepBench.Scenarios;

/// <summary>A scenario that has been read and checked.</summary>
public sealed class Scenario
{
    private static readonly string[] NotOfTheNights =
    [
        "name",
        "description",
        "about",
        "participants",
        "exclusions",
        "tags",
        "seed",
        "edition",
        "detectors",
        "gates",
        "causality",
        "causality_cuts",
        "allow_training_people",
        "recordings",
        "replay",
        "analysis",
        "screening",
        "event_labels",
        "paths_from",
        "detectors_from",
    ];

    private IReadOnlyList<DetectorEntry>? judged;

    internal Scenario(ScenarioText source, IReadOnlyDictionary<string, IDetector>? detectors = null)
    {
        var fragments = new Fragments();
        var root = fragments.Resolve(source);
        string Moved(string folder, string key) =>
            (root as YamlMappingNode)?.Find(key) is YamlScalarNode { Value: { } from } && !from.Contains('\0')
                ? Path.Combine(folder, from)
                : folder;
        Folder = Moved(source.Folder, "paths_from");
        DetectorFolder = Moved(Folder, "detectors_from");
        var binder = new SettingsBinder(source.Target, DetectorFolder, detectors ?? new Dictionary<string, IDetector>())
        {
            FileOf = fragments.FileOf,
        };
        var written = binder.Bind(root);
        var checks = new ScenarioChecks(written, binder, Folder);
        Settings = checks.Checked();
        Warnings = checks.Warnings;
        Target = source.Target;
        Yaml = (YamlMappingNode)root;
        Plan = new SimulationPlan(checks.Clock(), Settings.Duration.TotalSeconds)
        {
            Edition = Settings.Edition,
            Sleeper = Settings.Sleeper,
            Partner = Settings.Partner,
            Environment = Settings.Environment,
            Bed = Settings.Bed,
            Wearable = Settings.Wearable,
            HypopneaRule = Settings.HypopneaRule,
            Sensors = Settings.Sensors,
            Faults = Settings.Faults,
            Script = Settings.Script,
            PsgScorers = Settings.PsgScorers,
        };
        SetsDuration = binder.IsSet(written, nameof(written.Duration));
    }

    /// <summary>Its <c>name</c> key.</summary>
    public string Name => Settings.Name;

    internal ScenarioSettings Settings { get; private set; }

    /// <summary>With its fragments laid in.</summary>
    internal YamlMappingNode Yaml { get; }

    /// <summary>The words of <c>--detector</c>, if that took the place of its own detectors.</summary>
    internal string? ChosenDetector { get; private set; }

    /// <summary>The edition that a baseline or a flag gave it, in place of the newest.</summary>
    internal int? ChosenEdition { get; private set; }

    /// <summary>The keys that decide its signals. The first edition adds nothing, as results from before editions have it so.</summary>
    internal string Conditions
    {
        get
        {
            var yaml = (YamlMappingNode)Yaml.Copy();
            Array.ForEach(NotOfTheNights, key => yaml.Take(key));
            bool isAsFirst = Settings.Edition == Editions.First || Settings.Recordings.Count > 0;
            return yaml.Canonical() + (isAsFirst ? "" : Invariant($"edition {Settings.Edition}"));
        }
    }

    /// <summary>A copy of its keys, to be read with <see cref="Folder"/> as its own folder.</summary>
    internal YamlMappingNode Unplaced
    {
        get
        {
            var yaml = (YamlMappingNode)Yaml.Copy();
            yaml.Take("paths_from");
            return yaml;
        }
    }

    internal SimulationPlan Plan { get; }

    internal IReadOnlyList<string> Warnings { get; }

    /// <summary>What to give <c>sleepbench run</c> to run it alone.</summary>
    internal string Target { get; }

    internal string Folder { get; }

    /// <summary>Where its detectors' paths start, and its commands run.</summary>
    internal string DetectorFolder { get; }

    /// <summary>Without it, a replay lasts as long as its recording.</summary>
    internal bool SetsDuration { get; }

    /// <summary>The number of recordings, where that is known without reading files.</summary>
    internal int? KnownCount => Settings.Recordings.Count + Settings.Replay.Count > 0 ? null : Settings.Subjects * Settings.Nights;

    /// <summary>
    /// Loads a shipped suite (<c>smoke</c>), one of its scenarios (<c>smoke/one-night</c>), a file, or every YAML file under a folder.
    /// </summary>
    /// <param name="target">The name or path.</param>
    /// <param name="detectors">Your own detectors. Each takes the place of the entry under <c>detectors:</c> that has its name.</param>
    /// <exception cref="InputException">
    /// A file is invalid, there is none, or no scenario lists one of <paramref name="detectors"/>.
    /// </exception>
    public static IReadOnlyList<Scenario> Load(string target, IReadOnlyDictionary<string, IDetector>? detectors = null) =>
        WithAllUsed(ScenarioTargets.Expand(target).ConvertAll(source => new Scenario(source, detectors)), detectors);

    /// <summary>Reads a scenario from YAML text. Its paths start from the current folder.</summary>
    /// <param name="yaml">The text.</param>
    /// <param name="detectors">As for <see cref="Load"/>.</param>
    /// <exception cref="InputException">The text is invalid, or does not list one of <paramref name="detectors"/>.</exception>
    public static Scenario Parse(string yaml, IReadOnlyDictionary<string, IDetector>? detectors = null) =>
        WithAllUsed([new Scenario(new ScenarioText("scenario.yaml", "", () => yaml), detectors)], detectors)[0];

    internal static Scenario LoadOne(string target) =>
        Load(target) switch
        {
            [var only] => only,
            var several => throw new InputException(
                $"{target} holds several scenarios; name one of {Words.Some(several.Select(one => one.Target))}"
            ),
        };

    /// <summary>What a run stores of it. The edition is named, so that a later release makes the same nights.</summary>
    internal Reports.ScenarioRecipe Recipe(string? rigDetector)
    {
        var yaml = Unplaced;
        if (Settings.Recordings.Count == 0)
        {
            yaml.Put("edition", Invariant($"{Settings.Edition}"));
        }

        return new(yaml.Text(), Path.GetFullPath(Path.Combine(Folder, ".")), ChosenDetector, Environment.CurrentDirectory, rigDetector)
        {
            IsUnrepeatable = rigDetector is not null && Settings.Mitigation is not null,
        };
    }

    /// <summary>The same nights with other detectors, each under the gates of its first gated one.</summary>
    internal Scenario Judging(IReadOnlyList<DetectorEntry> detectors, string? chosenAs)
    {
        if (Settings.Mitigation is not null || Settings.DeviceNames.Count > 0)
        {
            throw new InputException(
                Target,
                Settings.Mitigation is null
                    ? "it judges a device's finished findings, so there is no detector to replace"
                    : "it closes a loop with the built-in bed detector, so it cannot take another; a rig can close it with your hub"
            );
        }

        var gates = Settings.Gates.Where(gate => gate.Detector == Settings.Gates[0].Detector).ToList();
        var copy = (Scenario)MemberwiseClone();
        (copy.judged, copy.ChosenDetector) = (detectors, chosenAs);

        copy.Settings = Settings with
        {
            Detectors = detectors,
            Gates = [.. detectors.SelectMany(entry => gates.Select(gate => gate with { Detector = entry.Identity.Name }))],
        };
        return copy;
    }

    internal Scenario Edited(Action<YamlMappingNode> edit)
    {
        var yaml = Unplaced;
        edit(yaml);
        return WithOwnDetectors(new Scenario(new ScenarioText(Target, Folder, yaml.Text)));
    }

    /// <summary>In this edition of the simulator, unless it names its own or simulates nothing.</summary>
    internal Scenario WithDefaultEdition(int edition)
    {
        if (edition == Settings.Edition || Yaml.Find("edition") is not null || Settings.Recordings.Count > 0)
        {
            return this;
        }

        var changed = WithEdition(edition);
        changed.ChosenEdition = edition;
        return changed;
    }

    internal Scenario WithCausality()
    {
        var changed = Edited(yaml => yaml.Put("causality", "true"));
        changed.ChosenEdition = ChosenEdition;
        return changed;
    }

    internal Scenario WithEdition(int edition) => Edited(yaml => yaml.Put("edition", Invariant($"{edition}")));

    /// <summary>With the detectors that its file lists.</summary>
    internal Scenario AsWritten() => new(new ScenarioText(Target, Folder, Unplaced.Text));

    /// <summary>A saved copy of it, read back.</summary>
    internal Scenario From(string path) => WithOwnDetectors(LoadOne(path));

    private Scenario WithOwnDetectors(Scenario other) => judged is null ? other : other.Judging(judged, ChosenDetector);

    // A misspelt name would leave the built-in detector to pass in place of the caller's.
    private static List<Scenario> WithAllUsed(List<Scenario> scenarios, IReadOnlyDictionary<string, IDetector>? detectors)
    {
        var listed = scenarios.SelectMany(scenario => scenario.Settings.Detectors).Select(entry => entry.Identity.Name).Distinct().ToList();
        return detectors?.Keys.Except(listed).FirstOrDefault() is { } unused
            ? throw new InputException("no scenario would run your detector: " + Words.Unknown("detector", unused, listed))
            : scenarios;
    }
}
