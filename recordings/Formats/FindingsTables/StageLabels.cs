using System.Globalization;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>
/// Reads stage labels by their AASM, R&amp;K and plain names. Numeric codes differ between data sets and are never guessed.
/// </summary>
internal sealed class StageLabels(IReadOnlyDictionary<string, Stage> given)
{
    private static readonly Dictionary<string, Stage> Names = new (Stage Stage, string Names)[]
    {
        (Stage.Unscored, "unscored unknown artefact artifact mt movement movementtime nonwear sleepstage sleepmt sleepunscored notscored"),
        (Stage.Wake, "wake w wach awake wakefulness stagew sleepstagew sleeps0 s0 stage0 sleepstage0 sleepwake sleepstagewake stagewake"),
        (Stage.Wake, "éveil"),
        (Stage.Sleep, "sleep s asleep"),
        (Stage.Nrem, "nrem nonrem"),
        (Stage.Light, "light lightsleep"),
        (Stage.Deep, "deep deepsleep sws"),
        (Stage.Rem, "rem r remsleep stager sleepstager sleeprem stagerem sleepstagerem"),
        (Stage.N1, "n1 s1 nrem1 nonrem1 stagei stage1 stagen1 sleepstage1 sleepstagen1 sleeps1 sleepn1 stage1sleep"),
        (Stage.N2, "n2 s2 nrem2 nonrem2 stageii stage2 stagen2 sleepstage2 sleepstagen2 sleeps2 sleepn2 stage2sleep"),
        (
            Stage.N3,
            "n3 n4 s3 s4 nrem3 nrem4 nonrem3 nonrem4 stageiii stageiv stage3 stage4 stagen3 sleepstage3 sleepstage4 sleepstagen3 stagen4 "
                + "sleepstagen4 sleeps3 sleeps4 sleepn3 stage3sleep stage4sleep"
        ),
    }
        .SelectMany(entry => entry.Names.Split(' ').Select(name => (name, entry.Stage)))
        .ToDictionary();

    private readonly Dictionary<string, Stage> seen = [];

    public static Stage? Named(string label) =>
        label is "?" || Numbers.IsMissing(label) ? Stage.Unscored
        : Names.TryGetValue(Words.Key(label), out var stage) ? stage
        : null;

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
    private static string Canonical(string label) =>
        Numbers.TryParsePlain(label.Replace(',', '.'), out double code)
            ? code.ToString(CultureInfo.InvariantCulture)
            : label.ToLowerInvariant();
}
