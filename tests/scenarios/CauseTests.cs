using System.Net;
using System.Xml.Linq;
using SleepBench.Reports.Explaining;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Metrics;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Mutation;

namespace SleepBench.Tests.Scenarios;

internal sealed class CauseTests : WithScratch
{
    // The search's limits were chosen on these.
    private static readonly string[] Practised = ["good-sensor-adult", "good-sensor-apnea", "healthy-adult"];

    // The docs also give the figures on nights that the search was never tried on.
    private static readonly Lazy<List<Sitting>> Sittings = new(() =>
        (
            long.TryParse(Environment.GetEnvironmentVariable("SLEEPBENCH_SEED"), out long seed)
                ? new MutationRun(Scenario.Load("release"), new RunOptions { Seed = seed }, default)
                : ReleaseRun.Value
        )
            .Sittings.Where(sitting => !Practised.Contains(sitting.Scenario))
            .ToList()
    );

    // Eight hours for each of four people, with REM in 20 minutes of every 90 or so. The device reads 0.5 bpm high, or 10 where it errs.
    private string Study(Func<int, double, bool, bool> errs, int lastRemHour = 8, double offsetBpm = 0, double maxBpm = 0.6)
    {
        List<string> entries = [];
        foreach (int person in Enumerable.Range(0, 4))
        {
            bool IsRem(int timeS) => timeS < 3600 * lastRemHour && (timeS + (600 * person)) % (5400 + (300 * person)) < 1200;
            string Table(string header, Func<int, string> cell) =>
                header + string.Concat(Enumerable.Range(0, 960).Select(row => Invariant($"\n{30 * row},{cell(30 * row)}")));
            Write($"p{person}/truth/epochs.csv", Table("start_s,stage", timeS => IsRem(timeS) ? "rem" : "light"));
            Write($"p{person}/truth/vitals.csv", Table("start_s,heart_rate_bpm", _ => "60"));
            Write(
                $"p{person}/device/vitals.csv",
                Table("start_s,heart_rate_bpm", timeS =>
                    Invariant($"{offsetBpm + (errs(person, timeS / 3600.0, IsRem(timeS)) ? 70 : 60.5)}")
                )
            );
            entries.Add($"{{ reference: p{person}/truth, findings: p{person}/device, subject: p{person} }}");
        }

        string gate = Invariant($"{{ metric: heart_rate.mae, max: {maxBpm}, on: pooled }}");
        return Write("s.yaml", $"name: s\nrecordings: [{string.Join(", ", entries)}]\ngates: [{gate}]");
    }

    private Outcome Run(Func<int, double, bool, bool> errs, int lastRemHour = 8) => Failing("run", Study(errs, lastRemHour));

    private Outcome Failing(params string[] words)
    {
        var run = Tool.Run([.. words, "--out", At("out")]);
        Assert.That(run.Exit, Is.EqualTo(1), run.Error);
        return run;
    }

    // A device that was always weak after hour 6, with a mean error of 2.875.
    private string Baseline(string keep = "all")
    {
        var run = Tool.Run("run", Study((_, hour, _) => hour >= 6, maxBpm: 3), "--keep", keep, "--out", At("before"));
        Assert.That(run.Exit, Is.Zero, run.Error);
        return At("before");
    }

    private string WorseInTheFirstHour() => Study((_, hour, _) => hour is >= 6 or < 1, maxBpm: 3);

    private void AssertTold(Outcome run, string sentence)
    {
        var failures = XDocument.Load(At("out/junit.xml")).Descendants("failure").Select(one => one.Attribute("message")!.Value);
        Assert.That(run.Out, Does.Contain(sentence));
        Assert.That(failures, Has.One.Contains(sentence));
        Assert.That(WebUtility.HtmlDecode(File.ReadAllText(At("out/report.html"))), Does.Contain(sentence));
    }

    // 240 rows of 10 against 720 of 0.5.
    [Test]
    public void ACause_IsToldInTheConsoleJUnitAndTheReport()
    {
        AssertTold(
            Run((_, hour, _) => hour >= 6),
            "87% of all the error came after hour 6, where an even spread would put 25%. That counts the detector's usual errors too."
        );
        Assert.That(File.ReadAllLines(At("out/kept/s/episodes.csv"))[1], Does.EndWith(",1,21600,7200,0.2174"));
    }

