namespace SleepBench.Reports.Dossier;

/// <summary>A tidy table. Each cell is a string, a double, a bool or null.</summary>
internal sealed record Sheet(string Name, IReadOnlyList<string> Columns, IReadOnlyList<object?[]> Rows)
{
    /// <summary>A table whose rows begin with their scenario and its evidence.</summary>
    /// <param name="name">Of its file and its sheet.</param>
    /// <param name="run">What it is about.</param>
    /// <param name="given">The names of the cells that each row brings, parted by spaces.</param>
    /// <param name="read">The columns that are read from each row's node: a key, or <c>column=key.key</c>.</param>
    /// <param name="rows">One scenario's.</param>
    public static Sheet Of(string name, FinishedRun run, string given, string read, Func<Node, IEnumerable<SheetRow>> rows)
    {
        var columns = read.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(column => column.Split('='))
            .Select(parts => (Name: parts[0], Path: parts[^1].Split('.')))
            .ToList();
        return new(
            name,
            ["scenario", "evidence", .. given.Split(' ', StringSplitOptions.RemoveEmptyEntries), .. columns.Select(column => column.Name)],
            [
                .. from scenario in run.Scenarios
                let lead = new object[] { scenario.Name, scenario["evidence"].Text }
                from row in rows(scenario)
                let cells = columns.Select(column => column.Path.Aggregate(row.Node, (node, key) => node[key]).Scalar)
                select (object?[])[.. lead, .. row.Given, .. cells],
            ]
        );
    }
}

internal sealed record SheetRow(Node Node, params object?[] Given);
