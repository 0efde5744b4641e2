using System.Text;
using System.Text.Json.Nodes;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.History;

namespace SleepBench.Tests.Reports;

internal sealed class NormTests : WithScratch
{
    private const double YearS = 365 * 86_400;

    private string Store => At("nights.db");

    private static IEnumerable<(string, double?)> OneEach(int people) =>
        Enumerable.Range(1, people).Select(number => (Invariant($"p{number}"), (double?)number));

    /// <summary>A night whose three epochs are wake at 90 bpm, and sleep at 50 and 60 bpm, of which none has an SDNN.</summary>
    private static void Add(
        StoreFile store,
        string name,
        double sleepMin,
        string evidence = "recorded",
        double inBedMin = 480,
        int year = 0
    )
    {
        const string Night = """
            INSERT OR IGNORE INTO people (name) VALUES ($0);
            INSERT INTO sessions (person_id, recording, fingerprint, start_unix_s, start_s, end_s, engine_version, options)
              SELECT id, 'piezo', '', $4, 0, 1, '', '' FROM people WHERE name = $0;
            INSERT INTO session_evidence SELECT max(id), $2 FROM sessions;
            INSERT INTO sleep_summary (session_id, date, in_bed_min, out_of_bed_min, bed_exits, unscored_min, total_sleep_min, wake_min,
              unstaged_sleep_min) SELECT max(id), $5, $3, 0, 0, 0, $1, 0, 0 FROM sessions;
            INSERT INTO sleep_stages (session_id, epoch_index, start_s, stage)
              SELECT (SELECT max(id) FROM sessions), column1, 0, column2 FROM (VALUES (0, 'wake'), (1, 'light'), (2, 'rem'));
            INSERT INTO vitals (session_id, epoch_index, start_s, heart_rate)
              SELECT (SELECT max(id) FROM sessions), column1, 0, column2 FROM (VALUES (0, 90), (1, 50), (2, 60));
            """;
        store.Run(Night, name, sleepMin, evidence, inBedMin, year * YearS, Invariant($"{2020 + year}-01-01"));
    }

    private static JsonNode Measure(JsonNode report, string name) =>
        report["norms"]![0]!["measures"]!.AsArray().Single(row => (string?)row!["measure"] == name)!;

    /// <summary>Women of 45 who sleep 301 minutes, 302 and so on; and ann, of 41, whose last night has 305.5.</summary>
    private void Fill(int others, Action<StoreFile>? more = null) => StoreFile.Transact(Store, store =>
        {
            foreach (int number in Enumerable.Range(1, others))
            {
                Add(store, Invariant($"p{number}"), 300 + number);
                PeopleStore.Set(store, new PersonTraits(Invariant($"p{number}"), 45, Sex.Female));
            }

            Add(store, "ann", 100, year: -3);
            Add(store, "ann", 200, year: -1);
            Add(store, "ann", 305.5);
            PeopleStore.Set(store, new PersonTraits("ann", 41, Sex.Female));
            more?.Invoke(store);
            return 0;
        });

    private Outcome Place(params string[] more) => Tool.Run(["store", "norms", Store, "--person", "ann", .. more]);

    [Test]
    public void Percentiles_AreThoseWorkedByHand()
    {
        var norm = new MeasureNorm(OneEach(20));
        Assert.That(new[] { 5, 25, 50, 52, 95 }.Select(share => norm.ValueAt(share)), Is.EqualTo(new[] { 1.5, 5.5, 10.5, 11, 19.5 }));
        Assert.That(new[] { 0, 5, 5.5, 21 }.Select(norm.PercentileOf), Is.EqualTo(new[] { 0, 22.5, 25, 100 }));
        Assert.That(norm.IntervalOf(25).Lower, Is.EqualTo(11.19).Within(0.01));
        Assert.That(norm.IntervalOf(25).Upper, Is.EqualTo(46.87).Within(0.01));
    }

    [Test]
    public void APersonWithManyNights_CountsOnce()
    {
        var norm = new MeasureNorm([.. OneEach(19), .. Enumerable.Range(0, 300).Select(night => ("many", (double?)(100 + night)))]);
        Assert.That((norm.People, norm.Nights), Is.EqualTo((20, 319)));
        Assert.That(norm.PercentileOf(50), Is.EqualTo(95).Within(1e-9));
        Assert.That(norm.PercentileOf(249.5), Is.EqualTo(97.5).Within(1e-9));
        Assert.That(norm.ValueAt(50), Is.EqualTo(10.5));
    }

