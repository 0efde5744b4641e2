using NodaTime;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>
/// The sleep records of Apple Health's <c>export.xml</c>. HealthKit lets a source lay samples over one another: time in bed at the
/// bottom, which is wake where nothing covers it, then sleep of no stated stage, then stages. "Core" is light sleep.
/// </summary>
internal static class AppleHealth
{
    public const string Format = "apple-health";

    private const string SleepType = "HKCategoryTypeIdentifierSleepAnalysis";
    private const string ValuePrefix = "HKCategoryValueSleepAnalysis";
    private const int GapLayer = -1;
    private const int InBedLayer = 0;
    private const int UnstagedLayer = 1;
    private const int StageLayer = 2;

    // Old exports have the numbers of HKCategoryValueSleepAnalysis in place of its names.
    private static readonly Dictionary<string, Stage> Values = new (string Name, Stage Stage)[]
    {
        ("InBed", Stage.Wake),
        ("AsleepUnspecified", Stage.Sleep),
        ("Awake", Stage.Wake),
        ("AsleepCore", Stage.Light),
        ("AsleepDeep", Stage.Deep),
        ("AsleepREM", Stage.Rem),
    }
        .SelectMany((value, code) => new[] { (Words.Key(ValuePrefix + value.Name), value.Stage), (Invariant($"{code}"), value.Stage) })
        .Append((Words.Key(ValuePrefix + "Asleep"), Stage.Sleep))
        .ToDictionary();

    public static void Read(ExportFile file, TrackerLog log)
    {
        using var text = file.OpenText();
        var tags = new XmlTags(file.Path, text, log.Options.Cancellation);
        List<StageSample>? open = null;
        bool isWhole = false;
        while (tags.MoveNext())
        {
            if (tags.Is("Record") && tags.Current.Contains(SleepType, StringComparison.Ordinal) && tags.Attribute("type") == SleepType)
            {
                open = log.Device(Format, tags.Attribute("sourceName") ?? tags.Attribute("source") ?? "").Samples;
                open.Add(Sample(tags, log));
            }
            else if (open is not null && tags.Is("MetadataEntry"))
            {
                // The export spells every time with the offset of the day when it was made. This is the zone that the sleeper was in.
                if (log.Options.TimeZone is null && tags.Attribute("key") == "HKTimeZone" && tags.Attribute("value") is { } zone)
                {
                    open[^1] = open[^1] with { Start = open[^1].Start.In(DateTimeZoneProviders.Tzdb.GetZoneOrNull(zone)) };
                }
            }
            else
            {
                open = null;
                isWhole |= tags.Is("/HealthData") || (tags.Is("HealthData") && tags.Current.TrimEnd().EndsWith("/>"));
            }
        }

        if (!isWhole)
        {
            throw tags.Error("found the end of the file, expected </HealthData>; the export is cut short");
        }
    }

    /// <summary>Nothing for time in bed with no sleep, which is all that a phone writes.</summary>
    public static IEnumerable<TrackerSession> Sessions(List<StageSample> run)
    {
        if (run.TrueForAll(sample => sample.Layer == InBedLayer))
        {
            return [];
        }

        // Before it told stages, the watch wrote only the stretches of sleep, and marked wake by leaving it out.
        var session = TrackerSession.Of(run, StageTable.DefaultEpochS);
        return run.Exists(sample => sample.Layer != UnstagedLayer) || session.Spans.Count < 2
            ? [session]
            :
            [
                TrackerSession
                    .Of([.. run, new StageSample(session.Start, session.DurationS, Stage.Wake, GapLayer)], session.EpochS)
                    .Noting("lists only stretches of sleep, so the gaps between them were taken for wake"),
            ];
    }

    private static StageSample Sample(XmlTags tags, TrackerLog log)
    {
        TrackerTime Time(string name)
        {
            // The first exports wrote 20150616071820-0700.
            string text = tags.Attribute(name) ?? "";
            text = text.Length > 14 && text[..14].All(char.IsAsciiDigit) ? text.Insert(8, "T") : text;
            return !Timestamp.NeedsOrder(text) && Timestamp.Parse(text, null) is { HasDate: true } stamp
                ? TrackerTime.Of(stamp).In(log.Options.TimeZone)
                : throw tags.Error(name, "a date and time such as 2026-03-02 22:30:00 +0100");
        }

        var start = Time("startDate");
        double durationS = Time("endDate").S - start.S;
        string value = tags.Attribute("value") ?? "";
        var stage = log.StageOf(value, Values);
        if (durationS is < 0 or > TrackerRow.LongestS)
        {
            // One bad record from any app must not bar years of others.
            log.Skip("sleep records that end before they start or last over two days");
            return new StageSample(start, 0, stage, InBedLayer);
        }

        int layer =
            value is "0" or ValuePrefix + "InBed" ? InBedLayer
            : stage == Stage.Sleep ? UnstagedLayer
            : StageLayer;
        return new StageSample(start, durationS, stage, layer);
    }
}
