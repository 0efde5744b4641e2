using System.IO.Compression;
using System.Text;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios;

namespace SleepBench.Tests.Recordings;

internal sealed class InputLimitTests : WithScratch
{
    private static string Repeat(int count, Func<int, FormattableString> line) =>
        string.Concat(Enumerable.Range(0, count).Select(i => Invariant(line(i))));

    private static void IsRefused(Action read, string saying) =>
        Assert.That(read, Throws.TypeOf<InputException>().With.Message.Contains(saying));

    [TestCase(60, true)]
    [TestCase(70, false)]
    public void Gzip_MaySwellOnlySoFar(int megabytes, bool isAllowed)
    {
        using (var gzip = new GZipStream(File.Create(At("flat.gz")), CompressionLevel.Optimal))
        {
            gzip.Write(new byte[megabytes * 1_000_000]);
        }

        using var stream = InputFile.Open(At("flat.gz"));
        Assert.That(
            () => stream.CopyTo(Stream.Null),
            isAllowed ? Throws.Nothing : Throws.TypeOf<InputException>().With.Message.Contains("200 times")
        );
    }

    [TestCase(',', "a row of over 1,000,000 characters")]
    [TestCase('x', "a cell of over 65,536")]
    [TestCase('\n', "without data")]
    public void EndlessText_IsRefused(char filler, string saying) =>
        IsRefused(() => StageTable.Read(Write("a.csv", "start_s,stage\n0,W\n" + new string(filler, 2_100_000)), new ReadOptions()), saying);

    [Test]
    public void RowsOfTotals_GiveFewWarnings()
    {
        List<string> warnings = [];
        StageTable.Read(
            Write("a.csv", "start_s,stage\n" + Repeat(100, i => $"{30 * i},W\ntotal,1\n")),
            new ReadOptions { Warn = warnings.Add }
        );
        Assert.That(warnings, Has.Count.EqualTo(5));
    }

    [Test]
    public void AliasesThatMultiply_AreRefused() =>
        IsRefused(
            () =>
                Scenario.Parse("a0: &a0 [x, x]\n" + Repeat(18, i => $"a{i + 1}: &a{i + 1} [*a{i}, *a{i}, *a{i}, *a{i}]\n") + "? *a18\n: 1"),
            "1,000,000 values"
        );

    [Test]
    public void AliasesThatNest_AreRefused() =>
        IsRefused(() => Scenario.Parse("a0: &a0 [x]\n" + Repeat(900, i => $"a{i + 1}: &a{i + 1} [*a{i}]\n")), "levels of nesting");

    [Test]
    public void ATab_IsBlamedOnItsOwnLine() =>
        IsRefused(() => Scenario.Parse("name: a\nseed: 1\ndetectors:\n\t- bed\n"), "scenario.yaml:4:");

    [Test]
    public void AnAliasInsideItsAnchor_IsRefused() => IsRefused(() => Scenario.Parse("name: a\n? &k [*k]\n: 1"), "inside its own anchor");

    [TestCase("subject,timestamp,stage,duration_s\n\"a\",2026-03-14T23:59:30+01:00,W,30\na,2026-03-15T00:00:00+01:00,N2,30\n")]
    [TestCase("Title\ndate;time;anglez;enmo\n14/03/2026;11:59:50 PM;1,5;0,01\n14/03/2026;11:59:55 PM;2,5;0\n15/03/2026;12:00:00 AM;2;0\n")]
    [TestCase("time_s,piezo\n0,1.5\n0.02,2\n0.04,NA\n0.06,-1e3\n")]
    [TestCase("unix_time\tstage\n1784498400\tW\n1784498430\tR\n")]
    [Category("Slow")]
    public void Tables_SurviveFuzzing(string table) =>
        Fuzz.Survives(Encoding.UTF8.GetBytes(table), At("a.csv"), path => FileSummary.Of(path, new ReadOptions()), cases: 120);

    [Test]
    [Category("Slow")]
    public void Scenarios_SurviveFuzzing() =>
        Fuzz.Survives(
            [
                .. """
                name: "demo"
                subjects: 2
                duration: 2h
                sensors: [piezo, imu]
                sleeper: &calm { ahi: 0, posture: supine }
                partner: *calm
                faults:
                  - { type: clock-jump, start: 20m, by: 2m }
                detectors: [bed]
                gates:
                  - metric: heart_rate.mae
                    max: 5.5
                """u8,
            ],
            At("a.yaml"),
            path => Scenario.Load(path),
            cases: 200
        );
}
