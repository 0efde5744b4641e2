using System.Xml;
using SleepBench.Recordings.Formats.Psg;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>
/// The RML of Philips Respironics' Sleepware G3 and Alice, as in the PSG-Audio data set. Times are seconds from the start of the
/// recording, and a stage or a position holds until the next. The patient's details are never read.
/// </summary>
internal sealed class PhilipsRml(string path, ReadOptions options)
{
    private readonly List<Annotation> notes = [];

    // By scorer and by set of rules, since a file may hold the night under R&K and AASM.
    private readonly OrderedDictionary<(string Scorer, string Rules), List<Annotation>> stagings = [];
    private readonly List<string> starts = [];
    private double sessionsS;
    private double? oxygenBefore;

    public static OpenedFile? TryOpen(string path, ReadOnlySpan<byte> head, ReadOptions options) =>
        ScoringText.Of(head) is var opening
        && (opening.Contains("<PatientStudy", StringComparison.Ordinal) || opening.Contains("/PatientStudy.xsd", StringComparison.Ordinal))
            ? new PhilipsRml(path, options).Open()
            : null;

    private OpenedFile Open()
    {
        try
        {
            foreach (var (xml, open) in ScoringXml.Nodes(path))
            {
                Take(xml, open);
            }
        }
        catch (XmlException error)
        {
            throw new InputException(path, ScoringXml.Damage(error));
        }

        var warn = PsgFile.Warner(path, options);
        if (starts.Count > 1)
        {
            warn(Invariant($"it has {starts.Count} sessions, which are taken to follow the first without a gap"));
        }

        var start = starts.Count > 0 ? ScoringText.Unambiguous(starts[0], options.DateOrder) : null;
        if (start is null && starts.Count > 0)
        {
            warn("its RecordingStart is no valid time");
        }

        notes.AddRange(Stages(warn));
        var (name, beside, _) = FolderManifest.Identify(path, null);
        var file =
            notes.Count > 0
                ? ScoringText.Opened("philips-rml", name, PsgFile.InZone(start?.ToClock() ?? beside, sessionsS, options), notes, path)
                : throw new InputException(path, "found a Philips study with no stages or events, expected one that has been scored");
        return file with { DurationS = Math.Max(sessionsS, file.DurationS ?? 0) };
    }

    private void Take(XmlReader xml, string[] open)
    {
        string Above(int levels) => xml.Depth >= levels ? open[xml.Depth - levels] : "";
        double Seconds(string? text, string what) =>
            ScoringXml.Number(text) is { } value && Math.Abs(value) < RecordingInfo.MaxDurationS
                ? value
                : throw new InputException(
                    path,
                    ((IXmlLineInfo)xml).LineNumber,
                    $"found the {what} {Words.Quote(text ?? "")}, expected a number"
                );
        Annotation Marked(string label) =>
            new(Seconds(xml["Start"], "Start"), xml["Duration"] is { } length ? Math.Max(0, Seconds(length, "Duration")) : 0, label);
        switch (xml.NodeType, xml.NodeType == XmlNodeType.Element ? xml.LocalName : Above(1))
        {
            case (XmlNodeType.Element, "Stage"):
                stagings.TryAdd((Above(2), Above(1)), []);
                stagings[(Above(2), Above(1))].Add(Marked(xml["Type"] ?? ""));
                PsgLimits.CheckAnnotations(path, stagings[(Above(2), Above(1))].Count, 0);
                break;
            case (XmlNodeType.Element, "Event") when Above(1) == "Events":
                notes.Add(Marked(ScoringText.AsEvent(xml["Type"] ?? xml["Family"] ?? "Event")));
                oxygenBefore = null;
                break;
            case (XmlNodeType.Element, "BodyPositionItem"):
                notes.Add(Marked($"Position {xml["Position"]}"));
                break;
            case (XmlNodeType.Text, "RecordingStart") when Above(2) == "Session":
                starts.Add(xml.Value.Trim());
                break;
            case (XmlNodeType.Text, "Duration") when Above(2) == "Session":
                sessionsS += Seconds(xml.Value, "Duration");
                PsgLimits.CheckLength(path, sessionsS, 0);
                break;
            case (XmlNodeType.Text, "LightsOff" or "LightsOn") when ScoringXml.Number(xml.Value) is { } timeS:
                notes.Add(new Annotation(timeS, 0, Above(1)));
                break;
            case (XmlNodeType.Text, "O2Before"):
                oxygenBefore = ScoringXml.Number(xml.Value);
                break;
            case (XmlNodeType.Text, "O2Min") when Above(2) == "Event" && notes.Count > 0:
                notes[^1] = notes[^1] with { Fall = oxygenBefore - ScoringXml.Number(xml.Value) };
                break;
        }

        PsgLimits.CheckAnnotations(path, notes.Count + stagings.Count, 0);
    }

    private IEnumerable<Annotation> Stages(Action<string> warn)
    {
        var ((scorer, _), marks) = stagings
            .Where(staging => staging.Value.Exists(mark => StageLabels.Named(mark.Text) != Stage.Unscored))
            .OrderBy(staging => (staging.Key.Scorer == "MachineStaging", !staging.Key.Rules.Contains("AASM", StringComparison.Ordinal)))
            .FirstOrDefault();
        if (marks is null)
        {
            return [];
        }

        if (scorer == "MachineStaging")
        {
            warn("it has no stages scored by a person, so those of the program are used");
        }

        marks = [.. marks.Distinct().OrderBy(mark => mark.StartS)];
        if (sessionsS == 0)
        {
            warn("it does not state its length, so its last stage is taken to last one epoch");
        }

        double endS = sessionsS > marks[^1].StartS ? sessionsS : marks[^1].StartS + StageTable.DefaultEpochS;
        var endsS = marks.Skip(1).Select(mark => mark.StartS).Append(endS);
        return ScoringText.InUsualEpochs([
            .. marks.Zip(endsS, (mark, untilS) =>
                untilS > mark.StartS
                    ? mark with
                    {
                        DurationS = untilS - mark.StartS,
                    }
                    : throw new InputException(path, Invariant($"found two stages at {untilS} s, expected one scoring of the night"))
            ),
        ]);
    }
}
