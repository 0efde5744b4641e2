using Microsoft.Data.Sqlite;
using SleepBench.Reports;
using SleepBench.Reports.Study;
using SleepBench.Scenarios;

namespace SleepBench.Tests.Scenarios;

/// <summary>Slips in a team's files that would otherwise change a verdict unnoticed.</summary>
internal sealed class StudySlipTests : WithScratch
{
    private const string Pair = "recordings: [{ reference: psg.csv, findings: device.csv }]";
    private const string Patterns = "recordings: [{ reference: 'psg/{subject}_{night}.csv', findings: 'device/{subject}_{night}.csv' }]";

    private static string Night(
        int seed,
        string start = "2026-03-02T23:00Z",
        string format = "s",
        int epochs = 240,
        string header = "timestamp,stage"
    )
    {
        var random = new RandomStream(seed, "bouts");
        string[] stages = ["wake", "light", "deep", "rem"];
        var rows = Enumerable
            .Range(0, epochs)
            .SelectMany(_ => Enumerable.Repeat(stages[random.Index(4)], 2 + random.Index(12)))
            .Take(epochs);
        return header
            + "\n"
            + string.Concat(
                rows.Select(
                    (stage, epoch) =>
                        Make.Time(start).AddSeconds(30 * epoch).ToString(format, System.Globalization.CultureInfo.InvariantCulture)
                        + $",{stage}\n"
                )
            );
    }

    private ScenarioResult Result(string yaml) =>
        ScenarioRunner.Run(Scenario.Load(Write("study.yaml", "name: study\n" + yaml))).Scenarios[0];

    private void Refused(string yaml, string message) =>
        Assert.That(() => Result(yaml), Throws.TypeOf<InputException>().With.Message.Contains(message));

    private double? Accuracy(string yaml) => Result(yaml).Detectors[0].Metrics["sleep_wake.accuracy"].Mean;

    private void WriteNight(string psg, string device, int seed)
    {
        Write("psg/" + psg, Night(seed));
        Write("device/" + device, Night(seed) + "\n");
    }

    [TestCase("0,60,Czuwanie\n60,30,N2\n90,30,N3")]
    [TestCase("0,0,N2\n30,0,Czuwanie\n60,0,N2\n90,0,Czuwanie\n120,0,N3")]
    public void AnUnknownStage_IsRefusedUntilItIsGivenAMeaning(string rows)
    {
        Write("psg.csv", "onset,duration,annotation\n" + rows);
        Write("device.csv", "start_s,duration_s,stage\n0,150,n2\n");
        Refused(Pair, "found the stage 'Czuwanie'");
        Assert.That(Accuracy(Pair.Replace(" }", ", labels: czuwanie=wake }", StringComparison.Ordinal)), Is.InRange(0.5, 0.6));
    }

    [TestCase("Hypopnée", true)]
    [TestCase("OA", true)]
    [TestCase("Obst. Hyp", true)]
    [TestCase("Ipopnea", true)]
    [TestCase("Atempause", false)]
    public void ABreathingLabel_IsReadOrNamedInAWarning(string label, bool isKnown)
    {
        Write("psg.csv", $"onset,duration,annotation\n0,120,N2\n31,15,{label}\n47,6,Arousal\n");
        Write("device.csv", "start_s,duration_s,stage\n0,120,n2\n");
        Assert.That(
            Result(Pair).Warnings.Count(warning => warning.Contains($"'{label}' (1)", StringComparison.Ordinal)),
            Is.EqualTo(isKnown ? 0 : 1)
        );
        Assert.That(SleepBench.Recordings.Formats.ScoringWords.EventOf(label) is not null, Is.EqualTo(isKnown));
    }

    [Test]
    public void ANightWithNoDate_TakesOneFromItsPsg_OrIsRefusedAgainstSeveralNights()
    {
        Write("psg.csv", Night(1, format: "HH:mm:ss"));
        Write("dated.csv", Night(2));
        Write("device.csv", Night(3, "2026-03-01T23:00Z") + Night(1, header: ""));
        Refused(Pair, "any of the other's 2 nights");
        Assert.That(Accuracy("recordings: [{ reference: [psg.csv, dated.csv], findings: device.csv }]"), Is.EqualTo(1));
    }

    [Test]
    public void ANightWithNoDate_FallsWhereTheDeviceWasRecording()
    {
        Write("psg.csv", Night(1, format: "HH:mm:ss"));
        Write("device.csv", Night(3, "2026-03-02T09:00Z") + Night(1, header: ""));
        Assert.That(Accuracy(Pair), Is.EqualTo(1));
    }

    [Test]
    public void ADatabaseOfBothSides_NeedsOneChosen()
    {
        using (var connection = new SqliteConnection($"Data Source={At("pod.db")};Pooling=False"))
        {
            connection.Open();
            using var command = new SqliteCommand(
                "CREATE TABLE vitals (side, timestamp, heart_rate); INSERT INTO vitals VALUES ('left', 1772492400, 60), ('right', "
                    + "1772492400, 80)",
                connection
            );
            command.ExecuteNonQuery();
        }

        Write("psg.csv", Night(1));
        Refused("recordings: [{ reference: psg.csv, findings: pod.db }]", "both sides");
        Assert.That(
            Result("recordings: [{ reference: psg.csv, findings: pod.db, side: right, time_zone: UTC }]").Recordings,
            Is.EqualTo(1)
        );
    }