    [Test]
    [Category("Slow")]
    public void WithABaseline_TheNewErrorsAreNamed_AndNotTheOldWeakSpot([Values] bool isInShards)
    {
        string before = Baseline();
        string[] words = ["run", WorseInTheFirstHour()];
        if (isInShards)
        {
            Assert.That(Tool.Run([.. words, "--shard", "1/1", "--out", At("shards")]).Exit, Is.Zero);
            words = ["merge", At("shards")];
        }

        AssertTold(
            Failing([.. words, "--baseline", before, "--keep", "none"]),
            "Against the baseline, 100% of the excess error came from hour 0 to 1, where an even spread would put 1"
        );
    }

    [Test]
    [Category("Slow")]
    public void WithABaseline_TheEpisodesAndTheClip_AreOfTheNewErrors()
    {
        string before = Baseline();
        var run = Failing("run", WorseInTheFirstHour(), "--baseline", before);
        Assert.That(File.ReadAllLines(At("out/kept/s/episodes.csv"))[1..], Has.Length.EqualTo(4).And.All.EndWith(",0,3600,0.25"));
        Assert.That(File.ReadAllText(At("out/report.html")), Does.Contain("25% of the excess error"));
        Assert.That(run.Out, Does.Contain("--subject 'truth (1)' --metric heart_rate.mae --from 0s --to 3600s --shrink"));
    }

    [Test]
    [Category("Slow")]
    public void ABugEverywhere_OnTopOfAWeakSpot_HasNoCauseAgainstTheBaseline()
    {
        string before = Baseline();
        string scenario = Study((_, hour, _) => hour >= 6, offsetBpm: 1, maxBpm: 3);
        Assert.That(Failing("run", scenario).Out, Does.Contain("of all the error came after hour 6"));
        Assert.That(Failing("run", scenario, "--baseline", before).Out, Does.Not.Contain("even spread"));
    }

    [Test]
    [Category("Slow")]
    public void ABaselineWithoutSoundFindings_LeavesAllTheErrorsToSearch([Values("none", "all")] string keep)
    {
        string before = Baseline(keep);
        if (keep == "all")
        {
            Write("before/kept/s/device/vitals.csv", "recording,start_s,heart_rate_bpm\ntruth (1),soon,60");
        }

        string scenario = Study((_, hour, _) => hour >= 6, offsetBpm: 1, maxBpm: 3);
        Assert.That(
            Failing("run", scenario, "--baseline", before).Out,
            Does.Contain("of all the error came after hour 6").And.Contain("run the baseline on these nights with --keep all")
        );
    }

    [Test]
    [Category("Slow")]
    public void AGateThatTheBaselineFailedToo_IsExplainedByAllTheErrors()
    {
        string before = Baseline();
        string scenario = Study((_, hour, _) => hour is >= 6 or < 0.1);
        Assert.That(Failing("run", scenario, "--baseline", before).Out, Does.Contain("of all the error came after hour 6"));
    }

    [Test]
    public void APerson_IsNamed() => Assert.That(Run((person, _, _) => person == 2).Out, Does.Contain("87% of all the error came in p2,"));

    [Test]
    public void APersonWithinAPlace_IsNamedWithIt() =>
        Assert.That(Run((person, _, isRem) => isRem && person == 2).Out, Does.Contain("came in p2, in REM,"));

    // Cochran's limit for four people at 1% is 9.5 times the others' root mean square.
    [TestCase(10, true)]
    [TestCase(9, false)]
    public void ForAFigureOfWholeNights_OnlyAnOutlierIsNamed(int wrongMin, bool isNamed)
    {
        string Entry(int person)
        {
            string Night(int wakeMin) =>
                "stage\n" + string.Join('\n', Enumerable.Range(0, 120 + person).Select(at => at < 2 * wakeMin ? "wake" : "sleep"));
            Write($"{person}.csv", Night(0));
            Write($"{person}-device.csv", Night(person == 0 ? wrongMin : 1));
            return $"{{ reference: {person}.csv, findings: {person}-device.csv, subject: p{person} }}";
        }

        string yaml =
            $"name: s\nrecordings: [{string.Join(", ", Enumerable.Range(0, 4).Select(Entry))}]\ngates: [{{ metric: tst.mae, max: 2 }}]";
        var run = Tool.Run("run", Write("s.yaml", yaml), "--out", At("out"));
        Assert.That((run.Exit, run.Out.Contains("of all the error came in p0")), Is.EqualTo((1, isNamed)));
    }

