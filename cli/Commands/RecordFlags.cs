using System.CommandLine;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Running;

namespace SleepBench.Cli.Commands;

/// <summary>The flags that put a run on the record.</summary>
internal sealed class RecordFlags
{
    private readonly Option<string[]> fields = new("--field")
    {
        HelpName = "KEY=VALUE",
        Description = "Something of your own for the record, such as commit=3f2a; may be repeated.",
    };
    private readonly Option<string> requirements = Flags.Text(
        "--requirements",
        "FILE",
        "A table of all requirements, to show those that no gate tests."
    );

    public RecordFlags(Command command) => Array.ForEach<Option>([Label, fields, requirements, Waivers], command.Add);

    public Option<string> Label { get; } =
        Flags.Text("--label", "BUILD", "The build that is being tested, for the record and the history.");

    public Option<string> Waivers { get; } =
        Flags.Text("--waivers", "FILE", "Excuse the gates that this file names, within its bounds and dates.");

    /// <summary>Those that only one whole run has a place for.</summary>
    public IEnumerable<Option> OfOneRun => [Label, fields, requirements];

    public RunTerms From(ParseResult parsed)
    {
        OrderedDictionary<string, string> own = [];
        foreach (string field in parsed.GetValue(fields) ?? [])
        {
            if (field.Split('=', 2, StringSplitOptions.TrimEntries) is not [[_, ..] key, var value] || !own.TryAdd(key, value))
            {
                throw new InputException($"--field: found {Words.Quote(field)}, expected KEY=VALUE, and each key once");
            }
        }

        return new RunTerms
        {
            Label = parsed.GetValue(Label),
            Fields = own,
            WaiversFile = parsed.GetValue(Waivers),
            RequirementsFile = parsed.GetValue(requirements),
        };
    }
}
