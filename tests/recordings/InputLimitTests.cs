using System.IO.Compression;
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
}
