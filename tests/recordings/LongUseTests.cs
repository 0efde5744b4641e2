using System.Text.Json;
using SleepBench.Recordings.Storage;
using SleepBench.Tests.Engine;

namespace SleepBench.Tests.Recordings;

/// <summary>The sensor's watch, through the store and the commands.</summary>
internal sealed class LongUseTests : WithScratch
{
    private static readonly Lazy<Findings> Found = new(() => new SyntheticBed { RateHz = 50, DurationS = 240 }.Detect());

    private string Store => At("nights.db");

    /// <summary>The sensor is moved before night 10. The night's number is its template's period, to show whose the store keeps.</summary>
    private static StoredRecording Night(int number, bool isDated = true, Side side = Side.Left)
    {
        var template = new SavedTemplate(number < 10 ? Posture.Prone : Posture.Supine, number / 10.0, 0, SensorWatchTests.Burst(0.06));
        var bed = Found.Value.Bed! with
        {
            Side = side,
            Readings = [SensorWatchTests.Reading(number < 10 ? 0.06 : 0.08)],
            Person = Found.Value.Bed!.Person with { Templates = [template] },
        };
        var clock = isDated ? new WallClock(new DateTimeOffset(2026, 3, number, 23, 0, 0, TimeSpan.Zero)) : WallClock.Unknown;
        string name = Invariant($"n{number}");
        return new StoredRecording("ann", new RecordingInfo(name, clock, []), name, "{}", Found.Value with { Bed = bed });
    }

    private string[] Query(string sql) =>
        StoreFile.Transact(Store, store =>
            store.Rows(sql).Select(row => string.Join('|', row.Select(cell => Invariant($"{cell}")))).ToArray()
        );

    private int Add(IEnumerable<StoredRecording> nights) =>
        StoreFile.Transact(Store, store => NightStore.Add(store, [.. nights])).Changes.Count;

    [Test]
    public void AChange_IsStoredOnce_AndDropsTheOldTemplates([Values] bool isDated)
    {
        Assert.That(Add(Enumerable.Range(1, 11).Select(number => Night(number, isDated))), Is.Zero);
        Assert.That(Query("SELECT posture FROM templates ORDER BY 1"), Is.EqualTo(new[] { "prone", "supine" }));
        Assert.That(new StoreWatch(Store).Add(Night(12, isDated)), Has.One.Items);
        Assert.That(Add([Night(12, isDated)]), Is.EqualTo(1));
        Assert.That(Add([Night(12, isDated), Night(13, isDated)]), Is.Zero);
        Assert.That(
            Query("SELECT recording, kind, since FROM sensor_changes JOIN sessions ON id = session_id"),
            Is.EqualTo(new[] { isDated ? "n12|moved|2026-03-10" : "n12|moved|n10" })
        );
        Assert.That(Query("SELECT posture, period_s FROM templates"), Is.EqualTo(new[] { "supine|1.3" }));
    }

    [Test]
    public void NightsOutOfOrder_GiveTheSameChange_AndItIsStillSaid()
    {
        var watch = new StoreWatch(Store);
        var nights = Enumerable.Range(1, 12).Reverse().Select(number => Night(number)).ToList();
        Assert.That(nights.SelectMany(watch.Add).ToList(), Is.Empty);
        var changes = StoreFile.Transact(Store, store => NightStore.Add(store, nights)).Changes;
        Assert.That(
            watch.Untold(changes).Single(),
            Does.StartWith("ann: the sensor seems to have been moved before the night of 2026-03-10")
        );
        Assert.That(Query("SELECT posture, period_s FROM templates"), Is.EqualTo(new[] { "supine|1.2" }));
    }

    [Test]
    public void TheOtherSideOfTheBed_IsAnotherSensor() =>
        Assert.That(Add(Enumerable.Range(1, 13).Select(number => Night(number, side: number < 10 ? Side.Left : Side.Right))), Is.Zero);

    [Test]
    public void ADamagedTemplate_IsNamed()
    {
        Add([Night(1)]);
        Query("UPDATE session_templates SET shape = '[1, 2'");
        Tool.Run("store", "sensor", Store).IsRefused("session_templates", "'ann'");
    }

    [Test]
    public void AMisspeltStore_IsNotMade([Values("sensor", "people", "norms")] string command)
    {
        Tool.Run("store", command, Store).IsRefused("found no store");
        Assert.That(File.Exists(Store), Is.False);
    }

    [Test]
    [Category("Slow")]
    public void ASimulatedMove_IsToldOnTheConsoleInTheNotesAndInTheStore_AndTheNightStartsAfresh()
    {
        string scenario = Write(
            "month.yaml",
            "name: month\nseed: 3\nnights: 12\nduration: 22m\nsleeper: { schedule: in-bed, bed_exits_per_night: 0 }\nsensors: [piezo]\n"
                + "bed: { piezo_rate_hz: 50, quality: 0.8, same_each_night: true, changes: [{ from_night: 10, moved: 1 }] }"
        );
        Tool.Run("simulate", scenario, "--out", At("month")).Succeeded();
        Directory.Move(At("month/s001-n012"), At("last"));
        Outcome Detect(string input, string output, params string[] more) =>
            Tool.Run(["detect", At(input), "--detector", "bed", "--out", At(output), .. more]).Succeeded();
        Assert.That(Detect("month", "earlier", "--store", Store).Error, Does.Not.Contain("the sensor seems"));

        const string Told = "the sensor seems to have been moved before the night of 2026-03-11";
        Assert.That(Detect("last", "watched", "--store", Store, "--recall").Error, Does.Contain(Told));
        Assert.That(File.ReadAllText(At("watched/recording.json")), Does.Contain(Told));
        Assert.That(File.ReadAllText(At("watched/night.html")), Does.Contain(Told));
        Assert.That(Query("SELECT message FROM sensor_changes").Single(), Does.StartWith(Told));
        Assert.That(Query("SELECT name, evidence, count(*) FROM people, session_evidence"), Is.EqualTo(new[] { "s001|simulated|12" }));
        Assert.That(
            Tool.Run("store", "sensor", Store, "--json").Json["nights"]!.AsArray().Select(night => (string?)night!["state"]).Skip(7),
            Is.EqualTo(new[] { "usual", "usual", "odd", "odd", "moved" })
        );

        Detect("last", "alone");
        Assert.That(File.ReadAllText(At("watched/person.json")), Is.EqualTo(File.ReadAllText(At("alone/person.json"))));
        Assert.That(File.ReadAllText(At("watched/vitals.csv")), Is.EqualTo(File.ReadAllText(At("alone/vitals.csv"))));
        Assert.That(
            JsonSerializer.Serialize(NightStore.Recall(Store, "s001")!.Templates),
            Is.EqualTo(JsonSerializer.Serialize(SleepBench.Recordings.Formats.PersonFiles.Read(At("alone/person.json")).Templates))
        );
    }
}
