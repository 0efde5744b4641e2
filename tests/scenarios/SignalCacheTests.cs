using SleepBench.Scenarios.Checkpoints;
using SleepBench.Scenarios.Outside;

namespace SleepBench.Tests.Scenarios;

internal sealed class SignalCacheTests : WithScratch
{
    private static readonly TimeSpan Slowly = TimeSpan.FromMinutes(1);

    private static string Key(char letter) => new(letter, 32);

    private SignalCache Cache(long maxBytes = 250) => new(At("cache"), maxBytes, Assert.Fail, Provenance.OfSignalFiles);

    private string Signals(char letter) => Path.GetDirectoryName(Write($"made-{letter}/piezo.csv", new string(letter, 100)))!;

    private string Kept() => string.Concat(Directory.GetDirectories(At("cache"), "signals-*").Select(path => path[^1]).Order());

    private void Offer(SignalCache cache, string letters) =>
        letters.ToList().ForEach(letter => cache.Offer(Key(letter), Signals(letter), Slowly));

    [Test]
    public void AKeptFolder_ComesBackAsACopy()
    {
        Offer(Cache(), "a");
        Assert.That(Cache().TryFetch(Key('b'), At("none")), Is.False);
        Assert.That(Cache().TryFetch(Key('a'), At("first")));
        Write("first/piezo.csv", "a program wrote here");
        Assert.That(Cache().TryFetch(Key('a'), At("second")));
        Assert.That(Directory.GetFiles(At("second")).Select(File.ReadAllText), Is.EqualTo([new string('a', 100)]));
    }

    [TestCase("piezo.csv")]
    [TestCase("entry.json")]
    [TestCase("not-in-the-list.csv")]
    public void ADamagedEntry_IsDropped_AndLeavesNothing(string file)
    {
        Offer(Cache(), "a");
        Write($"cache/signals-{Key('a')}/{file}", new string('b', 100));
        Assert.That((Cache().TryFetch(Key('a'), At("input")), Path.Exists(At("input")), Kept()), Is.EqualTo((false, false, "")));
    }

    [Test]
    public void AnEntryUnderAnotherKey_IsDropped()
    {
        Offer(Cache(), "a");
        Directory.Move(At($"cache/signals-{Key('a')}"), At($"cache/signals-{Key('b')}"));
        Assert.That((Cache().TryFetch(Key('b'), At("input")), Kept()), Is.EqualTo((false, "")));
    }

    [Test]
    public void AFullCache_DropsTheLongestUnused_ButNotThisRunsOwn_NorOthersFiles()
    {
        string foreign = Write($"cache/signals-{Key('f')}/notes.txt", new string('x', 1000));
        Offer(Cache(), "abc");
        Assert.That(Kept(), Is.EqualTo("abf"));
        File.SetLastWriteTimeUtc(At($"cache/signals-{Key('a')}/entry.json"), new DateTime(2020, 1, 1));
        File.SetLastWriteTimeUtc(At($"cache/signals-{Key('b')}/entry.json"), new DateTime(2020, 1, 2));
        Assert.That(Cache().TryFetch(Key('a'), At("input")));
        Offer(Cache(), "d");
        Assert.That((Kept(), File.Exists(foreign)), Is.EqualTo(("adf", true)));
    }

    [Test]
    public void WhatIsQuickerToMake_OrTooLarge_IsNotKept()
    {
        Offer(Cache(), "a");
        Cache().Offer(Key('b'), Signals('b'), TimeSpan.Zero);
        Offer(Cache(maxBytes: 99), "c");
        Assert.That(Kept(), Is.EqualTo("a"));
    }

    [Test]
    public void ACacheThatCannotBeWritten_WarnsOnce()
    {
        List<string> warnings = [];
        Offer(new SignalCache(Write("a-file", ""), 250, warnings.Add, Provenance.OfSignalFiles), "ab");
        Assert.That(warnings.Single(), Does.Contain("could not be kept"));
    }

    [Test]
    [Category("Slow")]
    public void AProgram_GetsTheSameFiles_WithAColdCacheAWarmOneOrNone([Values("csv", "parquet", "edf", "raw")] string format)
    {
        Write("mine.sh", "cd \"$1\" && sha256sum * > \"$OLDPWD/seen\" && rm * && printf 'start_s,stage\\n0,wake\\n' > \"$2/epochs.csv\"");
        string Seen(string keys, params string[] flags)
        {
            string detector = $"{{ name: mine, format: {format}, command: [sh, mine.sh, '{{input}}', '{{output}}'] }}";
            string scenario = Write("s.yaml", $"name: s\nduration: 5m\nsensors: [piezo, capacitance]\ndetectors: [{detector}]\n{keys}");
            Tool.Run(["run", scenario, "--out", At("out"), .. flags]).Succeeded();
            return File.ReadAllText(At("seen"));
        }

        string[] cached = ["--cache", At("cache")];
        string plain = Seen("");
        Assert.That((Seen("", cached), Seen("", cached)), Is.EqualTo((plain, plain)));
        Assert.That(Kept(), Has.Length.AtMost(1));
        foreach (string change in (string[])["faults: [{ type: noise, sensor: piezo, sd: 0.1 }]", "start: 2026-05-05T22:00:00+01:00"])
        {
            Assert.That(Seen(change, cached), Is.EqualTo(Seen(change)).And.Not.EqualTo(plain));
        }

        // Text always takes longer to write than to copy.
        Assert.That(Kept(), format == "csv" ? Has.Length.EqualTo(3) : Has.Length.AtMost(3));
    }
}
