using System.Globalization;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>
/// Reads stage labels by their AASM, R&amp;K and plain names. Numeric codes differ between data sets and are never guessed.
/// </summary>
internal sealed class StageLabels(IReadOnlyDictionary<string, Stage> given)
{
    private readonly Dictionary<string, Stage> seen = [];

    public static Stage? Named(string label) =>
        label is "?" || Numbers.IsMissing(label) ? Stage.Unscored : ScoringWords.StageNamed(label);

    /// <summary>Reads a list such as <c>0=wake,1=light,2=deep,3=rem</c>.</summary>
    public static Dictionary<string, Stage> ParseList(string list)
    {
        Dictionary<string, Stage> labels = [];
        foreach (string pair in list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
        {
            if (pair.Split('=', StringSplitOptions.TrimEntries) is not [var code and not "", var name and not ""])
            {
                throw new InputException($"found {Words.Quote(pair)} among the labels, expected pairs such as 0=wake,1=light,2=deep,3=rem");
            }

            if (
                !labels.TryAdd(
                    Canonical(code),
                    Named(name)
                        ?? throw new InputException(Words.Unknown("stage", name, Enum.GetValues<Stage>().Select(stage => Words.Of(stage))))
                )
            )
            {
                throw new InputException($"the label {Words.Quote(code)} is given two meanings");
            }
        }

        return labels;
    }

    public Stage? Find(string label) => given.TryGetValue(Canonical(label), out var stage) ? stage : Named(label);

    public Stage Read(Table table, int column)
    {
        string label = table.Text(column);
        if (!seen.TryGetValue(label, out var stage))
        {
            seen[label] = stage = Find(label)
                ?? throw table.Error(
                    column,
                    "a stage such as wake, sleep, light, deep, rem, n1, n2, n3 or unscored. Give the meaning of other labels, "
                        + "as in --labels 0=wake,1=light,2=deep,3=rem (in a scenario, labels)"
                );
        }

        return stage;
    }

    // A column of codes with one empty cell comes out of pandas as 0.0, 1.0 and so on.
    public static string Canonical(string label) =>
        Numbers.TryParsePlain(label.Replace(',', '.'), out double code)
            ? code.ToString(CultureInfo.InvariantCulture)
            : label.ToLowerInvariant();
}
