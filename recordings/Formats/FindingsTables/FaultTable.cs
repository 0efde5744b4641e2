namespace SleepBench.Recordings.Formats;

/// <summary>Reads the <c>faults.csv</c> of a truth folder.</summary>
internal static class FaultTable
{
    /// <summary>Empty if the folder has none.</summary>
    public static List<InjectedFault> Read(string folder, ReadOptions options)
    {
        List<InjectedFault> faults = [];
        if (FileNames.Find(folder, FindingsWriter.FaultsFile) is not { } file)
        {
            return faults;
        }

        using var table = Table.OpenWithColumns(file, options, "type", "start_s", "duration_s");
        var (type, start, duration) = (table.Header.Require("type"), table.Header.Require("start_s"), table.Header.Require("duration_s"));
        while (table.Read())
        {
            double startS = table.Number(start) ?? throw table.Error(start, "seconds");
            double lengthS = table.Number(duration) is { } stated and >= 0 ? stated : throw table.Error(duration, "a number of seconds");
            faults.Add(new InjectedFault(0, table.Text(type), table.Text(table.Header.Find("sensor")), new(startS, startS + lengthS)));
        }

        return faults;
    }
}