    [Test]
    [Category("Slow")]
    public void AnEpisode_SaysWhatWasWrongWithTheSignal() =>
        Assert.That(
            File.ReadAllText(Path.Combine(SpikedNight.Run, "kept/spiked/episodes.csv")),
            Does.Contain("piezo at 7 times its usual range")
        );

    [Test]
    public void TwoConditions_AreNamedTogether() =>
        Assert.That(Run((_, hour, isRem) => isRem && hour >= 4).Out, Does.Contain("came in REM, after hour 4,"));

    // REM stops at hour 7, so both ranges hold the same rows.
    [Test]
    public void OfTwoRangesWithTheSameRows_TheOpenOneIsNamed() =>
        Assert.That(Run((_, hour, isRem) => isRem && hour >= 6, lastRemHour: 7).Out, Does.Contain("came in REM, after hour 6,"));

    [Test]
    public void APlaceThatIsOnePerson_IsNamedWithThem()
    {
        string Entry(int person)
        {
            string Rates(int bpm) =>
                "start_s,heart_rate_bpm" + string.Concat(Enumerable.Range(0, 60 + person).Select(row => $"\n{30 * row},{bpm}"));
            Write(
                $"p{person}/truth/postures.csv",
                $"start_s,duration_s,posture\n0,{1800 + (30 * person)},{(person == 1 ? "left" : "supine")}"
            );
            Write($"p{person}/truth/vitals.csv", Rates(60));
            Write($"p{person}/device/vitals.csv", Rates(person == 1 ? 70 : 61));
            return $"{{ reference: p{person}/truth, findings: p{person}/device, subject: p{person} }}";
        }

        string entries = string.Join(", ", Enumerable.Range(0, 4).Select(Entry));
        string scenario = Write("s.yaml", $"name: s\nrecordings: [{entries}]\ngates: [{{ metric: heart_rate.mae, max: 2 }}]");
        var run = Tool.Run("run", scenario, "--out", At("out"));
        Assert.That(run.Out, Does.Contain("came lying left, which is to say in p1,"), run.Error);
    }

    [Test]
    public void ErrorsEverywhere_HaveNoCause() => Assert.That(Run((_, _, _) => true).Out, Does.Not.Contain("Across the run"));

    // A few long spells always fall mostly somewhere.
    [Test]
    public void SpellsAtRandom_HaveNoCause([Range(1, 5)] int seed)
    {
        var random = new RandomStream(seed, "spells");
        double[] startHours = [.. Enumerable.Range(0, 4).Select(_ => random.Uniform(0, 7.7))];
        Assert.That(Run((person, hour, _) => hour - startHours[person] is >= 0 and < 0.3).Out, Does.Not.Contain("Across the run"));
    }

    [Test]
    [Category("Slow")]
    public void PlantedBugs_GetTheirCause_AsOftenAsTheDocsSay()
    {
        var sittings = Sittings.Value;
        Place[] tied = [Place.OnePerson, Place.Late, Place.Early, Place.Rem, Place.Deep, Place.Supine, Place.Left];
        var told = Operator
            .All.Where(bug => tied.Contains(bug.Place) || IsEven(bug))
            .AsParallel()
            .AsOrdered()
            .SelectMany(bug => CausesOf(bug, sittings).Take(2))
            .ToList();
        string Row(string title, List<Told> own, Func<List<(Place Place, Cause? Cause)>, string> count) =>
            $"| {title} | {count(own.ConvertAll(one => (one.Bug.Place, one.Alone)))} "
            + $"| {count(own.ConvertAll(one => (one.Bug.Place, one.OfExcess)))} |";
        static string Right(List<(Place Place, Cause? Cause)> all) =>
            $"Right for {all.Count(one => IsRight(one.Place, one.Cause))} of {all.Count}, none for {all.Count(one => one.Cause is null)}";
        static string Named(List<(Place Place, Cause? Cause)> all) => $"Named for {all.Count(one => one.Cause is not null)} of {all.Count}";
        string[] rows =
        [
            Row("Tied to a place", told.FindAll(one => !IsEven(one.Bug)), Right),
            Row("Even, on a detector", told.FindAll(one => IsEven(one.Bug) && IsBlind(one.Bug)), Named),
            Row("Following the body", told.FindAll(one => IsEven(one.Bug) && !IsBlind(one.Bug)), Named),
        ];
        var wrong =
            from one in told
            from cause in new[] { one.Alone, one.OfExcess }
            where IsEven(one.Bug) ? cause is not null : !IsRight(one.Bug.Place, cause)
            select $"{one.Bug.Name} {one.Where}: {cause?.Sentence}";
        TestContext.Out.WriteLine(string.Join('\n', rows.Concat(wrong)));
        Assert.That(rows, Is.SubsetOf(File.ReadAllLines(Path.Combine(Need.Root, "docs/failures.md"))));
    }

