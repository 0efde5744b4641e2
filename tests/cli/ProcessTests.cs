using System.Diagnostics;
using SleepBench.Cli.Terminal;
using SleepBench.Scenarios;

namespace SleepBench.Tests.Cli;

/// <summary>What shows only in a process of its own, or from a shell.</summary>
[Category("Slow")]
internal sealed class ProcessTests : WithScratch
{
    [Test]
    public void Results_DoNotDependOnTheProcessorsVectors()
    {
        string scenario = Write(
            "s.yaml",
            "name: s\nduration: 12m\nsleeper: { schedule: in-bed, snoring: 1, turns_per_hour: 20 }\nsensors: [piezo, imu, "
                + "wrist]\ndetectors: [{ name: bed, options: { learned: false } }, hdcza]"
        );
        Tool.Run("run", scenario, "--out", At("usual")).Succeeded();
        var narrow = Tool.Process("run", scenario, "--out", At("narrow"));
        narrow.Environment["DOTNET_EnableAVX"] = "0";
        Tool.Wait(narrow).Succeeded();
        Assert.That(File.ReadAllText(At("narrow/results.json")), Is.EqualTo(File.ReadAllText(At("usual/results.json"))));
    }

    [Test]
    public void RunningAModel_KeepsNoTelemetry()
    {
        string beats = Write("beats.csv", "time_s\n" + string.Join('\n', Enumerable.Range(0, 900)));
        var start = Tool.Process("detect", beats, "--detector", "heart", "--out", At("out"));
        start.Environment["HOME"] = Directory.CreateDirectory(At("home")).FullName;
        Array.ForEach(["XDG_CACHE_HOME", "ORT_DISABLE_TELEMETRY", "CI"], name => start.Environment.Remove(name));
        Tool.Wait(start).Succeeded();
        Assert.That(
            Directory.GetFiles(At("home"), "*", new EnumerationOptions { RecurseSubdirectories = true, AttributesToSkip = 0 }),
            Is.Empty
        );
    }

    [TestCase("sleepbench sw", "sweep")]
    [TestCase("sleepbench run smo", "smoke")]
    [TestCase("sleepbench run smoke/on", "smoke/one-night")]
    [TestCase("sleepbench run smoke --unt", "--until-fail")]
    [TestCase("sleepbench detect x --detector hd", "hdcza")]
    public void Bash_Completes(string line, string word)
    {
        var tool = Tool.Process();
        string script =
            $"sleepbench() {{ '{tool.FileName}' '{tool.ArgumentList[0]}' \"$@\"; }}\n{Tool.Run("completion", "bash").Out}\n"
            + "COMP_LINE=$1; COMP_POINT=${#1}; COMP_WORDS=($1); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _sleepbench; "
            + "echo -n ${COMPREPLY[@]}";
        Assert.That(
            Tool.Wait(new ProcessStartInfo(Need.Program("bash"), ["-c", script, "bash", line]) { WorkingDirectory = Scratch }).Out,
            Is.EqualTo(word)
        );
    }

    [Test]
    public void TheHelp_EndsWithExamples() =>
        Assert.That(
            Tool.Run("score", "values", "--help").Succeeded().Out,
            Does.EndWith("Examples:\n  sleepbench score values pulse.csv --reference ecg --predicted device\n")
        );

    [TestCase(10, 0, 60, ", about 9 min left")]
    [TestCase(90, 80, 20, ", about 20 s left")]
    [TestCase(80, 80, 20, "")]
    [TestCase(100, 0, 60, "")]
    public void TheTimeLeft_GoesByWhatWasWorkedOut(int done, int reused, int elapsedS, string text) =>
        Assert.That(ProgressDisplay.Left(new RunProgress("s", "r", done, 100, reused), TimeSpan.FromSeconds(elapsedS)), Is.EqualTo(text));
}
