using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Recordings.Scorings;

internal sealed class BidsTests : WithScorings
{
    private const string Night = "sub-01/ses-a/eeg/sub-01_ses-a_task-sleep_events.tsv";
    private const string Coded = "onset\tduration\tscoring\n0\t30\t1\n30\t30\t2\n60\t30\t3\n";

    // The totals are awk's, over the 82 nights.
    [TestCase("psg", null, new[] { 12_919, 3042, 46_039, 3452, 11_557, 263 })]
    [TestCase("*", "stage_ai", new[] { 26_155, 3586, 89_534, 5992, 25_091, 4186 })]
    [Category("Slow")]
    public void EveryBoasFile_ReadsWithNoLabels(string device, string? column, int[] totals)
    {
        Stage[] stages = [Stage.Wake, Stage.N1, Stage.N2, Stage.N3, Stage.Rem, Stage.Unscored];
        List<string> all = [];
        foreach (string path in Directory.GetFiles(Need.Data("boas"), $"*acq-{device}_events.tsv", SearchOption.AllDirectories))
        {
            bool isPsg = path.Contains("acq-psg", StringComparison.Ordinal);
            var codes = File.ReadLines(path).Skip(1).Select(line => line.Split('\t')[isPsg && column is null ? ^2 : ^1]);
            var staged = StageTable.Read(path, Options with { StageColumn = isPsg ? column : null }).Single();
            string read = Epochs(new Findings { Hypnogram = staged.Hypnogram });
            Assert.That(read, Is.EqualTo(string.Join(' ', codes.Select(code => stages[code is "8" or "-2" ? 5 : code[0] - '0']))), path);
            Assert.That((staged.Hypnogram.Extent.StartS, staged.Clock), Is.EqualTo((0d, (WallClock?)null)));
            all.AddRange(read.Split(' '));
        }

        Assert.That(stages.Select(stage => all.Count(read => read == $"{stage}")), Is.EqualTo(totals));
        Assert.That(Warnings, Is.Empty);
    }

    [Test]
    public void TheUsersLabels_WinOverAConvention_AndOtherCodesAreNeverGuessed()
    {
        string boas = Write("a_events.tsv", "onset\tduration\tstage_hum\tstage_ai\n0\t30\t4\t-2\n30\t30\t8\t1\n");
        Assert.That(Epochs(Read(boas).Night), Is.EqualTo("Rem Unscored"));
        Assert.That(Epochs(Read(boas, Labelled("4=n3")).Night), Is.EqualTo("N3 Unscored"));
        Assert.That(Epochs(Read(boas, Options with { StageColumn = "stage_ai" }).Night), Is.EqualTo("Unscored N1"));
        Tool.Run("inspect", Write("b_events.tsv", "onset\tduration\tstage_hum\n0\t30\t5\n")).IsRefused("'5'", "--labels");
        Tool.Run("inspect", Write("c_events.tsv", "onset\tduration\tstage\n0\t30\t2\n")).IsRefused("'2'", "--labels");
    }

    [Test]
    public void Levels_AreInherited_AndTheNearestSidecarThatAppliesWins()
    {
        string path = Write(Night, Coded);
        Write("task-sleep_events.json", """{"scoring": {"Levels": {"1": "Wake", "2": "REM sleep", "3": "Non-REM sleep stage 1 (N1)"}}}""");
        Write("sub-01/sub-01_task-rest_events.json", """{"scoring": {"Levels": {"1": "N3", "2": "N3", "3": "Wake"}}}""");
        Assert.That(Epochs(Read(path).Night), Is.EqualTo("Wake Rem N1"));
        Write("sub-01/sub-01_events.json", """{"scoring": {"Levels": {"1": {"Description": "N2"}, "2": "Wake", "3": "Artefact"}}}""");
        Assert.That(Epochs(Read(path).Night), Is.EqualTo("N2 Wake Unscored"));
        Write("sub-01/sub-01_events.json", """{"scoring": {"Levels": {"1": "N2", "2": "Wake", "3": "Drowsy"}}}""");
        Tool.Run("inspect", path).IsRefused("'3'");
        Write("sub-01/sub-01_events.json", "{");
        Tool.Run("inspect", path).IsRefused("sub-01_events.json", "expected an object");
    }

    [Test]
    public void TrialTypes_AreStagesAndEvents_FromTheStartThatTheScansGive()
    {
        Write(
            "sub-01/ses-a/sub-01_ses-a_scans.tsv",
            "filename\tacq_time\neeg/sub-01_ses-a_task-rest_eeg.edf\t2021-03-14T20:00:00\n"
                + "eeg/sub-01_ses-a_task-sleep_eeg.edf\t2021-03-14T23:00:00.000000Z\n"
        );
        Write("events.json", """{"trial_type": {"Levels": {"7": "Obstructive apnea", "2": "Stage 2 sleep"}}}""");
        var (night, start) = Read(
            Write(
                Night,
                "onset\tduration\ttrial_type\tvalue\n0\t30\tSleep stage W\t1\n30\t30\t2\t2\n35.5\t12\t7\t3\n40\tn/a\tBeep\t4\n"
                    + "60\t30\tSleep stage N\t5\n"
            )
        );
        Assert.That((Epochs(night), start), Is.EqualTo(("Wake N2 Nrem", "2021-03-14T23:00:00+00:00")));
        Assert.That(Events(night), Is.EqualTo(["Apnea obstructive 35.5+12"]));
        Assert.That(Warnings, Has.One.Contains("'Beep' (1)"));
    }

    [Test]
    public void ALateFirstOnset_IsStillSeconds() =>
        Assert.That(
            Read(Write(Night, "onset\tduration\tstage\n30000\t30\tN2\n")).Night.Hypnogram!.Extent,
            Is.EqualTo(new Interval(30_000, 30_030))
        );
}
