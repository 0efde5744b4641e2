using SleepBench.Recordings.Formats;
using SleepBench.Reports.Study;

namespace SleepBench.Tests.Reports;

internal sealed class AlignmentTests : WithScratch
{
    private static AlignmentAudit Audit(Hypnogram reference, Hypnogram predicted) =>
        AlignmentAudit.Of("night", new Findings { Hypnogram = reference }, new Findings { Hypnogram = predicted });

    private static Stage[] Night(int seed)
    {
        var random = new RandomStream(seed, "night");
        Stage[] stages = [Stage.Wake, Stage.Light, Stage.Deep, Stage.Rem];
        return [.. Enumerable.Range(0, 200).SelectMany(_ => Enumerable.Repeat(stages[random.Index(4)], 2 + random.Index(25))).Take(960)];
    }

    private static List<(Hypnogram Reference, Hypnogram Predicted)> Real(
        string file,
        string reference,
        string predicted,
        string labels = ""
    ) =>
        StageTable.ReadSideBySide(
            Need.Data(file),
            [reference, predicted],
            new ReadOptions { Labels = StageLabels.ParseList(labels) },
            null,
            null
        )
            is var sides
            ? [.. sides[0].Zip(sides[1], (first, second) => (first.Hypnogram, second.Hypnogram))]
            : [];

    [TestCase(30, false)]
    [TestCase(300, true)]
    public void AShift_IsAdvisedOnlyIfItsGainWouldShow(int lateS, bool isAdvised)
    {
        var night = Hypnogram.FromEpochs(30, [.. Enumerable.Repeat(Stage.Wake, 480), .. Enumerable.Repeat(Stage.Light, 480)]);
        Assert.That(Audit(night, night.Shift(lateS)).IsMisaligned, Is.EqualTo(isAdvised));
    }

    [Test]
    public void ExcludedEpochs_AreCountedByTheirCause()
    {
        var audit = Audit(Make.Stages("W W ? N2 N2 N2 N2"), Make.Stages("W ? ? N2 N2 N2").Shift(60));
        Assert.That(
            (
                audit.OverlapS,
                audit.ComparedEpochs,
                audit.ExcludedOutsideOverlap,
                audit.ExcludedUnscoredInReference,
                audit.ExcludedUnscoredByDetector,
                audit.BestShiftS
            ),
            Is.EqualTo((150.0, 2L, 3L, 1L, 2L, (double?)null))
        );
    }

    [TestCase(30, "-30 s")]
    [TestCase(90, "-90 s")]
    [TestCase(-3600, "+3600 s (an hour")]
    [TestCase(19_800, "(5.5 h, as from a time zone)")]
    [TestCase(-86_400, "+86400 s")]
    public void ADeviceFileOnAWrongClock_IsFound_AndMovedOnlyWhenAsked(int lateS, string warning)
    {
        string File(string name, int byS) =>
            Write(
                name,
                "timestamp,stage\n"
                    + string.Concat(
                        Night(1)
                            .Select(
                                (stage, epoch) => Invariant($"{Make.Time("2026-03-02T22:30Z").AddSeconds(byS + (30 * epoch)):s},{stage}\n")
                            )
                    )
            );
        string[] command = ["score", "stages", "--reference", File("psg.csv", 0), "--predicted", File("device.csv", lateS), "--json"];
        var asItStands = Tool.Run(command);
        Assert.That(asItStands.Error, Does.Contain(warning).And.Contain(Invariant($"--shift={-lateS}s")));
        Assert.That(asItStands.Json["kappa"]?.Number() ?? 0, Is.LessThan(0.95));
        var shifted = Tool.Run([.. command, Invariant($"--shift={-lateS}s")]);
        Assert.That((shifted.Json["kappa"].Number(), shifted.Json["alignment"]![0]!["applied_shift_s"].Number()), Is.EqualTo((1, -lateS)));
        Assert.That(shifted.Error, Does.Contain("as asked").And.Not.Contain("fit better"));
    }

    [Test]
    public void AClockThatRunsFast_ShowsAsDrift()
    {
        var night = Night(2);
        var audit = Audit(Hypnogram.FromEpochs(30, night), Hypnogram.FromEpochs(30.25, night));
        Assert.That(audit.IsDrifting);
        Assert.That(audit.DriftSPerHour, Is.EqualTo(-30).Within(6));
    }

    [Test]
    public void UnrelatedNights_SuggestNoShift() =>
        Assert.That(
            Enumerable
                .Range(0, 20)
                .Count(seed => Audit(Hypnogram.FromEpochs(30, Night(seed)), Hypnogram.FromEpochs(30, Night(seed + 100))).IsMisaligned),
            Is.Zero
        );

    [Test]
    public void HeartRates_ShowAShiftWithoutStages()
    {
        var random = new RandomStream(3, "pulse");
        var rows = Enumerable
            .Range(0, 600)
            .Select(row => new VitalsRow(30 * row, 60 + (5 * Math.Sin(row / 40.0)) + (2 * random.Gaussian()), double.NaN, double.NaN))
            .ToList();
        static Findings Of(List<VitalsRow> vitals) => new() { Body = new BodyFindings(null, vitals, null, null, null) };
        var audit = AlignmentAudit.Of(
            "night",
            Of(rows),
            Of(rows.ConvertAll(row => row with { HeartRateBpm = row.HeartRateBpm + random.Gaussian() })).Shift(90)
        );
        Assert.That((audit.Basis, audit.BestShiftS, audit.IsMisaligned), Is.EqualTo(("heart-rate", -90.0, true)));
    }

    [TestCase("hypnograms/dreem.csv.gz", "scorer_1", "scorer_2", "", 0.02, 0.9)]
    [TestCase("menghini/sample_data_sri.csv", "reference", "device", "0=wake,1=light,2=deep,3=rem", 0.3, 0.5)]
    [Category("Slow")]
    public void OnRealScorings_ShiftsAreFound_AndAlarmsAreRare(
        string file,
        string reference,
        string predicted,
        string labels,
        double maxShareFlagged,
        double minShareOfSmallShifts
    )
    {
        var nights = Real(file, reference, predicted, labels);
        int Alarms(int lateS, int withinS) =>
            nights.Count(night =>
                Audit(night.Reference, night.Predicted.Shift(lateS)) is { IsMisaligned: true } audit
                && Math.Abs(audit.BestShiftS!.Value + lateS) <= withinS
            );
        var (none, small, hour) = (Alarms(0, int.MaxValue), Alarms(90, 210), Alarms(3600, 300));
        TestContext.Out.WriteLine(
            Invariant($"{file}: of {nights.Count} nights, {none} flagged as they stand, {small} after 90 s, {hour} after an hour")
        );
        Assert.That(none, Is.LessThanOrEqualTo(maxShareFlagged * nights.Count));
        Assert.That(small, Is.GreaterThanOrEqualTo(minShareOfSmallShifts * nights.Count));
        Assert.That(hour, Is.GreaterThanOrEqualTo(0.7 * nights.Count));
    }
}
