using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Reports;

namespace SleepBench.Scenarios.Files;

/// <summary>Reads a table of requirements, as a tool that manages them exports it.</summary>
internal static class RequirementList
{
    private const int Most = 100_000;
    private static readonly string[] IdColumns = ["id", "requirement_id", "req_id", "key", "issue_key", "requirement"];
    private static readonly string[] TextColumns = ["description", "title", "summary", "text", "name", "requirement"];

    public static List<Requirement> Read(string path)
    {
        using var table = Table.Open(path, new ReadOptions(), header => header.Has(IdColumns), "a column id, and perhaps a description");
        int id = table.Header.Find(IdColumns);
        int text = table.Header.Find(TextColumns) is var found && found != id ? found : Header.Absent;
        OrderedDictionary<string, Requirement> listed = new(StringComparer.OrdinalIgnoreCase);
        while (table.Read())
        {
            var one = new Requirement(
                table.Text(id) is [_, ..] own ? own : throw table.Error(id, "an id on every row"),
                table.Text(text) is [_, ..] words ? words : null
            );
            if (!listed.TryAdd(one.Id, one) && listed[one.Id].Description != one.Description)
            {
                throw table.Error($"found {Words.Quote(one.Id)} again with another description, expected each requirement once");
            }

            if (listed.Count > Most)
            {
                throw table.Error(Invariant($"found over {Most:N0} requirements, which is the limit"));
            }
        }

        return listed.Count > 0 ? [.. listed.Values] : throw new InputException(path, "found no rows, expected a requirement on each");
    }
}
