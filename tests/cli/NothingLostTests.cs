using System.Diagnostics;
using System.IO.Compression;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;

namespace SleepBench.Tests.Cli;

/// <summary>Two runs at once, a run that is killed, and inputs that are too large.</summary>
internal sealed class NothingLostTests : WithScratch
{
    private const string Plain = "name: s\nduration: 10m\ndetectors: [van-hees]";

    private static bool IsRunning(string id)
    {
        try
        {
            return !File.ReadAllText($"/proc/{id}/stat").Contains(") Z ", StringComparison.Ordinal);
        }
        catch (IOException)
        {
            return false;
        }
    }

    [TestCase("out")]
    [TestCase("out", "--seeds", "1..2")]
    [TestCase("out/shard-1-of-2", "--shard", "1/2")]
    public void ASecondRunIntoOneFolder_IsRefused_UntilTheFirstHasEnded(string held, params string[] flags)
    {
        string[] run =
        [
            "run",
            Write("s.yaml", Plain + "\ngates: [{ metric: sleep_wake.coverage, min: 0.1 }]"),
            "--out",
            At("out"),
            .. flags,
        ];
        using (var first = new StagedOutput())
        {
            first.Reserve(At(held));
            Tool.Run(run).IsRefused("another run is writing to this folder");
        }

        Tool.Run(run).Succeeded();
        Assert.That(Directory.GetFiles(At("out"), ".*", SearchOption.AllDirectories), Is.Empty);
    }

    [Test]
    public void SingleSubjects_MayBeSimulatedSideBySide()
    {
        using var first = StagedOutput.Reserving(At("out"));
        Tool.Run("simulate", Write("s.yaml", Plain), "--subject", "s001", "--out", At("out")).Succeeded();
        Assert.That(At("out/s001/wrist.parquet"), Does.Exist);
    }

    [TestCase("simulate", "s.yaml")]
    [TestCase("mutate", "s.yaml")]
    [TestCase("detect", "wrist.csv", "--detector", "van-hees")]
    [TestCase("run", "s.yaml", "--until-fail", "1s")]
    public void OtherCommands_RefuseAFolderThatIsBeingWritten(string command, string input, params string[] flags)
    {
        Write("s.yaml", Plain + "\ngates: [{ metric: sleep_wake.coverage, min: 0.1 }]");
        Write("wrist.csv", "step,anglez,enmo\n0,1,0");
        using var first = StagedOutput.Reserving(At("out"));
        Tool.Run([command, At(input), .. flags, "--out", At("out")]).IsRefused("another run is writing to this folder");
        Tool.Run(command, "--help", "--out", At("out")).Succeeded();
    }

    [Test]
    public void AForeignBudgetsFile_IsRefusedBeforeAProgramRuns()
    {
        Write("out/budgets.json", "mine");
        Write("d.sh", $"touch {At("ran")}");
        Tool.Run("run", Write("s.yaml", Plain), "--detector", $"sh {At("d.sh")} {{input}} {{output}}", "--out", At("out"))
            .IsRefused("budgets.json", "not SleepBench's to replace");
        Assert.That(File.Exists(At("ran")), Is.False);
    }

    [Test]
    [Category("Slow")]
    public void AfterAKill_TheDetectorEnds_AndTheNextRunRemovesWhatWasLeft()
    {
        Write("stuck.sh", "sleep 600 &\necho $$ $! > ids.new; mv ids.new ids; wait");
        Write("sound.sh", "printf 'start_s,duration_s,stage\\n0,600,sleep\\n' > $2/epochs.csv");
        ProcessStartInfo Run(string script)
        {
            var start = Tool.Process("run", Write("s.yaml", Plain), "--detector", $"sh {script} {{input}} {{output}}", "--out", "out");
            (start.WorkingDirectory, start.Environment["TMPDIR"]) = (Scratch, Directory.CreateDirectory(At("tmp")).FullName);
            return start;
        }

        IEnumerable<string> Left() => Directory.GetFileSystemEntries(Scratch, "*sleepbench-*", SearchOption.AllDirectories);
        Tool.Wait(Run("stuck.sh"), process =>
        {
            Assert.That(() => File.Exists(At("ids")), Is.True.After(120_000, 50));
            process.Kill(entireProcessTree: false);
        });
        string[] ids = File.ReadAllText(At("ids")).Trim().Split(' ');
        Assert.That(() => ids.Where(IsRunning).ToList(), Is.Empty.After(60_000, 50));
        Assert.That(Left(), Is.Not.Empty);
        Tool.Wait(Run("sound.sh")).Succeeded();
        Assert.That(Left(), Is.Empty);
    }

