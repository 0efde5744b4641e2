using System.CommandLine;
using SleepBench.Recordings.Storage;

namespace SleepBench.Cli.Commands;

/// <summary>The folder that a command writes to. It is held while the command runs, so that a second writer is refused.</summary>
internal sealed class OutOption : Option<string>
{
    private readonly bool isHeld;

    /// <param name="byDefault">The folder without the flag.</param>
    /// <param name="isHeld">False for a command that holds the folder itself, or only a part of it.</param>
    public OutOption(string byDefault, bool isHeld)
        : base("--out")
    {
        (HelpName, Description, this.isHeld) = ("DIR", "The folder to write to.", isHeld);
        DefaultValueFactory = _ => byDefault;
        Validators.Add(Flags.RefuseEmpty);
    }

    /// <summary>Null if there is nothing to hold.</summary>
    public static IDisposable? Hold(ParseResult parsed) =>
        parsed.CommandResult.Command is var command
        && parsed.Action == command.Action
        && command.Options.OfType<OutOption>().FirstOrDefault() is { isHeld: true } option
            ? StagedOutput.Reserving(parsed.GetValue(option)!)
            : null;
}
