using System.Text.Json.Nodes;
using CsCheck;
using SleepBench.Reports.Scoring;

namespace SleepBench.Tests.Reports;

internal sealed class StageScoringTests : WithScratch
{
    private static SleepSummary Summary(Hypnogram hypnogram) => SleepSummary.Of(hypnogram.Spans, 5);

    private Outcome Score(string reference, string predicted, params string[] flags) =>
        Tool.Run([
            "score",
            "stages",
            "--reference",
            Write("reference.csv", reference),
            "--predicted",
            Write("predicted.csv", predicted),
            "--json",
            .. flags,
        ]);

    private static (int, int, double?) Totals(JsonNode json) =>
        ((int)json["epochs"]!, (int)json["excluded_epochs"]!, (double?)json["accuracy"]);

    [Test]
    public void OneHypnogramAt30And15And5Seconds_HasIdenticalStatistics()
    {
        (Stage, int)[] bouts = [(Stage.Wake, 10), (Stage.N2, 50), (Stage.Wake, 4), (Stage.N3, 40), (Stage.Rem, 30), (Stage.Wake, 6)];
        var expected = new SleepSummary
        {
            TimeInBedMin = 140,
            TotalSleepMin = 120,
            EfficiencyPercent = 100 * 120 / 140.0,
            LatencyMin = 10,
            WasoMin = 10,
            AwakeningsPerHour = 1,
            Awakenings = 2,
            RemLatencyMin = 94,
            LightMin = 50,
            DeepMin = 40,
            RemMin = 30,
        };
        Assert.That(new double[] { 30, 15, 5 }.Select(epochS => Summary(Make.Bouts(epochS, bouts))), Is.All.EqualTo(expected));
    }

    [Test]
    public void RemLatency_CountsFromSleepOnset() =>
        Assert.That(Summary(Make.Bouts(30, (Stage.Wake, 20), (Stage.N2, 70), (Stage.Rem, 10))).RemLatencyMin, Is.EqualTo(70));

    [Test]
    public void ANightWithNoSleep_HasNoLatency() =>
        Assert.That(Summary(Make.Stages("W W")) is { LatencyMin: null, WasoMin: null, TotalSleepMin: 0 });

    [Test]
    public void LabelsFrom2202To2208_LeaveFourUnscoredEpochsAtEachEndOfTheSignal()
    {
        static string Rows(int first, int count) =>
            "time,stage\n"
            + string.Concat(
                Enumerable
                    .Range(first, count)
                    .Select(epoch => Invariant($"2025-01-01 22:{epoch / 2:00}:{epoch % 2 * 30:00},{(epoch % 3 == 0 ? "W" : "S")}\n"))
            );
        Assert.That(Totals(Score(Rows(4, 12), Rows(0, 20)).Json), Is.EqualTo((12, 8, 1.0)));
        var runs = new StageAlignment(Make.Bouts(30, (Stage.Sleep, 6)).Shift(120), Make.Bouts(5, (Stage.Sleep, 10)), 2).Runs;
        Assert.That(
            runs.Select(run => (run.Reference, run.Epochs)),
            Is.EqualTo([(Stage.Unscored, 4L), (Stage.Sleep, 12L), (Stage.Unscored, 4L)])
        );
    }

    [Test]
    public void LeadingUnscoredEpochs_AreExcludedWithoutAShift() =>
        Assert.That(Totals(Score("?\n?\nW\nN2\nN2\n", "W\nW\nW\nN2\nN2\n").Json), Is.EqualTo((3, 2, 1.0)));

    [Test]
    public void PredictiveValues_AreFractions()
    {
        var matrix = new ConfusionMatrix(
            2,
            [(Stage.Sleep, Stage.Sleep, 80), (Stage.Sleep, Stage.Wake, 10), (Stage.Wake, Stage.Sleep, 5), (Stage.Wake, Stage.Wake, 5)]
        );
        Assert.That(
            new[]
            {
                matrix.Precision(Stage.Sleep),
                matrix.NegativePredictiveValue(Stage.Sleep),
                matrix.Recall(Stage.Sleep),
                matrix.Specificity(Stage.Sleep),
                matrix.F1(Stage.Sleep),
                matrix.Kappa,
            },
            Is.EqualTo(new[] { 0.941, 0.333, 0.889, 0.5, 0.914, 0.318 }).Within(0.0005)
        );
    }

