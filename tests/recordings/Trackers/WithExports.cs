using System.IO.Compression;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;

namespace SleepBench.Tests.Recordings.Trackers;

/// <summary>Writes small exports, and spells what is read from them as "0-60 wake, 60-120 light", in seconds.</summary>
internal abstract class WithExports : WithScratch
{
    protected List<string> Warnings { get; } = [];

    protected ReadOptions Options => new() { Warn = Warnings.Add };

    protected static string Spell(Hypnogram? stages) =>
        string.Join(", ", stages?.Spans.Select(span => Invariant($"{span.StartS}-{span.EndS} {Words.Of(span.Stage)}")) ?? []);

    protected static StagedRecording Reference(string start, int minutes, string name = "") =>
        new(name, Make.Bouts(30, (Stage.Sleep, minutes)), StageTiming.Clock, Timestamp.Parse(start, null)!.Value.ToClock());

    protected static string FitbitSleep(string bouts, string wakes = "")
    {
        static string Rows(string list) =>
            string.Join(
                ',',
                list.Split(", ", StringSplitOptions.RemoveEmptyEntries)
                    .Select(row => row.Split(' '))
                    .Select(row => $$"""{"dateTime":"{{row[0]}}:00.000","level":"{{row[1]}}","seconds":{{row[2]}}}""")
            );
        return $$$"""{"logId":1,"dateOfSleep":"x","type":"stages","levels":{"data":[{{{Rows(bouts)}}}],"shortData":[{{{Rows(wakes)}}}]}}""";
    }

    protected static string AppleRecord(string source, string from, string to, string value, string inside = "") =>
        $"""
            <Record type="HKCategoryTypeIdentifierSleepAnalysis" sourceName="{source}" device="&lt;&lt;HKDevice: 0x1&gt;, name:Watch&gt;"
              startDate="2026-03-02 {from}:00 +0100" endDate="2026-03-02 {to}:00 +0100"
              value="HKCategoryValueSleepAnalysis{value}">{inside}</Record>

            """;

    // The DTD is left unclosed and an attribute comes twice, as iOS 16 wrote them.
    protected static string AppleExport(params string[] records) =>
        $"""
            <?xml version="1.0" encoding="UTF-8"?>
            <!DOCTYPE HealthData [
            <!-- HealthKit Export Version: 12 -->
            <!ELEMENT HealthData (ExportDate,Me,(Record|Workout)*)>
            <!ATTLIST Record
              type CDATA #REQUIRED
            <!ELEMENT Me EMPTY>
            ]>
            <HealthData locale="en_GB">
            <WorkoutStatistics startDate="a" startDate="b{'\v'}"/>
            {string.Concat(records)}</HealthData>
            """;

    /// <summary>Each night as "start: stages".</summary>
    protected List<string> Nights(string path, ReadOptions? options = null)
    {
        var files = new FindingsFiles(path, options ?? Options, isReference: false);
        return [.. files.Names.Select(files.AnchorOf).Select(night => $"{night.Clock?.Format(0)}: {Spell(night.Hypnogram)}")];
    }

    protected Findings Own(string path, int night = 0, ReadOptions? options = null)
    {
        var files = new FindingsFiles(path, options ?? Options, isReference: false);
        return files.For(files.Names[night], files.AnchorOf(files.Names[night]), StepNumbers.FromZero);
    }

    protected Findings? For(string path, StagedRecording reference, ReadOptions? options = null, string? subject = null)
    {
        var files = new FindingsFiles(path, options ?? Options, isReference: false);
        return files.Choose(reference, subject) is { } name ? files.For(name, reference, StepNumbers.FromZero) : null;
    }

    protected string Refusal(string path, ReadOptions? options = null) =>
        Assert.Throws<InputException>(() => Own(path, 0, options))!.Message;

    protected string Zip(params (string Name, string Text)[] files)
    {
        foreach (var (name, text) in files)
        {
            Write(Path.Combine("unpacked", name), text);
        }

        ZipFile.CreateFromDirectory(At("unpacked"), At("download.zip"));
        return At("download.zip");
    }
}
