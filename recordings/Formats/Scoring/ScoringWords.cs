using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>What scoring programs call stages, breathing events, postures and lights.</summary>
internal static partial class ScoringWords
{
    private static readonly string[] OtherEvents =
    [
        "arousal",
        "desat",
        "spo2",
        "sao2",
        "limb",
        "leg",
        "plm",
        "artifact",
        "artefact",
        "rera",
        "brady",
        "tachy",
        "minute",
    ];
    private static readonly Dictionary<string, string> Positions = Glossary.Meanings(Glossary.Positions);
    private static readonly Dictionary<string, string> LightChanges = Glossary.Meanings(Glossary.Lights);
    private static readonly string[] PositionFillers =
    [
        .. Glossary.Positions["filler"].Select(Spelling.Key).OrderByDescending(word => word.Length),
    ];

    /// <summary>A label for a stage that a file gives as a code of its own.</summary>
    public static string LabelOf(Stage stage) => "Sleep stage " + Words.Of(stage);

    /// <summary>The stage in a label such as <c>Sleep stage 2</c>, <c>SLEEP-S2</c> or <c>Stage 2 sleep|2</c>.</summary>
    public static Stage? StageOf(string text, StageLabels labels)
    {
        string name = text.Split('|')[0].Trim();
        return name.Length == 0
            ? null
            : labels.Find(name)
                ?? (name.Split(' ') is [var first, _, ..] && IsCode(first) ? labels.Find("stage" + first) ?? labels.Find(first) : null);
    }

    /// <summary>An event under a name that only one format gives it. NSRR's documents define <c>Unsure</c> as a hypopnea.</summary>
    public static (BodyEventType Type, string Kind)? OwnEventOf(string format, string text) =>
        format == UcddbFiles.EventsFormat ? UcddbFiles.EventOf(text)
        : format is "nsrr-xml" or "profusion-xml" && Words.Key(text.Split('|')[0]) == "unsure" ? (BodyEventType.Hypopnea, "")
        : null;

    /// <summary>Whether a label names a position, and which posture that is; sitting up or an unknown one is none.</summary>
    public static bool IsPosition(string text, out Posture? posture)
    {
        string key = Spelling.Key(text.Split('|')[0]);
        foreach (string filler in PositionFillers)
        {
            key = key.Replace(filler, "", StringComparison.Ordinal);
        }

        key = key.StartsWith("to", StringComparison.Ordinal) ? key[2..] : key;
        string? meaning = Positions.GetValueOrDefault(key);
        posture = Enum.TryParse(meaning, out Posture known) ? known : null;
        return posture is not null || meaning == "upright" || (meaning == "vague" && key != Spelling.Key(text));
    }

    /// <summary>Whether a label is an event, a position, a change of lights, or known to be of no use here.</summary>
    public static bool IsKnownBesidesStages(string text) =>
        HoldsAnEventsName(text)
        || IsPosition(text, out _)
        || Lights(text) is not null
        || OtherEvents.Any(word => Words.Key(text).Contains(word, StringComparison.Ordinal))
        || EventOf(text) is not null;

    /// <summary>True for lights on, false for lights off.</summary>
    public static bool? Lights(string text) => LightChanges.TryGetValue(Spelling.Key(text), out string? change) ? change == "on" : null;

    /// <summary>PhysioNet's label for a whole minute.</summary>
    public static bool? ApneaMinute(string text) => text is "apnea minute" or "normal minute" ? text[0] == 'a' : null;

    /// <summary>
    /// Whether a label of PhysioNet's stage files lists an apnea or hypopnea, with or without an arousal; null if it is no such label.
    /// </summary>
    public static bool? ListsAPause(string text) =>
        text.Split(' ', StringSplitOptions.RemoveEmptyEntries) is [var first, .. var rest] && IsCode(first)
            ? rest.Any(word => word is "H" or "HA" or "OA" or "X" or "CA" or "CAA")
            : null;

    // PhysioNet's stage files give a code and then the epoch's events, as in "2 OA".
    private static bool IsCode(string word) =>
        word is "W" or "R" or "MT" or "1" or "2" or "3" or "4" || word.StartsWith("SLEEP-", StringComparison.Ordinal);
}
