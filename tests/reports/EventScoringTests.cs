using System.Text.Json.Nodes;
using CsCheck;
using SleepBench.Reports.Scoring;

namespace SleepBench.Tests.Reports;

internal sealed class EventScoringTests : WithScratch
{
    private Outcome Score(string truthRows, string predictedRows, params string[] flags) =>
        Tool.Run([
            "score",
            "events",
            "--reference",
            Write("truth.csv", "series_id,event,step\n" + truthRows),
            "--predicted",
            Write("predicted.csv", "series_id,event,step,score\n" + predictedRows),
            "--json",
            .. flags,
        ]);

    // Ranked hit, miss, hit on three true events: (1 + 2/3) / 3.
    [Test]
    public void AveragePrecision_ByHand() =>
        Assert.That(
            Score("a,onset,100\na,onset,500\nb,onset,100\n", "a,onset,101,0.9\nb,onset,900,0.8\nb,onset,95,0.7\n", "--tolerances", "12")
                .Json["average_precision"]
                .Number(),
            Is.EqualTo(5 / 9.0).Within(1e-12)
        );

    [Test]
    public void IgnoredPredictions_AreWarnedOf() =>
        Assert.That(
            Score("a,onset,100\n", "a,onset,100,1\nb,onset,1,1\na,nap,1,1\na,onset,,1\n").Succeeded().Error,
            Does.Contain("without labelled events: 'b'").And.Contain("lacks: 'nap'").And.Contain("1 prediction with an empty cell")
        );

    [Test]
    public void EachTypeAndSeries_HasItsOwnFigure()
    {
        var outcome = Score(
            "a,wakeup,900\na,onset,100\nb,onset,100\n",
            "a,onset,120,0.9\na,wakeup,900,1\nb,onset,900,0.8\n",
            "--tolerances",
            "12,36"
        );
        var json = outcome.Json;
        Assert.That(json["per_type"]!.AsObject().Select(type => type.Key), Is.EqualTo(["onset", "wakeup"]));
        Assert.That(
            json["per_type"]!["onset"]!.ToJsonString(),
            Is.EqualTo("""{"average_precision":0.25,"reference_events":2,"predicted_events":2,"by_tolerance":[0,0.5]}""")
        );
        Assert.That(json["subjects"]!.AsArray().Select(series => series!["average_precision"].Number()), Is.EqualTo([0.75, 0]));
        Assert.That((json["average_precision"].Number(), json["subject_mean"].Number(), outcome.Error), Is.EqualTo((0.625, 0.375, "")));
        Assert.That(json["subject_mean_interval"]!.ToJsonString(), Is.EqualTo("""{"lower":0,"upper":1}"""));
    }

    [Test]
    public void ScoringIntervals_HoldBothTheirEnds()
    {
        const string truth = "a,start,300\na,end,300\na,start,90\na,onset,100\na,end,110\n";
        var outcome = Score(truth, "a,onset,89,1\na,onset,111,1\na,onset,90,0.1\na,onset,110,0.1\na,onset,300,0.1\n", "--tolerances", "12");
        Assert.That(outcome.Json["average_precision"].Number(), Is.EqualTo(1 / 3.0).Within(1e-12));
        Assert.That(outcome.Error, Does.Contain("ignored 2 predictions outside the scoring intervals"));
    }

    [TestCase("a,start,90\na,onset,100\n")]
    [TestCase("a,start,0\na,end,5\na,start,90\na,end,80\na,onset,100\n")]
    public void ScoringIntervalsThatDoNotPair_AreRefused(string truth) =>
        Score(truth, "a,onset,100,1\n").IsRefused("truth.csv:2:", "the scoring intervals of 'a' do not pair up");

    [Test]
    public void ASideWithNoEvents_IsRefused_UnlessItsRowsAreMerelyIncomplete()
    {
        Score("a,onset,\n", "a,onset,1,1\n").IsRefused("truth.csv", "found no events");
        Score("a,onset,1\n", "").IsRefused("predicted.csv", "found no events");
        Assert.That(Score("a,onset,1\n", "a,onset,,1\n").Json["average_precision"].Number(), Is.Zero);
    }

