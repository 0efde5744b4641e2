using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>What a user says that labels of events mean. It wins over the built-in words.</summary>
internal sealed class EventLabels
{
    private const string Ignore = "ignore";

    // Null is a label to ignore.
    private readonly Dictionary<string, (BodyEventType Type, string Kind)?> meanings = new(StringComparer.OrdinalIgnoreCase);

    public static EventLabels None { get; } = new();

    public static IEnumerable<string> Targets => Enum.GetValues<BodyEventType>().Select(type => Words.Of(type)).Append(Ignore);

    /// <summary>Reads a list such as <c>Unsure=hypopnea,Snore=ignore</c>.</summary>
    public static EventLabels Parse(string? list) =>
        (list ?? "")
            .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            .Aggregate(None, (labels, pair) =>
                pair.LastIndexOf('=') is > 0 and var at
                    ? labels.With(pair[..at].Trim(), pair[(at + 1)..].Trim())
                    : throw new InputException(
                        $"found {Words.Quote(pair)} among the event labels, expected pairs such as Unsure=hypopnea,Snore=ignore"
                    )
            );

    /// <summary>The type of <c>events.csv</c> that a word spells.</summary>
    public static (BodyEventType Type, string Kind)? TypeOf(string word) =>
        Words.Key(word) is [var first, ..] key && char.IsLetter(first) && Enum.TryParse(key, ignoreCase: true, out BodyEventType type)
            ? (type, "")
            : null;

    /// <summary>These labels and one more.</summary>
    public EventLabels With(string label, string target)
    {
        var meaning =
            Words.Key(target) == Ignore
                ? default((BodyEventType, string)?)
                : TypeOf(target) ?? throw new InputException(Words.Unknown("event type", target, Targets));
        var more = Over(None);
        return more.meanings.TryAdd(label, meaning)
            ? more
            : throw new InputException($"the label {Words.Quote(label)} is given two meanings");
    }

    /// <summary>These labels, and the defaults for those that they do not name.</summary>
    public EventLabels Over(EventLabels defaults)
    {
        var both = new EventLabels();
        foreach (var (label, meaning) in defaults.meanings.Concat(meanings))
        {
            both.meanings[label] = meaning;
        }

        return both;
    }

    /// <summary>Whether the user named a label, whole or by either half of NSRR's <c>concept|name</c>.</summary>
    /// <param name="text">The label.</param>
    /// <param name="meaning">Null if it is to be ignored.</param>
    public bool TryFind(string text, out (BodyEventType Type, string Kind)? meaning)
    {
        string? known =
            meanings.Count == 0 ? null : text.Split('|').Prepend(text).Select(part => part.Trim()).FirstOrDefault(meanings.ContainsKey);
        meaning = known is null ? null : meanings[known];
        return known is not null;
    }
}