    [Test]
    public void ANight_IsPlacedAmongOthersOfItsAgeSexAndEvidence()
    {
        Fill(20, store =>
        {
            Add(store, "p1", 0, "simulated");
            Add(store, "p2", 0, inBedMin: 60);
            Add(store, "p3", 0);
            store.Run("UPDATE sleep_summary SET unscored_min = 200 WHERE session_id = (SELECT max(id) FROM sessions)");
            Array.ForEach(["man", "older", "nobody"], name => Add(store, name, 0));
            PeopleStore.Set(store, new PersonTraits("man", 45, Sex.Male));
            PeopleStore.Set(store, new PersonTraits("older", 50, Sex.Female));
        });
        var report = Place("--json").Json;
        var sleep = Measure(report, "total_sleep_min");
        Assert.That((sleep["percentile"].Number(), sleep["p50"].Number(), sleep["people"].Number()), Is.EqualTo((25.0, 310.5, 20.0)));
        Assert.That(Measure(report, "heart_rate_bpm")["value"].Number(), Is.EqualTo(55));
        Assert.That(Measure(report, "sdnn_ms")["percentile"], Is.Null);
        Assert.That(
            report["left_out"]!.AsObject().Select(one => Invariant($"{one.Key} {one.Value}")),
            Is.EqualTo(
                new[] { "no_age_or_sex 1", "other_age_or_sex 2", "other_evidence 1", "same_person 3", "too_much_unscored 1", "too_short 1" }
            )
        );
        Assert.That(Place().Succeeded().Out, Does.Contain("Norm of recorded nights, sex female, age 40 to 49: 20 other people, 20 nights"));
        Assert.That(Measure(Place("--any-age", "--any-sex", "--json").Json, "total_sleep_min")["people"].Number(), Is.EqualTo(23));
    }

    [Test]
    public void ThePlacedPerson_DoesNotMakeUpTheNumbers()
    {
        Fill(19);
        var sleep = Measure(Place("--json").Json, "total_sleep_min");
        Assert.That((sleep["percentile"], sleep["p50"]), Is.EqualTo(((JsonNode?)null, (JsonNode?)null)));
        Assert.That((string?)sleep["note"], Is.EqualTo("too few people: 19 of the 20 needed"));
        Assert.That(Place().Succeeded().Out, Does.Contain("Too few people"));
        Assert.That(Tool.Run("store", "norms", Store).Succeeded().Out, Does.Contain("age 40 to 49: 20 people, 21 nights\nmeasure"));
    }

    [Test]
    public void AnEarlierNight_HasTheAgeOfItsYear()
    {
        Fill(20);
        Assert.That(Place("--night", "2017-01-01").Succeeded().Out, Does.Contain("age 30 to 39: 0 other people"));
        Place("--night", "2016-01-01").IsRefused("2016-01-01");
        Place("--night", "piezo").IsRefused("found 3 nights");
    }

    [Test]
    public void ASimulatedNight_IsPlacedAmongRecordedOnes_OnlyOnRequestAndWithAWarning()
    {
        Fill(20, store => Add(store, "ann", 310.5, "simulated", year: 1));
        Tool.Run("store", "people", Store, "--person", "ann", "--evidence", "recorded").Succeeded();
        Assert.That(Place().Succeeded().Out, Does.Contain("Norm of simulated nights").And.Contain("0 other people"));
        var asked = Place("--evidence", "recorded", "--json");
        Assert.That(Measure(asked.Json, "total_sleep_min")["percentile"].Number(), Is.EqualTo(50));
        Assert.That(asked.Error, Does.Contain("the night's evidence is simulated, but the norm's is recorded"));
    }

    [Test]
    public void ANap_IsNotPlacedAmongNights()
    {
        Fill(20, store => Add(store, "ann", 30, inBedMin: 40, year: 1));
        var sleep = Measure(Place("--json").Json, "total_sleep_min");
        Assert.That(sleep["percentile"], Is.Null);
        Assert.That((string?)sleep["note"], Does.Contain("too short"));
    }

    [Test]
    public void APersonWithNoAge_IsToldHowToGiveOne()
    {
        Fill(0, store => store.Run("DELETE FROM person_traits"));
        Place().IsRefused("no age or no sex", "store people");
    }

    [TestCase("person,age,sex\nann,41.5,female\nbob,,m\n", "utf-8")]
    [TestCase("Participants\n\nSubject;Gender;Age (years)\r\nann;F;41,5\r\n;;\r\nbob;Male;NA\r\n", "utf-16")]
    [TestCase("participant_id\tage\tsex\nann\t41.5\tF\nbob\tn/a\tM\n", "utf-8")]
    public void ATableOfPeople_IsReadAsItWasSaved(string text, string encoding)
    {
        File.WriteAllText(At("people.csv"), text, Encoding.GetEncoding(encoding));
        Assert.That(
            TraitTable.Read(At("people.csv"), new ReadOptions()),
            Is.EqualTo(new PersonTraits[] { new("ann", 41.5, Sex.Female), new("bob", null, Sex.Male) })
        );
        Fill(0);
        var outcome = Tool.Run("store", "people", Store, "--from", At("people.csv")).Succeeded();
        Assert.That(outcome.Out, Does.Match(@"ann +41\.5 +female"));
        Assert.That(outcome.Error, Does.Contain("no nights of 'bob'"));
    }

    [TestCase("ann,41,1", "numeric codes")]
    [TestCase("ann,1984,f", "0 to 120")]
    [TestCase("ann,41,f\nann,42,f", "another age or sex")]
    [TestCase("zed,41,f", "'zed'")]
    public void ADoubtfulTableOfPeople_IsRefused(string rows, string words)
    {
        Fill(0);
        Tool.Run("store", "people", Store, "--from", Write("people.csv", "person,age,sex\n" + rows)).IsRefused(words);
    }
}
