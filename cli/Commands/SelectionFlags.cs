using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Scenarios;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Cli.Commands;

/// <summary>The arguments that choose scenarios and their detector.</summary>
internal sealed class SelectionFlags
{
    private readonly Argument<string[]> targets = Flags.Targets(ArgumentArity.ZeroOrMore);
    private readonly Option<string[]> tags = new("--tag")
    {
        HelpName = "TAG",
        Description = "Only scenarios with this tag; repeated, with all of them.",
    };

    private readonly Option<string[]> skipped = new("--skip-tag")
    {
        HelpName = "TAG",
        Description = "Leave out scenarios with this tag; may be repeated.",
    };

    private readonly Option<string[]> names = new("--only")
    {
        HelpName = "TEXT",
        Description = "Only scenarios whose name holds this; may be repeated.",
    };

    private readonly Option<int?> edition = Flags.Value<int>(
        "--edition",
        "N",
        "The edition of the simulator, for scenarios that name none.",
        Editions.First,
        Editions.Newest
    );

    private readonly Option<bool> causality = new("--causality")
    {
        Description = "Also run each detector on nights that are cut short, and report how far it looks ahead.",
    };

    public SelectionFlags(Command command)
    {
        command.Add(targets);
        Array.ForEach<Option>([Detector, tags, skipped, names, edition, causality], command.Add);
    }

    public Option<string> Detector { get; } = Flags.Detector();

    public Selection From(ParseResult parsed, Io io)
    {
        string[] named = parsed.GetValue(targets) ?? [];
        if (named.Length == 0)
        {
            io.Warn("no scenario was named, so this runs the shipped smoke suite, which tests only SleepBench's own detectors");
        }

        return new Selection([.. named.DefaultIfEmpty("smoke")])
        {
            Tags = parsed.GetValue(tags) ?? [],
            SkippedTags = parsed.GetValue(skipped) ?? [],
            Names = parsed.GetValue(names) ?? [],
            Edition = parsed.GetValue(edition),
            Detector = parsed.GetValue(Detector),
            Causality = parsed.GetValue(causality),
        };
    }
}
