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
    private readonly Option<string> tls = Flags.Text(
        "--tls",
        "DIR",
        "This machine's folder from 'sleepbench certificates'. Every connection then uses TLS, and no secret is needed."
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
        Array.ForEach<Option>([Address, tls, secretFile, deadline], command.Add);
    }

    public Option<string> Address { get; }

    public static ClusterFlags ForTraining(Command command) =>
        new(command, "Have the workers that this Redis server lists simulate the nights.");

    public ClusterSettings? Settings(ParseResult parsed, Io io, Role role)
    {
        Flags.Together(parsed, (tls, Address), (secretFile, Address), (deadline, Address));
        var credentials = parsed.GetValue(tls) is { } folder ? Credentials.Read(folder, role, io.Warn) : null;
        return parsed.GetValue(Address) is { } address
            ? new ClusterSettings(address, parsed.GetValue(secretFile), credentials)
            {
                Deadline = parsed.GetValue(deadline) ?? ClusterSettings.UsualDeadline,
                Warn = io.Warn,
            }
            : null;
    }

    public Caller? Caller(ParseResult parsed, Io io, string output) =>
        Settings(parsed, io, Role.Caller) is { } settings ? new Caller(settings, output) : null;
}
