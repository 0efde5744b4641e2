using System.CommandLine;
using System.Net;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Cluster;

namespace SleepBench.Cli.Commands;

internal static class WorkerCommand
{
    public static Command Create(Io io)
    {
        var listen = Flags.Text("--listen", "IP", "The address at which the others reach this machine; by default 127.0.0.1.");
        var port = Flags.Value<int>("--port", "N", "Listen on this port and the next; by default on any two.", 1, 65_534);
        var jobs = Flags.Jobs();
        var commands = new Option<bool>("--allow-commands") { Description = "Let callers run any program here." };
        var command = new Command("worker", "Work on recordings for commands that are given --cluster, until it is stopped.");
        var cluster = new ClusterFlags(command, "The Redis server that lists the cluster's workers.", required: true);
        Array.ForEach<Option>([listen, port, jobs, commands], command.Add);
        command.SetAction(parsed =>
        {
            var worker = new Worker(cluster.Settings(parsed, io, Role.Worker)!)
            {
                Address = Address(parsed.GetValue(listen) ?? "127.0.0.1"),
                Port = parsed.GetValue(port),
                Jobs = parsed.GetValue(jobs) ?? Environment.ProcessorCount,
                AllowsCommands = parsed.GetValue(commands),
            };
            try
            {
                worker
                    .Serve(address => io.Line($"Ready on {address} for {Words.Count(worker.Jobs, "recording")} at once."), io.Cancellation)
                    .GetAwaiter()
                    .GetResult();
            }
            catch (OperationCanceledException) when (io.Cancellation.IsCancellationRequested)
            {
                io.Error.WriteLine("Stopped.");
            }

            return (int)ExitCode.Interrupted;
        });
        return command;
    }

    private static IPAddress Address(string text) =>
        IPAddress.TryParse(text, out var address) && !address.Equals(IPAddress.Any) && !address.Equals(IPAddress.IPv6Any)
            ? address
            : throw new InputException(
                $"--listen: found {Words.Quote(text)}, expected the one IP address at which the others reach this machine"
            );
}
