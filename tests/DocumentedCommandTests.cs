using System.Diagnostics;
using System.Text.RegularExpressions;
using SleepBench.Cli;
using SleepBench.Cli.Terminal;

namespace SleepBench.Tests;

/// <summary>
/// Runs the commands and scenarios of the docs and of the help, in a folder with a small file of each name that they use.
/// </summary>
[NonParallelizable]
internal sealed partial class DocumentedCommandTests : WithScratch
{
    // These make the long ones short. ClusterTests runs the cluster, and a named port needs hardware.
    private static readonly (string Start, string More)[] Narrowings =
    [
        ("run release --tag wrist", "--only wrist-child"),
        ("run release", "--only empty-bed"),
        ("mutate release", "--only clear-signal"),
        ("sweep release/noise", "--vary duration=5m --vary subjects=1 --refine 0"),
        ("sweep", "--vary subjects=2 --refine 0"),
        ("train wrist", "--rounds 3 --folds 2"),
        ("train heart", "--rounds 3 --folds 2 --people 4"),
    ];
    private static readonly string[] NotRunHere = ["--cluster", "/dev/", "hil emulate", "hil capture", "hil reprocess", "--serve"];

    private readonly string startFolder = Environment.CurrentDirectory;

    private static IEnumerable<string> Texts =>
        Directory
            .GetFiles(Path.Combine(Need.Root, "docs"), "*.md")
            .Order()
            .Prepend(Path.Combine(Need.Root, "README.md"))
            .Select(File.ReadAllText);

    private static IEnumerable<string> Blocks(string language) =>
        Texts
            .SelectMany(text => Regex.Matches(text, $"```{language}\n(.*?)```", RegexOptions.Singleline))
            .Select(block => block.Groups[1].Value);

    private static IEnumerable<string> Lines =>
        Blocks("sh")
            .SelectMany(block => block.Split(["\n", " && "], StringSplitOptions.TrimEntries))
            .Where(line => line.StartsWith("sleepbench ", StringComparison.Ordinal))
            .Select(line => line["sleepbench ".Length..].Split(" #")[0].TrimEnd(' ', '&'));

    [SetUp]
    public void Enter() => Environment.CurrentDirectory = Scratch;

    [TearDown]
    public void Leave() => Environment.CurrentDirectory = startFolder;

    [GeneratedRegex(@"'([^']*)'|(\S+)")]
    private static partial Regex Word();

    private static string[] Split(string line) =>
        [
            .. Word()
                .Matches(line)
                .Select(word => word.Groups[1].Value + word.Groups[2].Value)
                .SelectMany(word =>
                    word.Contains('*') && Directory.Exists(Path.GetDirectoryName(word))
                        ? Directory.GetFiles(Path.GetDirectoryName(word)!, Path.GetFileName(word))
                        : [word]
                ),
        ];

    private static void RunAll(IEnumerable<string> lines)
    {
        using var scope = Assert.EnterMultipleScope();
        foreach (string line in lines)
        {
            string[] words = Split($"{line} {Narrowings.FirstOrDefault(one => line.StartsWith(one.Start, StringComparison.Ordinal)).More}");
            if (NotRunHere.Any(line.Contains))
            {
                Assert.That(App.Commands(new Io(TextWriter.Null, TextWriter.Null, default)).Parse(words).Errors, Is.Empty, line);
            }
            else
            {
                var outcome = Tool.Run(words);

                // The example detector is too plain for the release suite.
                Assert.That(outcome.Exit, Is.EqualTo(line.Contains("detect.py") ? 1 : 0), $"{line}\n{outcome.Error}");
            }
        }
    }

    private void Copy(string from, params string[] names)
    {
        string[] rows = File.ReadAllLines(from);
        string text = string.Join(
            '\n',
            rows[0].StartsWith("recording,", StringComparison.Ordinal) ? rows.Select(row => row.Split(',', 2)[1]) : rows
        );
        Array.ForEach(names, name => Write(name, text));
    }

    private void Join(string table, params string[] names) =>
        Array.ForEach(names, name =>
            Write(
                name,
                string.Join(
                    '\n',
                    Directory
                        .GetDirectories("days")
                        .Order()
                        .SelectMany((folder, index) => File.ReadLines(Path.Combine(folder, table)).Skip(Math.Min(index, 1)))
                )
            )
        );

