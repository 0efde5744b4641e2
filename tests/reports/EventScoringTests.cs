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