    // A real detector has weak spots, so only on top of a flawless one are the errors of such a bug spread evenly.
    [Test]
    [Category("Slow")]
    public void PlantedBugs_WhoseErrorsAreSpreadEvenly_GetNoCause()
    {
        static Sitting Flawless(Sitting real)
        {
            var truth = new Sitting(
                real.Scenario,
                real.Detector,
                [.. real.Nights.Select(night => new ScoredNight(night.Exam, night.Exam.Reference, new(night.Exam, night.Exam.Reference)))],
                []
            );
            return truth with { PassedGates = [.. real.PassedGates.Where(gate => new Judgement(gate, truth.Scores).Passes)] };
        }

        var sittings = Sittings.Value.ConvertAll(Flawless);
        var told = Operator
            .All.Where(bug => IsEven(bug) && IsBlind(bug))
            .SelectMany(bug => CausesOf(bug, sittings).Take(2))
            .ToList();
        List<string> claimed =
        [
            .. from one in told
            from cause in new[] { one.Alone, one.OfExcess }.OfType<Cause>()
            select $"{one.Bug.Name} {one.Where}: {cause.Sentence}",
        ];
        TestContext.Out.WriteLine(
            $"| Even, on the truth | Named for {told.Count(one => one.Alone is not null)} of {told.Count} "
                + $"| Named for {told.Count(one => one.OfExcess is not null)} of {told.Count} |"
        );
        Assert.That(told, Has.Count.GreaterThan(20));
        Assert.That(claimed, Is.Empty);
    }

    // A bug in stages or postures is tied to those that it confuses, even when it is planted everywhere.
    private static bool IsEven(Operator bug) =>
        bug.Place == Place.Everywhere && bug.Damage.Table is not (FindingsTable.Epochs or FindingsTable.Postures);

    // The errors of the others, such as a cap or a smoother, follow the body and so do gather.
    private static bool IsBlind(Operator bug) =>
        bug.Name.Split('.')[1] is "high" or "low" or "noisy" or "spikes" or "dropped" or "invented";

    private static bool IsRight(Place place, Cause? cause) =>
        cause?.Place.Contains(
            place == Place.OnePerson ? "in s0"
                : place == Place.Early ? "from hour 0 to 1"
                : place.Words,
            StringComparison.Ordinal
        ) == true
        && (place == Place.OnePerson || !cause.Place.StartsWith("in s0", StringComparison.Ordinal));

    // A place that is most of a scenario, as the first hour is of a short one, cannot stand out from the rest.
    private static IEnumerable<Told> CausesOf(Operator bug, List<Sitting> sittings) =>
        from sitting in sittings
        where bug.Place == Place.Everywhere || sitting.ExposureS(bug) <= sitting.ExposureS(bug with { Place = Place.Everywhere }) / 2
        let scores = sitting.With(bug, bug.Matters)
        let gate = scores is null ? null : sitting.FirstToFail(scores, bug.Damage.Table)
        where gate is not null
        let failed = new Judgement(gate, scores)
        select new Told(
            bug,
            $"{sitting.Scenario} {gate.Metric}",
            CauseSearch.Of(failed, scores),
            CauseSearch.Of(failed, scores, CauseSearch.IfBetter(failed, sitting.Scores))
        );

    /// <summary>A bug's cause without a baseline, and with the unchanged findings as one.</summary>
    private sealed record Told(Operator Bug, string Where, Cause? Alone, Cause? OfExcess);
}
