using System.Text;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Scenarios.Outside;

/// <summary>The end of what an outside detector printed on one recording.</summary>
internal sealed record CommandLog(string Recording, string Detector, string Text)
{
    private const string Mark = "# SleepBench kept the end of what this program printed.\n";

    /// <summary>Each line behind the recording's name, and safe for a terminal.</summary>
    public string Labelled() =>
        string.Concat(
            Text.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => Words.Printable($"{Recording}: {line.TrimEnd()}") + "\n")
        );

    public void Keep(string output, string scenario)
    {
        string name = FileNames.Fitted($"{FileNames.Safe(Recording)}.{FileNames.Safe(Detector)}");
        string path = Path.Combine(output, "logs", FileNames.Safe(scenario), name + ".log");
        if (Text.Length > 0 || File.Exists(path))
        {
            using var staged = new StagedOutput();
            staged
                .Create(path, old => InputFile.HeadText(old, 100).StartsWith(Mark, StringComparison.Ordinal))
                .Write(Encoding.UTF8.GetBytes(Mark + Text));
            staged.Commit();
        }
    }
}