    [Test]
    public void UndefinedFigures_AreNull()
    {
        var json = Score("S\nS\n", "S\nS\n").Json;
        Assert.That(
            (json["kappa"], json["per_class"]!["wake"]!["recall"], json["kappa_interval"], (double)json["accuracy"]!),
            Is.EqualTo(((JsonNode?)null, (JsonNode?)null, (JsonNode?)null, 1.0))
        );
    }

    [TestCase("W N1 N2 N3 R", "W N2 N2 S4 REM", "wake,n1,n2,n3,rem", 0.8)]
    [TestCase("W N1 N2 N3 R", "W light light light rem", "wake,light,deep,rem", 0.8)]
    [TestCase("W N1 N2 N3 R", "W nrem nrem nrem nrem", "wake,nrem,rem", 0.8)]
    [TestCase("W N1 N2 N3 R", "W S S S W", "wake,sleep", 0.8)]
    public void Classes_AreTheFinestThatBothSidesHave(string reference, string predicted, string labels, double accuracy)
    {
        var json = Score(reference.Replace(' ', '\n'), predicted.Replace(' ', '\n')).Json;
        Assert.That((string.Join(',', json["labels"]!.AsArray()), (double)json["accuracy"]!), Is.EqualTo((labels, accuracy)));
    }

    [TestCase("stage\n0\n1\n", "stage\n0\n1\n", "--labels")]
    [TestCase("W\nW\nS\n", "W\nS\n", "no times to pair them by")]
    [TestCase("epoch,stage\n1,W\n", "start_s,stage\n0,W\n", "may count from 0 or 1")]
    [TestCase("time,stage\n2025-01-01 22:00,W\n", "start_s,stage\n0,W\n", "recording.json")]
    [TestCase("start_s,stage\n0,W\n30,W\n30,S\n", "start_s,stage\n0,W\n", "overlaps")]
    [TestCase("start_s,stage\n0,W\n600,N2\n4500,R\n", "start_s,stage\n0,W\n", "duration_s")]
    [TestCase("recording,start_s,stage\na,0,W\n", "recording,start_s,stage\nb,0,W\n", "expected the reference's")]
    public void WhatCannotBePairedSafely_IsRefused(string reference, string predicted, string message) =>
        Score(reference, predicted).IsRefused(message);

    [Test]
    public void FourClassesOfASleepWakeScoring_AreRefused() => Score("W\nN2\n", "W\nS\n", "--classes", "4").IsRefused("--classes 2");

    [Test]
    public void ALabelTooCoarseForTheClasses_IsExcluded_OrRefusedIfNoneIsFiner()
    {
        var mixed = Score("W\nN2\nS\n", "W\nN2\nN2\n", "--classes", "4");
        Assert.That(Totals(mixed.Json), Is.EqualTo((2, 1, 1.0)));
        Assert.That(
            mixed.Error,
            Does.Contain("the reference has the label 'sleep', which is too coarse for 4 classes; those epochs are excluded")
        );
        Score("N2\nN2\nR\n", "S\nnrem\nR\n", "--classes", "4").IsRefused("the prediction has the label", "Use --classes 2");
        Assert.That(Score("W\nN2\n", "W\nN2\n").Error, Is.Empty);
    }

    [Test]
    public void EachRecording_HasItsOwnFigures_AndTheCoarsestSetsTheClasses()
    {
        const string header = "recording,start_s,stage\n";
        var outcome = Score(header + "a,0,W\na,30,N2\nb,0,W\nb,30,S\n", header + "a,-30,W\na,0,N2\nb,-30,S\nb,0,W\n", "--shift", "30s");
        var json = outcome.Json;
        Assert.That(
            json["subjects"]!.AsArray().Select(one => ((string)one!["subject"]!, one["kappa"].Number(), one["nights"]!.AsArray().Count)),
            Is.EqualTo([("a", 1.0, 1), ("b", -1.0, 1)])
        );
        Assert.That(
            new[] { "confusion", "accuracy_interval", "kappa_interval", "epoch_s" }.Select(key => json[key]!.ToJsonString()),
            Is.EqualTo(["[[1,1],[1,1]]", """{"lower":0,"upper":1}""", """{"lower":-1,"upper":1}""", "30"])
        );
        Assert.That(json["alignment"]![1]!["compared_epochs"].Number(), Is.EqualTo(2));
        Assert.That(outcome.Error, Does.Contain("b: the findings were shifted by +30 s"));
    }