    [Test]
    public void OneSeries_NeedsNoName_AndPredictionsNoScore()
    {
        Outcome Of(string truth, string predicted) =>
            Tool.Run("score", "events", "--reference", Write("t.csv", truth), "--predicted", Write("p.csv", predicted), "--json");
        const string nameless = "event,step\nonset,100\n";
        const string named = "series_id,event,step\na,onset,100\n";
        Assert.That(
            new[] { Of(named, nameless), Of(nameless, named) }.Select(one => one.Json["average_precision"].Number()),
            Is.All.EqualTo(1)
        );
        Assert.That(Of(named, named).Error, Does.Contain("no score column, so all are taken as equally sure"));
        Of(named + "b,onset,100\n", nameless).IsRefused("p.csv", "found no series_id column");
        Of(nameless, named + "b,onset,100\n").IsRefused("t.csv", "found no series_id column");
    }

    [Test]
    public void StepsFromTwoOrigins_AreRefused()
    {
        static string At(int hour) => Invariant($"series_id,event,step,timestamp\na,onset,0,2026-03-02T{hour}:00:00+0100\n");
        Tool.Run("score", "events", "--reference", Write("t.csv", At(20)), "--predicted", Write("p.csv", At(21))).IsRefused("one origin");
    }

    [Test]
    public void ATrueEventWithNoType_IsNotDropped() => Score("a,onset,100\na,,200\n", "a,onset,100,1\n").IsRefused("truth.csv:3:");

    [Test]
    public void Matching_EqualsTryingEveryTrueEvent() =>
        Gen.Select(Gen.Int[0, 60].Array[0, 8], Gen.Select(Gen.Int[0, 60], Gen.Int[0, 4]).Array[0, 12])
            .Always(
                (truth, predicted) =>
                {
                    List<int> free = [.. truth.Order()];
                    var expected = predicted
                        .OrderByDescending(one => one.Item2)
                        .ThenBy(one => one.Item1)
                        .Select(one =>
                            free.Remove(
                                free.Where(step => Math.Abs(step - one.Item1) < 12)
                                    .OrderBy(step => Math.Abs(step - one.Item1))
                                    .FirstOrDefault(-1)
                            )
                        )
                        .ToList();
                    return EventMatches
                        .Of(
                            "onset",
                            truth.Select(step => (double)step),
                            predicted.Select(one => ((double)one.Item1, (double)one.Item2)),
                            [3, 12]
                        )
                        .Predictions.Select(match => (match.Hits & 2) != 0)
                        .SequenceEqual(expected);
                }
            );

    [Test]
    [Category("Slow")]
    public void ACompetitorsPredictions_ScoreAsOnKaggle() =>
        Assert.That(
            Tool.Run(
                    "score",
                    "events",
                    "--reference",
                    Need.Data("kaggle/train_events.csv"),
                    "--predicted",
                    Need.Data("kaggle/predictions.csv.gz"),
                    "--json"
                )
                .Json["average_precision"]
                .Number(),
            Is.EqualTo(0.8740770212463806).Within(1e-12)
        );

    [Test]
    public void TheOfficialScorersEdgeCases_Agree_ExceptThatAnEmptyTruthRowIsDropped()
    {
        var cases = JsonNode.Parse(File.ReadAllText(Need.Data("kaggle/expected.json")))!["edge_cases"]!.AsArray();
        Assert.That(cases, Has.Count.EqualTo(13));
        static string Rows(JsonNode? rows) => string.Concat(rows!.AsArray().Select(row => string.Join(',', row!.AsArray()) + "\n"));
        foreach (var edge in cases)
        {
            string name = (string)edge!["name"]!;
            var outcome = Score(Rows(edge["truth"]), Rows(edge["pred"]), "--tolerances", "12");
            if (name == "empty submission")
            {
                outcome.IsRefused("found no events");
            }
            else
            {
                Assert.That(
                    outcome.Json["average_precision"].Number(),
                    Is.EqualTo(name == "NaN truth row kept" ? 1 : edge["expected"].Number()),
                    name
                );
            }
        }
    }
}
