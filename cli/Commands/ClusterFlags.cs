using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Scenarios.Cluster;

namespace SleepBench.Cli.Commands;

internal sealed class ClusterFlags
{
    private readonly Option<string> secretFile = Flags.Text(
        "--secret-file",
        "FILE",
        "Holds the cluster's shared secret; by default SLEEPBENCH_SECRET does."
    );
    private readonly Option<TimeSpan?> deadline = HilCommands.Length(
        "--deadline",
        "Exit with 3 once Redis, or every worker, has been out of reach for this long; by default 30s.",
        5
    );

    public ClusterFlags(
        Command command,
        string description = "Give the work to the workers that this Redis server lists.",
        bool required = false
    )
    {
        Address = Flags.Text("--cluster", "HOST:PORT", description, required);
        Array.ForEach<Option>([Address, secretFile, deadline], command.Add);
    }

    public Option<string> Address { get; }

    public ClusterSettings? Settings(ParseResult parsed, Io io)
    {
        Flags.Together(parsed, (secretFile, Address), (deadline, Address));
        return parsed.GetValue(Address) is { } address
            ? new ClusterSettings(address, parsed.GetValue(secretFile))
            {
                Deadline = parsed.GetValue(deadline) ?? ClusterSettings.UsualDeadline,
                Warn = io.Warn,
            }
            : null;
    }

    public Caller? Caller(ParseResult parsed, Io io, string output) =>
        Settings(parsed, io) is { } settings ? new Caller(settings, output) : null;
}