    [Test]
    public void ARecordingWithNoPredictions_LowersTheCoverage()
    {
        var outcome = Score("recording,start_s,stage\na,0,W\nb,0,S\n", "recording,start_s,stage\na,0,W\n");
        Assert.That(outcome.Json["coverage"].Number(), Is.EqualTo(0.5));
        Assert.That(outcome.Error, Does.Contain("no predictions for 'b'"));
    }

    [Test]
    public void AnEpochOtherThanTheRows_SetsTheGridOfComparison() =>
        Assert.That(
            Totals(Score("onset,stage\n0,W\n30,W\n60,Sleep stage ?\n90,Sleep stage ?\n", "start_s,stage\n0,W\n", "--epoch", "60s").Json),
            Is.EqualTo((1, 1, 1.0))
        );

    [Test]
    public void BoutsWithDurations_ScoreLikeEpochs() =>
        Assert.That(
            Totals(Score("start_s,duration_s,stage\n0,90,W\n90,30,S\n120,60,W\n", "start_s,stage\n0,W\n60,S\n120,W\n").Json),
            Is.EqualTo((6, 0, 5 / 6.0))
        );

    [Test]
    public void Alignment_EqualsVotingSecondBySecond()
    {
        var stages = Gen.Int[0, 2].Select(value => (Stage)value).Array[1, 25];
        Gen.Select(stages, stages, Gen.Int[1, 70], Gen.Int[-70, 70])
            .Always(
                (reference, predicted, epochS, shiftS) =>
                {
                    Stage Vote(int epoch)
                    {
                        var scored = Enumerable
                            .Range((epoch * 30) - shiftS, 30)
                            .Where(second => second >= 0 && second < predicted.Length * epochS)
                            .Select(second => predicted[second / epochS])
                            .Where(stage => stage != Stage.Unscored)
                            .ToList();
                        return scored.Count < 15 ? Stage.Unscored : scored.GroupBy(stage => stage).MaxBy(same => same.Count())!.Key;
                    }

                    var expected = new ConfusionMatrix(2, reference.Select((stage, epoch) => (stage, Vote(epoch), 1L)));
                    var actual = new ConfusionMatrix(
                        new StageAlignment(Hypnogram.FromEpochs(30, reference), Hypnogram.FromEpochs(epochS, predicted).Shift(shiftS), 2)
                    );
                    return actual.Rows.SelectMany(row => row).SequenceEqual(expected.Rows.SelectMany(row => row))
                        && actual.ScorableEpochs == expected.ScorableEpochs;
                }
            );
    }

    [Test]
    [Category("Slow")]
    public void Menghini_ReproducesThePublishedFigures()
    {
        var json = Tool.Run(
            "score",
            "stages",
            Need.Data("menghini/sample_data_sri.csv"),
            "--reference",
            "reference",
            "--predicted",
            "device",
            "--labels",
            "0=wake,1=light,2=deep,3=rem",
            "--json"
        ).Json;
        Assert.That(new[] { json["kappa"].Number(), json["accuracy"].Number() }, Is.EqualTo(new[] { 0.450568, 0.659391 }).Within(5e-7));
        var published = JsonNode.Parse(File.ReadAllText(Need.Data("menghini/evaluation_sri_full.json")))!["per_subject"]!;
        Assert.That(json["subjects"]!.AsArray(), Has.Count.EqualTo(14));
        foreach (
            var (subject, stage) in json["subjects"]!
                .AsArray()
                .SelectMany(subject => new[] { "wake", "light", "deep" }.Select(stage => (subject!, stage)))
        )
        {
            var (ours, theirs) = (subject["per_class"]![stage]!, published[(string)subject["subject"]!]![stage.ToUpperInvariant()]!);
            Assert.That(
                new[] { ours["recall"].Number() * 100, ours["specificity"].Number() * 100 },
                Is.EqualTo(new[] { theirs["sensitivity"].Number(), theirs["specificity"].Number() }).Within(0.0051)
            );
        }
    }
}
