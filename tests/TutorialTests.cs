using System.Diagnostics;
using System.Text.RegularExpressions;

namespace SleepBench.Tests;

/// <summary>
/// Follows each tutorial in an empty folder: it saves the files, runs the shell blocks, and looks for the output that the page shows.
/// </summary>
[NonParallelizable]
[Category("Slow")]
internal sealed class TutorialTests : WithScratch
{
    private static IEnumerable<string> Tutorials =>
        Manual.Pages.Where(page => page.StartsWith("docs/tutorials/", StringComparison.Ordinal));

    [TestCaseSource(nameof(Tutorials))]
    public void ATutorial_GivesWhatItShows(string page)
    {
        var tool = Tool.Process();
        string function = $"sleepbench() {{ '{tool.FileName}' '{tool.ArgumentList[0]}' \"$@\"; }}\n";
        string[] printed = [];
        Assert.That(Manual.Blocks(page).Select(block => block.Language), Is.SupersetOf(["sh", "text"]));
        foreach (var (language, text) in Manual.Blocks(page))
        {
            if (language == "sh")
            {
                var outcome = Tool.Wait(
                    new ProcessStartInfo(Need.Program("bash"), ["-e", "-c", function + text]) { WorkingDirectory = Scratch }
                );
                Assert.That(outcome.Exit, Is.EqualTo(text.Contains("# exits with 1") ? 1 : 0), text + outcome.Error + outcome.Out);
                printed = outcome.Out.Split('\n', StringSplitOptions.TrimEntries);
            }
            else if (language == "text")
            {
                Assert.That(
                    text.Split('\n', StringSplitOptions.TrimEntries).Except([.. printed, "..."]),
                    Is.Empty,
                    string.Join('\n', printed)
                );
            }
            else
            {
                Write(Regex.Match(text, @"\A# (\S+)\n").Groups[1].Value, text);
            }
        }
    }
}
