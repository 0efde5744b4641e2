using SleepBench.Cli.Terminal;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Proposing;

namespace SleepBench.Cli.Commands;

/// <summary>What <c>new --from</c> says: the pairing by example, and everything that it left out.</summary>
internal static class ProposalText
{
    private const int MostOfOneReason = 20;

    public static void Print(Io io, StudyProposal proposal, (string Scenario, string Manifest) written)
    {
        var nights = proposal.Pairing.Nights;
        string people = proposal.People == 1 ? "one person" : Invariant($"{proposal.People} people");
        io.Line($"Found {Words.Count(nights.Count, "night")} of {people}: {Words.Some(nights.Select(proposal.LabelOf), 6)}.");
        string files = string.Join(" and ", nights[0].References.Select(one => one.Path));
        io.Line(Words.Printable($"  reference: such as {files}{Column(proposal.ReferenceColumn)}"));
        foreach (var device in proposal.Pairing.Devices)
        {
            var paths = device.Paths.OfType<string>().ToList();
            string name = device.IsSignals ? "signals" : device.Name;
            io.Line(Words.Printable($"  {name}: {Words.Count(paths.Count, "night")}, such as {paths[0]}{Column(device.Column)}"));
        }

        if (proposal.Participants is { } table)
        {
            string person = table.PersonColumn is { } column ? $"; subjects with the same {column} count as one person" : "";
            io.Line(Words.Printable($"  participants: {table.Path}, with {Words.Some(table.Traits, 10)}{person}"));
        }

        foreach (var alike in proposal.Unplaced.GroupBy(one => one.Reason))
        {
            io.Line(Words.Printable($"Not placed ({alike.Key}): {Words.Some(alike.Select(one => one.Path), MostOfOneReason)}"));
        }

        proposal.Gaps.ToList().ForEach(io.Warn);
        io.Line($"Wrote {written.Scenario} and {written.Manifest}. Check the pairing, name the device and set the gates.");
        io.Line($"Then: sleepbench run {Shell.Word(written.Scenario)}");
    }

    private static string Column(string? name) => name is null ? "" : $", column {name}";
}
