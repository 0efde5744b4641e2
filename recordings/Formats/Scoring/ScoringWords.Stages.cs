namespace SleepBench.Recordings.Formats;

// A stage is its name, perhaps among words for "sleep" and "stage": "N2", "SLEEP-S2", "Stage 2 sleep", "Schlafstadium 2".
internal static partial class ScoringWords
{
    private const int LongestStageName = 50;
    private const int MostAffixes = 3;

    private static readonly Dictionary<string, string> StageNames = Glossary.Meanings(Glossary.Stages);
    private static readonly Dictionary<string, string> StageCodes = Glossary.Meanings(Glossary.StageCodes);
    private static readonly Dictionary<string, string> StageAffixes = Glossary.Meanings(Glossary.StageAffixes);
    private static readonly Dictionary<string, string> Disturbances = Glossary.Meanings(Glossary.Disturbances);

    /// <summary>The stage that a label names in words. A bare number is never one.</summary>
    public static Stage? StageNamed(string label) =>
        label.Length > LongestStageName ? null : StageIn(Spelling.Key(label), saysStage: false, MostAffixes);

    /// <summary>The stage in a description such as <c>Non-REM sleep stage 2 (N2)</c>: the finest of its parts, if they agree.</summary>
    public static Stage? StageDescribed(string description)
    {
        static Stage? Of(string part) =>
            StageNamed(part)
            ?? (
                Spelling.Key(part) is var key
                && key.Replace("nonrem", "", StringComparison.Ordinal).Replace("nrem", "", StringComparison.Ordinal) is var rest
                && rest != key
                && StageNamed(rest) is Stage.N1 or Stage.N2 or Stage.N3
                    ? StageNamed(rest)
                    : null
            );
        var named = description.Split(['(', ')', ':', ',', ';', '/']).Select(Of).OfType<Stage>().Distinct().ToList();
        if (named.Exists(stage => stage is Stage.N1 or Stage.N2 or Stage.N3))
        {
            named.RemoveAll(stage => stage is Stage.Sleep or Stage.Nrem or Stage.Light or Stage.Deep);
        }

        return named is [var only] ? only : null;
    }

    /// <summary>Whether a label is an unscored epoch in some files and an event inside an epoch in others.</summary>
    public static bool IsADisturbance(string text) => Disturbances.ContainsKey(Spelling.Key(text));

    private static Stage? StageIn(string key, bool saysStage, int affixesLeft)
    {
        if ((StageNames.GetValueOrDefault(key) ?? (saysStage ? StageCodes.GetValueOrDefault(key) : null)) is { } name)
        {
            return Enum.Parse<Stage>(name);
        }

        if (Disturbances.ContainsKey(key) && (saysStage || affixesLeft == MostAffixes))
        {
            return Stage.Unscored;
        }

        foreach (var (affix, meaning) in affixesLeft > 0 ? StageAffixes : [])
        {
            string? rest =
                key.StartsWith(affix, StringComparison.Ordinal) ? key[affix.Length..]
                : key.EndsWith(affix, StringComparison.Ordinal) ? key[..^affix.Length]
                : null;

            // "Stages" is a title, and not stage S.
            if (rest is not (null or "s") && StageIn(rest, saysStage || meaning == "stage", affixesLeft - 1) is { } stage)
            {
                return stage;
            }
        }

        return null;
    }
}
