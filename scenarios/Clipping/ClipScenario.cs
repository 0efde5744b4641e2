using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Metrics;
using SleepBench.Scenarios.Detectors;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Outside;
using SleepBench.Scenarios.Running;
using SleepBench.Scenarios.Settings;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace SleepBench.Scenarios.Clipping;

/// <summary>The scenario that runs a clip. Only its detector may lie outside the clip's folder, so the folder can be sent away.</summary>
internal static class ClipScenario
{
    private static readonly string[] KeysOfTheExam = ["analysis", "screening", "allow_training_people"];

    public static string Text(ClipFiles clip, string folder)
    {
        var (night, plan, scenario) = (clip.Night, clip.Plan, clip.Night.Of.Scenario);
        string range = $"{Whereabouts.Clock(plan.Scored.StartS)} to {Whereabouts.Clock(plan.Scored.EndS)}";
        var yaml = new YamlMappingNode
        {
            { "name", Quoted($"{scenario.Name}-clip") },
            {
                "description",
                Quoted(
                    Invariant($"{night.Listed.Name} of {scenario.Name}, seed {night.Of.Listed.Seed}, from {range}. ")
                        + Invariant($"Second 0 of this clip is second {plan.Signals.StartS} of that night.")
                )
            },
            { "recordings", new YamlSequenceNode(Recording(clip)) },
        };
        foreach (string key in KeysOfTheExam.Where(key => scenario.Yaml.Find(key) is YamlScalarNode or YamlMappingNode))
        {
            yaml.Put(key, scenario.Yaml.Find(key)!.Copy());
        }

        // Which time is scored must not change with the sensors that are left, or with the clip's length.
        yaml.Set("analysis.window", Words.Of(night.Exam.Rules.IsInBed ? ScoringWindow.InBed : ScoringWindow.Whole));
        var detectors = scenario.Settings.Detectors.Where(entry =>
            (plan.Gate?.Gate.Detector ?? entry.Identity.Name) == entry.Identity.Name
        );
        if (!clip.HoldsFindings && detectors.Select(entry => Definition(scenario, entry)).ToList() is [_, ..] defined)
        {
            yaml.Put("detectors", new YamlSequenceNode(defined.Select(one => one.Node)));
            if (defined.Select(one => one.Folder).OfType<string>().FirstOrDefault() is { } home)
            {
                yaml.Put("detectors_from", Quoted(Path.GetRelativePath(folder, Path.Combine(home, ".")).Replace('\\', '/')));
            }
        }

        if (plan.Gate is not null)
        {
            yaml.Put("gates", new YamlSequenceNode(GateOf(clip, plan.Gate)));
        }

        return yaml.Text();
    }

    private static YamlScalarNode Quoted(string text) => new(text) { Style = ScalarStyle.DoubleQuoted };

    private static YamlMappingNode Recording(ClipFiles clip)
    {
        var recording = new YamlMappingNode { { "reference", NightFolder.Truth }, { "subject", Quoted(clip.Night.Listed.Subject) } };
        if (clip.HoldsFindings || clip.Signals is null)
        {
            recording.Put("findings", ClipFiles.FindingsFolder);
            return recording;
        }

        recording.Put("signals", ".");

        // A wrong clock goes with the signals' start. A recording that has no clock has no start to carry it.
        var (device, truth) = (clip.Signals.Info.Clock, clip.Night.Trial.Info.Clock.From(clip.Plan.Signals.StartS));
        double shiftS = clip.Night.Trial.ShiftS + (device.Kind == ClockKind.Elapsed ? (device.Start - truth.Start).TotalSeconds : 0);
        if (shiftS != 0)
        {
            recording.Put("shift", Durations.Format(shiftS));
        }

        return recording;
    }

    private static YamlMappingNode GateOf(ClipFiles clip, ClipGate own)
    {
        var yaml = new YamlMappingNode { { "metric", own.Gate.Metric } };
        foreach (var (key, limit) in new[] { ("min", own.Gate.Min), ("max", own.Gate.Max), ("min_coverage", own.Gate.MinCoverage) })
        {
            if (limit is not null)
            {
                yaml.Put(key, Invariant($"{limit}"));
            }
        }

        if (own.Gate.Requirement is [_, ..] requirements)
        {
            yaml.Put("requirement", requirements is [var only] ? Quoted(only) : new YamlSequenceNode(requirements.Select(Quoted)));
        }

        // The truth has the beats of the lead-in too, but no stages there.
        if (own.Metric.Reads == FindingsTable.Beats && clip.Night.Exam.Reference.Hypnogram is not null)
        {
            yaml.Put("where", new YamlMappingNode("stage", new YamlSequenceNode("wake", "sleep")));
            yaml.Put("min_slice", "0s");
        }

        return yaml;
    }

    /// <summary>A detector as a scenario lists it, and the folder that its paths start from, if it may have any.</summary>
    private static (YamlNode Node, string? Folder) Definition(Scenario scenario, DetectorEntry entry)
    {
        if (entry.Detector is CommandDetector program)
        {
            var command = new YamlMappingNode
            {
                { "name", Quoted(entry.Identity.Name) },
                {
                    "command",
                    new YamlSequenceNode(program.Command.Select(Quoted)) { Style = YamlDotNet.Core.Events.SequenceStyle.Flow }
                },
                { program.Live ? "live" : "format", program.Live ? "true" : Words.Of(program.Format) },
                { "timeout", Durations.Format(program.Timeout.TotalSeconds) },
            };
            if (program.Live)
            {
                command.Put("step", Durations.Format(program.Step.TotalSeconds));
                command.Put("step_timeout", Durations.Format(program.StepTimeout.TotalSeconds));
            }

            return (command, program.Folder);
        }

        var (node, folder) =
            entry.File is { } file ? (YamlFile.Parse(InputFile.HeadText(file, YamlFile.MaxChars), file), Path.GetDirectoryName(file))
            : scenario.ChosenDetector is { } name ? (name, null)
            : (scenario.Yaml.Find("detectors").Items()[scenario.Settings.Detectors.ToList().IndexOf(entry)], scenario.DetectorFolder);
        return (node.Copy(), (node as YamlMappingNode)?.Find("options") is null ? null : folder);
    }
}
