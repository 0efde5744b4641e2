using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Cluster;
using SleepBench.Scenarios.Files;

namespace SleepBench.Cli.Commands;

internal static class CertificatesCommand
{
    public static Command Create(Io io)
    {
        static (Role Role, Option<string[]> Option) For(Role role, string valueName, string description) =>
            (role, new($"--{Words.Of(role)}") { HelpName = valueName, Description = description + "; may be repeated." });
        var folder = new Argument<string>("DIR") { Description = "Where the authority is kept. If it has none, one is made." };
        (Role Role, Option<string[]> Option)[] roles =
        [
            For(Role.Redis, "HOST", "The name or address of Redis, as --cluster will give it"),
            For(Role.Worker, "IP", "A worker's address, as --listen will give it"),
            For(Role.Caller, "NAME", "Any name for a person or machine that sends work"),
        ];
        var days = Flags.Value<int>("--days", "N", "How long the certificates last; by default 365.", 1, Authority.LongestDays);
        var command = new Command("certificates", "Make a cluster's TLS certificates, or add to them. No file is replaced.") { folder };
        Array.ForEach<Option>([.. roles.Select(one => one.Option), days], command.Add);
        command.SetAction(parsed =>
        {
            var parties = roles.SelectMany(one => parsed.GetValue(one.Option) ?? [], (one, name) => new Party(one.Role, name)).ToList();
            if (parties.Count == 0 || parsed.GetValue(folder) is not { Length: > 0 } path || path.StartsWith('-'))
            {
                throw new InputException("expected a folder, and then whom the certificates are for: --redis, --worker or --caller");
            }

            var authority = new Authority(path);
            bool isNew = !authority.Exists;
            var until = authority.Issue(parties, parsed.GetValue(days) ?? Authority.UsualDays);
            io.Line(
                isNew
                    ? $"Made a new authority. Keep {authority.KeyPath} to yourself: whoever has it can join the cluster."
                    : $"Used the authority in {path}."
            );
            io.Line($"These last until {Credentials.Date(until)}. Copy each folder to its own machine alone.");
            foreach (var party in parties.Distinct())
            {
                io.Line();
                io.Line(authority.FolderOf(party));
                io.Line("  " + Usage(authority, party, parties.Find(one => one.Role == Role.Redis)));
            }
        });
        return command;
    }

    private static string Usage(Authority authority, Party party, Party? redis)
    {
        string host = redis?.Name.Contains(':') == true ? $"[{redis.Name}]" : redis?.Name ?? "HOST";
        string flags = $"--cluster {Shell.Word(Invariant($"{host}:{Authority.RedisPort}"))} --tls {Shell.Word(authority.FolderOf(party))}";
        return party.Role switch
        {
            Role.Redis => authority.RedisCommand(party),
            Role.Worker => $"sleepbench worker {flags} --listen {party.Name}",
            _ => $"sleepbench run smoke {flags}",
        };
    }
}
