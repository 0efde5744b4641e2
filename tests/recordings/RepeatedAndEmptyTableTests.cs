using System.Text.Json;
using System.Text.Json.Serialization;
using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Recordings;

internal sealed class RepeatedAndEmptyTableTests : WithScratch
{
    private const string Epochs = "start_s,stage\n0,wake\n30,n2\n";
    private static readonly JsonSerializerOptions WithNaN = new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    private string Read(bool isReference, ReadOptions? options = null)
    {
        var files = new FindingsFiles(At("f"), options ?? new ReadOptions(), isReference);
        var found = files.For("", files.AnchorOf(""), StepNumbers.FromZero);
        return JsonSerializer.Serialize(
            new
            {
                found.Hypnogram?.Spans,
                found.SleepEvents,
                found.InBed,
                found.Body,
            },
            WithNaN
        );
    }

    [TestCase("epochs.csv", Epochs)]
    [TestCase("epochs.csv", "epoch,stage\n1,wake\n2,n2\n")]
    [TestCase("vitals.csv", "start_s,heart_rate_bpm,sdnn_ms\n0,60,\n30,62,\n")]
    [TestCase("vitals.csv", "time_s,heart_rate_bpm\n0,60\n5,70\n")]
    [TestCase("beats.csv", "time_s\n1\n2\n3\n")]
    [TestCase("beats.csv", "timestamp,rr_ms\n2026-03-02 23:00:10.0,800\n2026-03-02 23:00:10.9,900\n")]
    [TestCase("postures.csv", "start_s,duration_s,posture\n0,60,left\n60,60,right\n")]
    [TestCase("apnea-minutes.csv", "start_s,apnea\n0,1\n60,0\n")]
    [TestCase("in-bed.csv", "start_s,duration_s\n0,60\n")]
    public void ARepeatedRow_ChangesNothing(string file, string table)
    {
        Write("f/" + (file == "in-bed.csv" ? "epochs.csv" : file), Epochs);
        Write("f/" + file, table);
        string once = Read(isReference: false);
        Write("f/" + file, table + table.Split('\n')[1] + "\n");
        Assert.That(Read(isReference: false), Is.EqualTo(once));
    }

    [Test]
    public void ARepeatedRow_InTheHourThatAutumnRepeats_StaysWhereItIs()
    {
        var options = new ReadOptions { TimeZone = SleepBench.Recordings.Settings.TimeZones.Named("Europe/Amsterdam") };
        const string First = "timestamp,stage\n2026-10-25 02:10:00,n2\n";
        Write("f/epochs.csv", First);
        string once = Read(isReference: true, options);
        Write("f/epochs.csv", First + "2026-10-25 02:10:00,n2\n");
        Assert.That(Read(isReference: true, options), Is.EqualTo(once));
    }

    [TestCase("epochs.csv", Epochs + "0,n2\n")]
    [TestCase("vitals.csv", "start_s,heart_rate_bpm\n0,60\n0,62\n")]
    [TestCase("postures.csv", "start_s,duration_s,posture\n0,60,left\n0,60,right\n")]
    [TestCase("apnea-minutes.csv", "start_s,apnea\n0,1\n0,0\n")]
    [TestCase("in-bed.csv", "start_s,duration_s\n0,60\n0,90\n")]
    public void TwoDifferentRowsForOneTime_AreRefused(string file, string table)
    {
        Write("f/epochs.csv", Epochs);
        Write("f/" + file, table);
        Assert.That(() => Read(isReference: false), Throws.TypeOf<InputException>().With.Message.Contains(file));
    }

    [TestCase("vitals.csv", "start_s,heart_rate_bpm", "beats.csv", false)]
    [TestCase("vitals.csv", "start_s,heart_rate_bpm", "beats.csv", true)]
    [TestCase("epochs.csv", "recording,start_s,duration_s,stage", "beats.csv", false)]
    [TestCase("epochs.csv", "start_s,stage", "submission.csv", true)]
    [TestCase("apnea-minutes.csv", "start_s,apnea", "events.csv", false)]
    [TestCase("postures.csv", "start_s,duration_s,posture", "epochs.csv", false)]
    [TestCase("in-bed.csv", "start_s,duration_s", "epochs.csv", true)]
    [TestCase("submission.csv", "row_id,series_id,step,event,score", "beats.csv", true)]
    [TestCase("events.csv", "type,start_s,duration_s", "epochs.csv", true)]
    [TestCase("vitals.csv", "start_s,heart_rate_bpm", "epochs.csv", true)]
    [TestCase("beats.csv", "time_s", "epochs.csv", true)]
    [TestCase("beats.csv", "rr_ms", "epochs.csv", true)]
    public void ATableWithNoRows_IsAsGoodAsAbsent(string file, string header, string other, bool isReference)
    {
        Write(
            "f/" + other,
            other switch
            {
                "beats.csv" => "time_s\n" + string.Join('\n', Enumerable.Range(0, 100)),
                "events.csv" => "type,start_s,duration_s\napnea,5,20\n",
                "submission.csv" => "step,event\n5,onset\n50,wakeup\n",
                _ => Epochs,
            }
        );
        string without = Read(isReference);
        Write("f/" + file, header + "\n");
        Assert.That(Read(isReference), Is.EqualTo(without));
    }

    [Test]
    public void ADetectorsEmptyEventsAndVitals_SayThatItFoundNone()
    {
        Write("f/epochs.csv", Epochs);
        Write("f/events.csv", "type,start_s,duration_s\n");
        Write("f/vitals.csv", "start_s,heart_rate_bpm\n");
        Assert.That(Read(isReference: false), Does.Contain("\"Vitals\":[]").And.Contain("\"Events\":[]"));
    }

    [Test]
    public void EmptyTablesOnBothSides_LeaveARunAsItWas()
    {
        Write("none.csv", "type,start_s,duration_s\n");
        foreach (string side in (string[])["truth", "device"])
        {
            Write($"{side}/vitals.csv", "start_s,heart_rate_bpm\n0,60\n30,62\n");
            Write($"{side}/epochs.csv", "start_s,duration_s,stage\n");
            Write($"{side}/postures.csv", "start_s,duration_s,posture\n");
            Write($"{side}/apnea-minutes.csv", "start_s,apnea\n");
            Write($"{side}/submission.csv", "row_id,series_id,step,event,score\n");
        }

        const string Yaml = "name: s\nrecordings: [{ reference: [truth, none.csv], findings: device }]\n";
        Tool.Run("run", Write("s.yaml", Yaml + "gates: [{ metric: heart_rate.mae, max: 0 }]"), "--out", At("out")).Succeeded();
    }
}
