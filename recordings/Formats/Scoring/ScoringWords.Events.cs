using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

// A label is an event only if every word of it is known, since any other word may turn it into something else: "Apnea Arousal", "No apnea".
internal static partial class ScoringWords
{
    private const int LongestLabel = 200;
    private const int ShortestJoinedWord = 3;

    private static readonly string[] Kinds = ["obstructive", "central", "mixed"];

    private static readonly string[] EventStems = ["apne", "popne", .. Glossary.Events["snore"].Select(Spelling.Key), "snor"];

    // MA is left out: it means a mixed apnea in some labs and a micro-arousal in others.
    private static readonly Dictionary<string, string> Abbreviations = new()
    {
        ["oa"] = "obstructive apnea",
        ["ca"] = "central apnea",
        ["oh"] = "obstructive hypopnea",
        ["ch"] = "central hypopnea",
    };

    private static readonly Dictionary<string, string> Meanings = Glossary.Meanings(Glossary.Events);

    /// <summary>The event that a label names, with its kind.</summary>
    public static (BodyEventType Type, string Kind)? EventOf(string text)
    {
        string name = text.Split('|')[0];
        var words = name.Length > LongestLabel ? [] : MeaningsOf(Abbreviations.GetValueOrDefault(Words.Key(name), name));

        // Noxturnal writes "A. Obstructive" and "H. Central"; in Italian a hypopnea is "I.".
        if (words is ["a" or "h" or "i", var second] && Kinds.Contains(second))
        {
            words[0] = words[0] == "a" ? "apnea" : "hypopnea";
        }

        // A "hypopnea with arousal" is the event, and a "hypopnea arousal" is what followed it.
        var head = words.TakeWhile(word => word != "with").ToList();
        bool isPause = head.Contains("apnea") || head.Contains("hypopnea");
        bool Fits(string word) =>
            word is "qualifier" or "and"
            || (isPause ? word is "apnea" or "hypopnea" or "a" or "h" || Abbreviations.ContainsKey(word) : word == "snore")
            || (word == "ma" && head.Contains("mixed"))
            || Kinds.Contains(word);
        bool isWhole =
            head.TrueForAll(Fits)
            && words.Skip(head.Count).All(word => word is "with" or "arousal" or "desaturation" or "snore" || Fits(word));
        return !isWhole || head.Count == 0 ? SequelOf(words)
            : isPause ? (head.Contains("hypopnea") ? BodyEventType.Hypopnea : BodyEventType.Apnea, Kinds.FirstOrDefault(head.Contains, ""))
            : head.Contains("snore") ? (BodyEventType.Snore, "")
            : null;
    }

    /// <summary>Whether an event's name is anywhere in a label.</summary>
    public static bool HoldsAnEventsName(string text) =>
        Spelling.Folded(text) is var plain && EventStems.Any(stem => plain.Contains(stem, StringComparison.Ordinal));

    /// <summary>Whether a word shows a label to be about something that is not scored, as opposed to being misspelt.</summary>
    public static bool NamesSomethingElse(string text) =>
        text.Length <= LongestLabel
        && MeaningsOf(text).Exists(word => word is "arousal" or "desaturation" or "oxygen" or "limb" or "other");

    // An arousal may be named after its cause, as in "Apnea Arousal". "Arousal, hypopnea" could be either.
    // The O of "O2 desat" reads as "with".
    private static (BodyEventType Type, string Kind)? SequelOf(List<string> words)
    {
        bool IsOnly(string name, params string[] beside) =>
            words.Contains(name) && words.TrueForAll(word => word == name || word is "qualifier" or "origin" || beside.Contains(word));
        return IsOnly("desaturation", "oxygen") || words is ["with", "desaturation"] ? (BodyEventType.Desaturation, "")
            : IsOnly("arousal", "limb") || (words is [.., "arousal"] && IsOnly("arousal", "apnea", "hypopnea", "snore"))
                ? (BodyEventType.Arousal, "")
            : null;
    }

    // An "éveil" is an arousal only when it is a "micro-éveil".
    // Numbers only count or grade events. A word that is not known stands for itself, in brackets if it could pass for a meaning.
    private static List<string> MeaningsOf(string text) =>
        [
            .. string.Concat(text.Select(letter => char.IsLetter(letter) || letter == '\u0301' ? letter : ' '))
                .Replace("micro ", "micro", StringComparison.OrdinalIgnoreCase)
                .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(Spelling.Folded)
                .SelectMany(word =>
                    Meanings.TryGetValue(word, out string? meaning) ? [meaning] : Parts(word, []) ?? [word.Length > 2 ? $"({word})" : word]
                ),
        ];

    // Words may be run together, as in "centralapnea".
    // An ending that has failed once is not tried again, or the ways to part a long word would multiply.
    private static List<string>? Parts(string joined, HashSet<int> triedLengths)
    {
        for (int length = triedLengths.Add(joined.Length) ? joined.Length : 0; length >= ShortestJoinedWord; length--)
        {
            if (Meanings.TryGetValue(joined[..length], out string? first) && Parts(joined[length..], triedLengths) is { } rest)
            {
                return [first, .. rest];
            }
        }

        return joined.Length == 0 ? [] : null;
    }
}