    [Test]
    [Category("Slow")]
    public void NamesTooLongForAFile_LoseNothing()
    {
        string name = new('é', 135);
        Write("d.sh", "echo hello; printf 'start_s,duration_s,stage\\n0,600,sleep\\n' > $2/epochs.csv");
        string yaml = $"name: {name}\nduration: 10m\ndetectors: [{{ name: {name}x, command: [sh, d.sh, \"{{input}}\", \"{{output}}\"] }}]";
        var run = Tool.Run("run", Write("s.yaml", yaml), "--keep", "all", "--out", At("out")).Succeeded();
        Assert.That(run.Error, Does.Not.Contain("warning"));
        Assert.That(
            File.ReadAllText(Directory.GetFiles(At("out/logs"), "*.log", SearchOption.AllDirectories).Single()),
            Does.Contain("hello")
        );
        Assert.That(FileNames.Safe(name), Is.Not.EqualTo(FileNames.Safe(name + "x")));
    }

    [Test]
    public void AHeaderPastALimit_IsToldThatLimit()
    {
        string wide = string.Join(',', Enumerable.Range(0, 40_000).Select(column => $"c{column}")) + "\n1";
        Tool.Run("inspect", Write("wide.csv", wide)).IsRefused("a first line of over 131,072 characters");
        string titled = string.Concat(Enumerable.Repeat("A title\n", 101)) + "start_s,stage\n0,wake\n30,wake";
        Tool.Run("score", "stages", "--reference", Write("t.csv", titled), "--predicted", At("t.csv"))
            .IsRefused("more than 100 lines of title");
    }

    [Test]
    public void AFullDisk_IsToldInPlainWords()
    {
        using var full = new FileStream("/dev/full", FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        Assert.That(
            () => new ParquetOutput(full, [("a", typeof(int))]).Dispose(),
            Throws.TypeOf<IOException>().With.Message.StartsWith("Parquet could not be written: No space left on device")
        );
    }

    [Test]
    public void OneStrayBeat_IsRefused() =>
        Tool.Run("detect", Write("beats.csv", "time_s\n1\n2\n3\n30000000"), "--detector", "heart", "--out", At("out"))
            .IsRefused("run to 30000000 s", "stray");

    [Test]
    [Category("Slow")]
    public void EpochsFarTooShort_AreRefusedBeforeTheirEnd()
    {
        string rows = string.Concat(Enumerable.Range(0, 20_000).Select(row => Invariant($"\n{row / 100.0},0.01,wake")));
        Tool.Run("score", "stages", "--reference", Write("e.csv", "start_s,duration_s,stage" + rows), "--predicted", At("e.csv"))
            .IsRefused("e.csv:16385", "at most 2 a second");
    }

    [Test]
    public void AGzipThatSwellsTooFar_IsRefusedAfterItsHead()
    {
        using (var packed = new GZipStream(File.Create(At("bomb.gz")), CompressionLevel.Optimal))
        {
            packed.Write(new byte[Swelling.AlwaysAllowedBytes + 1]);
        }

        using var file = InputFile.Open(At("bomb.gz"));
        Assert.That(() => file.ReadExactly(new byte[4_000_000]), Throws.TypeOf<InputException>().With.Message.Contains("over 200 times"));
    }
}
