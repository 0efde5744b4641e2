using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>The columns of stages in a BIDS events file, and what their codes mean.</summary>
internal static class BidsStages
{
    /// <summary>The Bitbrain Open Access Sleep data set's columns: the experts' consensus, then its network's stages.</summary>
    private static readonly string[] BoasColumns = ["stage_hum", "stage_ai"];

    // As that data set publishes them. 8 is a disconnection and -2 an artefact.
    private static readonly Dictionary<string, Stage> BoasCodes = StageLabels.ParseList(
        "0=wake,1=n1,2=n2,3=n3,4=rem,8=unscored,-2=unscored"
    );

    public static bool HasTimes(Header header) => header.Has("onset") && header.Has("duration");

    /// <summary>The names of the columns that may hold stages, best first.</summary>
    public static List<string> Columns(string path, Header header) =>
        !HasTimes(header)
            ? []
            :
            [
                .. BoasColumns,
                .. BidsSidecars
                    .Levels(path)
                    .Where(column => Described(column.Value).Values.Distinct().Count(stage => stage != Stage.Unscored) > 1)
                    .Select(column => column.Key),
            ];

    /// <summary>The user's labels, then the sidecar's levels, then a convention that the column's name identifies.</summary>
    public static StageLabels LabelsOf(Table table, int column)
    {
        Dictionary<string, Stage> codes = [];
        if (HasTimes(table.Header))
        {
            string name = table.Header.Names[column];
            codes = Described(BidsSidecars.Levels(table.Path).GetValueOrDefault(name, []));
            bool isBoas =
                BoasColumns.Any(known => Words.Key(known) == Words.Key(name))
                && codes.All(code => BoasCodes.GetValueOrDefault(code.Key, code.Value) == code.Value);
            foreach (var (code, stage) in isBoas ? BoasCodes : [])
            {
                codes[code] = stage;
            }
        }

        foreach (var (code, stage) in table.Options.Labels)
        {
            codes[code] = stage;
        }

        return new StageLabels(codes);
    }

    private static Dictionary<string, Stage> Described(Dictionary<string, string> levels) =>
        levels
            .Select(level => (level.Key, Stage: StageLabels.Named(level.Key) ?? ScoringWords.StageDescribed(level.Value)))
            .Where(level => level.Stage is not null)
            .ToDictionary(level => level.Key, level => level.Stage!.Value);
}