    private void MakeFiles()
    {
        const string night =
            "name: night\nsleeper: { schedule: in-bed, turns_per_hour: 20 }\nsensors: [piezo, imu, beats, belt, wrist]\nbed: "
            + "{ piezo_rate_hz: 100 }\n";
        Tool.Run("simulate", Write("made/night.yaml", night + "duration: 40m"), "--format", "csv", "--out", "made").Succeeded();
        Tool.Run(
                "simulate",
                Write("made/days.yaml", "name: days\nsubjects: 4\nstart: 2026-03-02T12:00:00Z\nduration: 1d"),
                "--format",
                "csv",
                "--out",
                "days"
            )
            .Succeeded();
        Write("study.yaml", "name: study\nsubjects: 2\nduration: 3h\nsensors: [beats]");
        Write("my-scenario.yaml", night + "subjects: 2\nduration: 2h");
        Copy("made/s001/piezo.csv", "piezo.csv", "night/piezo.csv", "film.csv.gz", "loadcell-0.csv.gz", "bed/a.csv.gz");
        Copy("made/s001/imu.csv", "calibration/imu.csv", "night/imu.csv");
        Copy("made/s001/wrist.csv", "night/wrist.csv");
        Copy("made/s001/belt.csv", "night.resp.csv");
        Copy(
            "made/s001/beats.csv",
            "strap.csv",
            "night.csv",
            "loadcell-0.beats.csv",
            "slp01a.beats.csv.gz",
            "slp01b.beats.csv.gz",
            "ecg/a.beats.csv"
        );
        Copy("made/s001/truth/postures.csv", "postures.csv");
        Copy("made/s001/truth/vitals.csv", "film.pulse.csv");
        Copy("made/s001/truth/epochs.csv", "slp01a.epochs.csv", "slp01b.epochs.csv");
        Copy("days/s001/wrist.csv", "series.csv");
        Copy("days/s001/truth/epochs.csv", ["psg.csv", "device.csv", "psg/adults/p03_1.xml", "device/p03-1.csv"]);
        foreach (var (index, name) in ((string[])["p01-night1", "p01-night2", "p02-night1"]).Index())
        {
            Copy($"days/s00{index + 2}/truth/epochs.csv", $"psg/{name}.csv", $"device/{name}.csv", $"watch/{name}.csv");
            Copy($"days/s00{index + 2}/truth/epochs.csv", $"exports/psg/{name}.csv", $"exports/ring/{name}.csv");
        }

        Write("participants.csv", "subject,age\np01,31\np02,64");

        Join("wrist.csv", "train_series.parquet");
        Join("truth/submission.csv", "train_events.csv", "submission.csv");
        Write("both.csv", "psg,device\n0,0\n1,1\n2,1\n3,3");
        Write("tracker.csv", "subject,epoch,reference,device\na,1,0,0\na,2,1,2\nb,1,0,1\nb,2,3,3");
        Write("cohort.yaml", "name: cohort\nseed: 2\nsubjects: 6\nduration: 1h\nsensors: [counts]");
        Write("ahi.csv", "psg,device\n3,4\n12,16\n22,20\n41,35");
        Write("pilot.yaml", "name: pilot\nsubjects: 10\nduration: 1h\nsensors: [spo2]\ndetectors: [oximetry]");
        Write("oximeter.csv", "time_s,spo2\n0,96\n1,96\n2,95");
        Write("pulse.csv", "ecg,device\n60,61\n70,69\n65,65");
        Write(
            "dreem.csv.gz",
            "recording,cohort,start_s,scorer_1,scorer_2,scorer_3,scorer_4,scorer_5\n"
                + string.Concat(Enumerable.Range(0, 20).Select(epoch => $"a,healthy,{30 * epoch},wake,n2,n2,n2,rem\n"))
        );
        File.Copy(Path.Combine(Need.Root, "docs/examples/detect.py"), "detect.py");
        File.Copy(Path.Combine(Need.Root, "engine/Models/wrist.model.onnx"), "mine.onnx");
        File.Copy(Path.Combine(Need.Root, "engine/Models/wrist.card.json"), "mine.card.json");
        foreach (string program in (string[])["sleepd", "build/sleepd"])
        {
            Write(
                program,
                "#!/bin/sh\nprintf 'start_s,duration_s,stage\\n0,1800,wake\\n' > $2/epochs.csv; "
                    + "echo start_s,heart_rate_bpm > $2/vitals.csv\n"
                    + "echo start_s,duration_s,posture > $2/postures.csv; echo type,start_s,duration_s > $2/events.csv"
            );
            Tool.Wait(new ProcessStartInfo("chmod", ["+x", program])).Succeeded();
        }
    }

    [Test]
    [Category("Slow")]
    public void EveryCommandOfTheDocs_Runs()
    {
        MakeFiles();
        RunAll(["run release --out v1 --history builds.db --label v2.0", .. Lines.Distinct()]);
    }

    [Test]
    [Category("Slow")]
    public void EveryExampleOfTheHelp_Runs()
    {
        MakeFiles();
        RunAll(HelpExamples.All);
    }

    [Test]
    [Category("Slow")]
    public async Task EveryScenarioOfTheDocs_RunsToAVerdict()
    {
        MakeFiles();
        string[][] rig =
        [
            .. Lines
                .Where(line => line.Contains(" --speed 60"))
                .Select(line => Split(line.Replace("--speed 60", "--speed 1000").Replace("--out night", "--out wire"))),
        ];
        var board = Task.Run(() => Tool.Run(rig[0]));
        Assert.That(() => Path.Exists("board"), Is.True.After(60_000, 50));
        Tool.Run(rig[1]).Succeeded();
        (await board).Succeeded();
        using var scope = Assert.EnterMultipleScope();
        foreach (string yaml in Blocks("yaml").Where(yaml => Regex.IsMatch(yaml, "^name:", RegexOptions.Multiline)))
        {
            var outcome = Tool.Run(
                "run",
                Write("scenario.yaml", Regex.Replace(yaml.Replace(" night/", " wire/"), @"subjects: \d+", "subjects: 2"))
            );
            Assert.That(outcome.Exit, Is.LessThan(2), yaml + outcome.Error);
        }
    }

    [Test]
    public void EveryFlagThatTheDocsMention_Exists()
    {
        var root = App.Commands(new Io(TextWriter.Null, TextWriter.Null, default));
        using var scope = Assert.EnterMultipleScope();
        foreach (
            string line in Texts.SelectMany(text => Regex.Matches(text, "`sleepbench ([^`]+)`")).Select(snippet => snippet.Groups[1].Value)
        )
        {
            var command = root.Parse(line).CommandResult.Command;
            Assert.That(command != root || line.StartsWith('-'), line);
            Assert.That(
                Regex.Matches(line, "--[a-z-]+").Select(flag => flag.Value).Distinct(),
                Is.SubsetOf(command.Options.Select(option => option.Name)),
                line
            );
        }
    }
}
