using System.CommandLine;
using System.CommandLine.Completions;
using System.CommandLine.Parsing;
using SleepBench.Engine;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Metrics;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Running;

namespace SleepBench.Cli.Commands;

/// <summary>Options that several commands share. Their values are read by the same rules as a scenario's.</summary>
internal static class Flags
{
    public static Option<string> Text(string name, string valueName, string description, bool required = false)
    {
        var option = new Option<string>(name)
        {
            HelpName = valueName,
            Description = description,
            Required = required,
        };
        option.Validators.Add(RefuseEmpty);
        return option;
    }

    public static void RefuseEmpty(OptionResult result)
    {
        if (result.Tokens is [{ Value: var text }] && string.IsNullOrWhiteSpace(text))
        {
            result.AddError($"{result.Option.Name}: found an empty value");
        }
    }

    public static Option<T?> Value<T>(string name, string valueName, string description, double min = 0, double max = 0)
        where T : struct =>
        new(name)
        {
            HelpName = valueName,
            Description = description,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result =>
            {
                try
                {
                    return (T)ScalarParser.Parse(result.Tokens[0].Value, typeof(T), new SettingAttribute("", min, max));
                }
                catch (InputException error)
                {
                    result.AddError($"{name}: {error.Message}");
                    return null;
                }
            },
        };

    public static Option<string> Out(string byDefault = RunWriter.DefaultFolder, bool isHeld = true) => new OutOption(byDefault, isHeld);

    public static Option<long?> Seed() => Value<long>("--seed", "N", "Use this seed in place of the scenario's.", 0, 1e15);

    public static Option<int?> Jobs() =>
        Value<int>(
            "--jobs",
            "N",
            "How many recordings to work on at once; by default one for each core. Results do not depend on it.",
            1,
            1024
        );

    public static Option<string> Detector() =>
        CompletingDetectors(
            Text(
                "--detector",
                "COMMAND|FILE|NAME",
                "Judge this in place of the scenarios' detector: a command such as 'python3 mine.py {input:csv} {output}', "
                    + "a YAML file with one detector, or a built-in one."
            )
        );

    public static Option<string> CompletingDetectors(Option<string> option)
    {
        option.CompletionSources.Add(context => WhileTyping(context, () => DetectorCatalog.All.Select(kind => kind.Name)));
        return option;
    }

    public static Option<bool> Fresh() => new("--fresh") { Description = "Do not resume a run that was stopped." };

    public static Metric Metric(string name) =>
        MetricCatalog.Find(name) ?? throw new InputException(Words.Unknown("metric", name, MetricCatalog.All.Select(known => known.Name)));

    public static bool Has(ParseResult parsed, Option option) => parsed.GetResult(option) is { Implicit: false };

    /// <summary>Refuses the first of a pair without the second.</summary>
    public static void Together(ParseResult parsed, params (Option Flag, Option Needs)[] pairs) =>
        Refuse(
            pairs
                .Where(pair => Has(parsed, pair.Flag) && !Has(parsed, pair.Needs))
                .Select(pair => $"{pair.Flag.Name} needs {pair.Needs.Name}")
        );

    public static void Apart(ParseResult parsed, params (Option One, Option Other)[] pairs) =>
        Refuse(
            pairs
                .Where(pair => Has(parsed, pair.One) && Has(parsed, pair.Other))
                .Select(pair => $"{pair.One.Name} cannot go with {pair.Other.Name}")
        );

    // The help asks for completions too, and would list them all.
    private static IEnumerable<string> WhileTyping(CompletionContext context, Func<IEnumerable<string>> words) =>
        context is TextCompletionContext ? words() : [];

    private static void Refuse(IEnumerable<string> problems)
    {
        if (problems.FirstOrDefault() is { } problem)
        {
            throw new InputException(problem);
        }
    }

    public static Option<bool> Json() => new("--json") { Description = "Print one JSON object." };

    public static Argument<string> OneScenario()
    {
        var file = new Argument<string>("FILE") { Description = "A scenario file, or a shipped scenario such as smoke/one-night." };
        file.CompletionSources.Add(context => WhileTyping(context, () => ShippedSuites.Scenarios));
        return file;
    }

    /// <summary>A list of paths would take a misspelt flag for one of them, and report a missing file.</summary>
    public static Argument<string[]> Targets(ArgumentArity arity)
    {
        var targets = new Argument<string[]>("SUITE|FILE|DIR")
        {
            Description = "Shipped suites or scenarios (see 'sleepbench list'), scenario files, or folders of them.",
            Arity = arity,
        };
        targets.CompletionSources.Add(context =>
            WhileTyping(context, () => context.WordToComplete.Contains('/') ? ShippedSuites.Scenarios : ShippedSuites.Suites)
        );
        targets.Validators.Add(result =>
        {
            if (result.Tokens.FirstOrDefault(token => token.Value.StartsWith("--", StringComparison.Ordinal)) is { } flag)
            {
                result.AddError(
                    Words.Unknown(
                        "option",
                        flag.Value,
                        ((System.CommandLine.Parsing.CommandResult)result.Parent!).Command.Options.Select(option => option.Name)
                    )
                );
            }
        });
        return targets;
    }
}