    [Test]
    public void AScorerOnAnotherClock_IsWarnedOf()
    {
        Write("a.csv", Night(1));
        Write("b.csv", Night(1));
        Write("c.csv", Night(1));
        Write("d.csv", Night(1, "2026-03-02T23:01:30Z"));
        Assert.That(
            Result("recordings: [{ reference: [a.csv, b.csv, c.csv, d.csv], consensus: true }]")
                .Warnings.Where(warning => warning.Contains("shift", StringComparison.Ordinal)),
            Has.Exactly(1).Items.And.All.Contains("scorer_4: the findings would fit better with a shift of -90 s")
        );
    }

    [TestCase(90, 7, true)]
    [TestCase(30, 300, false)]
    public void LateHeartRates_AreWarnedOfWhereItMatters(int lateS, double epochsPerRadian, bool warns)
    {
        Findings Rates(int byS, double wobble) =>
            new()
            {
                Body = new BodyFindings(
                    null,
                    [
                        .. Enumerable
                            .Range(0, 400)
                            .Select(row => new VitalsRow(
                                (30 * row) + byS,
                                60 + (8 * Math.Sin(row / epochsPerRadian)) + (wobble * Math.Sin(row * 1.7)),
                                double.NaN,
                                double.NaN
                            )),
                    ],
                    null,
                    null,
                    null
                ),
            };
        var audit = AlignmentAudit.Of("night", Rates(0, 0), Rates(lateS, 0.1));
        Assert.That((audit.IsMisaligned, audit.ComparedEpochs), Is.EqualTo((warns, 400 - (lateS / 30))));
    }

    [Test]
    public void LetterCase_NeitherHidesAFileNorMakesAPerson()
    {
        WriteNight("p01_1.csv", "p01_1.csv", 1);
        WriteNight("P01_2.CSV", "p01_2.csv", 2);
        var result = Result(Patterns);
        Assert.That((result.Subjects, result.Recordings, result.Study!.Unreadable.Count), Is.EqualTo((1, 2, 0)));
    }

    [Test]
    public void Copies_AreWarnedOf_AndAWholeNightIsRefused()
    {
        WriteNight("a_1.csv", "a_1.csv", 1);
        File.Copy(At("psg/a_1.csv"), At("psg/b_1.csv"));
        Write("device/b_1.csv", Night(2));
        Assert.That(Result(Patterns).Warnings, Has.One.Contains("'psg/a_1.csv', 'psg/b_1.csv' are the same"));
        File.Copy(At("device/a_1.csv"), At("device/b_1.csv"), overwrite: true);
        Refused(Patterns, "'a/1', 'b/1' are copies");
    }

    [Test]
    public void AManifestsEmptyCells_AreNamed()
    {
        const string Manifest = "recordings: [{ manifest: nights.csv }]";
        const string First = "subject,night,reference,findings\na,1,psg/a.csv,device/a.csv\n";
        WriteNight("a.csv", "a.csv", 1);
        WriteNight("b.csv", "b.csv", 2);
        Write("nights.csv", First + "b,1,psg/b.csv,\n");
        Assert.That(
            Result(Manifest).Study!.Failures,
            Has.Exactly(1).Items.And.All.Contains("b/1 could not be read: the manifest gives it no findings")
        );
        Write("nights.csv", First + ",2,psg/b.csv,device/b.csv\n");
        Refused(Manifest, "no subject");
        Write("nights.csv", First + "b,1,psg/a.csv,device/a.csv\n");
        Refused(Manifest, "'b/1' has the same files as 'a/1'");
    }

    [Test]
    public void ADateThatStaysPastMidnight_MovesOn_AndATwelveHourClockIsRefused()
    {
        Write("psg.csv", Night(1));
        Write("device.csv", Night(1, format: "'2026-03-02',HH:mm:ss", header: "date,time,stage"));
        Assert.That(Result(Pair).Detectors[0].Scores[0].Audit, Has.Property("ComparedEpochs").EqualTo(240).And.Property("Fit").EqualTo(1));
        Write("device.csv", Night(1, format: "hh:mm:ss", epochs: 300));
        Refused(Pair, "AM and PM");
    }

    [TestCase("Time [hh:mm:ss.xxx]", "HH:mm:ss.fff")]
    [TestCase("Time [hh:mm:ss]", "HH.mm.ss")]
    public void RemLogicsOtherSpellings_ReadTheSame(string column, string format)
    {
        Write("psg.csv", Night(1, format: format, header: column + ",Event"));
        Write("device.csv", Night(1));
        Assert.That(Result(Pair).Detectors[0].Scores[0].Audit, Has.Property("ComparedEpochs").EqualTo(240).And.Property("Fit").EqualTo(1));
    }

    [Test]
    public void ANamedZone_SettlesAnOffsetOnOneSide()
    {
        Write("psg.csv", Night(1, format: "HH:mm:ss"));
        Write("device.csv", Night(1, "2026-03-02T22:00Z", "yyyy-MM-ddTHH:mm:ssZ"));
        var result = Result(Pair.Replace(" }", ", time_zone: Europe/Paris }", StringComparison.Ordinal));
        Assert.That(result.Warnings, Has.All.Contain("equals the reference in every epoch"));
        Assert.That(result.Detectors[0].Scores[0].Audit!.Fit, Is.EqualTo(1));
    }
}
