using System.Globalization;
using System.Xml;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats;

/// <summary>
/// The two XML scorings of the National Sleep Research Resource: its own, where stages are events, and Compumedics Profusion's, where
/// they are a list of codes. No DTD is processed, so nothing outside the file is loaded.
/// </summary>
internal static class ScoringXml
{
    private const long MaxCharacters = 200_000_000;
    private const int MaxDepth = 32;
    private static readonly string[] ProfusionStages = ["W", "1", "2", "3", "4", "R"];

    public static OpenedFile? TryOpen(string path, ReadOnlySpan<byte> head, ReadOptions options)
    {
        string start = ScoringText.Of(head);
        string? format =
            start.Contains("<PSGAnnotation", StringComparison.Ordinal) ? "nsrr-xml"
            : start.Contains("<CMPStudyConfig", StringComparison.Ordinal) ? "profusion-xml"
            : null;
        if (format is null)
        {
            return null;
        }

        List<Dictionary<string, string>> events = [];
        List<string> codes = [];
        double epochS = StageTable.DefaultEpochS;
        try
        {
            foreach (var (parent, name, text) in Leaves(path))
            {
                if (name == "ScoredEvent")
                {
                    events.Add([]);
                }
                else if (parent == "ScoredEvent" && events.Count > 0)
                {
                    events[^1][name] = text;
                }
                else if (name == "SleepStage")
                {
                    codes.Add(text);
                }
                else if (name == "EpochLength")
                {
                    epochS = Number(text) is { } stated and >= 1 and <= 300
                        ? stated
                        : throw new InputException(path, $"found the epoch length {Words.Quote(text)}, expected 1 to 300 s");
                }
            }
        }
        catch (XmlException error)
        {
            string problem = Damage(error);
            options.Warn(
                events.Count + codes.Count > 0
                    ? $"{Path.GetFileName(path)}: {problem}; what follows is lost"
                    : throw new InputException(path, problem)
            );
        }

        var notes = events.Select(Note).OfType<Annotation>().ToList();
        if (notes.Count < events.Count)
        {
            options.Warn(
                $"{Path.GetFileName(path)}: {Words.Count(events.Count - notes.Count, "event")} with no name, start or duration left out"
            );
        }

        // Profusion's codes are fixed by the format: 0 to 5 for wake, stages 1 to 4 and REM, and others for movement or unscored.
        notes.AddRange(
            codes.Select(
                (code, epoch) =>
                    new Annotation(
                        epoch * epochS,
                        epochS,
                        "Sleep stage " + (code is [>= '0' and <= '5'] ? ProfusionStages[code[0] - '0'] : "?")
                    )
            )
        );
        return new OpenedFile(format, FileNames.Stem(path), Clock(events))
        {
            Annotations = [.. notes.OrderBy(note => note.StartS)],
            DurationS = notes.Max(note => (double?)note.StartS + note.DurationS) ?? 0,
        };
    }

    public static string Damage(XmlException error) =>
        Invariant($"the XML is damaged at line {error.LineNumber}, or has a DTD, or is over {MaxCharacters / 1_000_000} MB")
        + (error.Message.Contains("entity", StringComparison.Ordinal) ? " (it uses an XML entity, and those are never expanded)" : "");

    public static double? Number(string? text) =>
        text is not null && Numbers.TryParsePlain(text.Replace(',', '.'), out double value) && Math.Abs(value) < 1e8 ? value : null;

    /// <summary>Each node in turn, with the names of the elements that are open at each depth.</summary>
    public static IEnumerable<(XmlReader Xml, string[] Open)> Nodes(string path)
    {
        using var text = InputFile.OpenText(path);
        using var xml = XmlReader.Create(
            text,
            new XmlReaderSettings
            {
                DtdProcessing = DtdProcessing.Ignore,
                XmlResolver = null,
                MaxCharactersInDocument = MaxCharacters,
            }
        );
        var open = new string[MaxDepth + 1];
        for (long nodes = 1; InputFile.Guard(path, xml.Read); nodes++)
        {
            Swelling.Count(path, nodes, "parts of XML");
            if (xml.NodeType == XmlNodeType.Element)
            {
                int depth =
                    xml.Depth <= MaxDepth ? xml.Depth : throw new InputException(path, Invariant($"found XML nested over {MaxDepth} deep"));
                open[depth] = xml.LocalName;
            }

            yield return (xml, open);
        }
    }

    private static Annotation? Note(Dictionary<string, string> fields) =>
        (fields.GetValueOrDefault("EventConcept") ?? fields.GetValueOrDefault("Name")) is { } name
        && Number(fields.GetValueOrDefault("Start")) is { } startS
        && Number(fields.GetValueOrDefault("Duration")) is { } durationS and >= 0
            ? new Annotation(startS, durationS, name)
            {
                Fall =
                    Number(fields.GetValueOrDefault("SpO2Baseline")) - Number(fields.GetValueOrDefault("SpO2Nadir"))
                    ?? Number(fields.GetValueOrDefault("Desaturation")),
            }
            : null;

    // The date is blanked in shared studies, so only the time of day is used.
    private static WallClock Clock(List<Dictionary<string, string>> events) =>
        events.Select(fields => fields.GetValueOrDefault("ClockTime")).OfType<string>().FirstOrDefault()?.Split(' ')[^1].Replace('.', ':')
            is { } text
        && TimeOnly.TryParseExact(text, "H:mm:ss", CultureInfo.InvariantCulture, DateTimeStyles.None, out var time)
            ? new WallClock(DateTimeOffset.UnixEpoch + time.ToTimeSpan(), [], ClockKind.TimeOfDay)
            : WallClock.Unknown;

    /// <summary>The start of each event, and each element with text once it has closed, so that a number cut short is never used.</summary>
    private static IEnumerable<(string Parent, string Name, string Text)> Leaves(string path)
    {
        string value = "";
        foreach (var (xml, open) in Nodes(path))
        {
            value = xml.NodeType == XmlNodeType.Element ? "" : value;
            value = xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA ? xml.Value.Trim() : value;
            bool closes = xml.NodeType == XmlNodeType.EndElement || (xml.NodeType == XmlNodeType.Element && xml.IsEmptyElement);
            if (xml.Depth > 0 && (xml.LocalName == "ScoredEvent" ? xml.NodeType == XmlNodeType.Element : closes))
            {
                yield return (open[xml.Depth - 1], xml.LocalName, value);
            }
        }
    }
}
