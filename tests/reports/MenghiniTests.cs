using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using SleepBench.Reports.Study;
using SleepBench.Scenarios;

namespace SleepBench.Tests.Reports;

/// <summary>The tables that Menghini et al. 2021 published for their sample data.</summary>
internal sealed class MenghiniTests
{
    private static readonly (string Theirs, string Ours, double Scale)[] Figures =
    [
        ("accuracy", "accuracy", 100),
        ("sensitivity", "sensitivity", 100),
        ("specificity", "specificity", 100),
        ("ppv", "ppv", 100),
        ("npv", "npv", 100),
        ("kappa", "kappa", 1),
        ("pabak", "pabak", 1),
        ("pindex", "prevalence_index", 1),
    ];
    private static readonly (string Theirs, string Ours)[] Measures =
    [
        ("TST", "tst"),
        ("SE", "sleep_efficiency"),
        ("SOL", "sleep_latency"),
        ("WASO", "waso"),
        ("Light", "light_time"),
        ("Deep", "deep_time"),
        ("REM", "rem_time"),
        ("LightPerc", "light_share"),
        ("DeepPerc", "deep_share"),
        ("REMPerc", "rem_share"),
    ];
    private static readonly Lazy<StudyAnalysis> Staged = new(
        () =>
        {
            string table = Need.Data("menghini/sample_data_sri.csv");
            string folder = Directory.CreateTempSubdirectory("sleepbench-test-").FullName;
            File.WriteAllText(
                Path.Combine(folder, "study.yaml"),
                $"name: tracker\nanalysis: {{ intervals: bootstrap }}\nrecordings: [{{ reference: '{table}', findings: '{table}', "
                    + "reference_column: reference, findings_column: device, labels: '0=wake,1=light,2=deep,3=rem' }]"
            );
            var analysis = ScenarioRunner.Run(Scenario.Load(Path.Combine(folder, "study.yaml"))).Scenarios[0].Detectors[0].Analysis!;
            Directory.Delete(folder, recursive: true);
            return analysis;
        },
        LazyThreadSafetyMode.PublicationOnly
    );

    private static JsonNode Published => JsonNode.Parse(File.ReadAllText(Need.Data("menghini/evaluation_sri_full.json")))!;

    [Test]
    public void EachPersonsSleepMeasuresAndDiscrepancies_AreThePublishedOnes()
    {
        var published = Published;
        foreach (var (theirs, ours) in Measures)
        {
            var pairs = Staged.Value.Discrepancies[ours].Pairs;
            Assert.That(pairs, Has.Count.EqualTo(14));
            foreach (var pair in pairs)
            {
                var row = published["per_subject_sleep_measures"]![pair.Subject]!;
                Assert.That(
                    new[] { pair.Reference, pair.Predicted },
                    Is.EqualTo(new[] { row[theirs + "_ref"].Number(), row[theirs + "_device"].Number() }).Within(0.0051),
                    theirs
                );

                // Theirs are differences of rounded figures.
                Assert.That(
                    pair.Difference,
                    Is.EqualTo(published["per_subject_discrepancies_staging"]![pair.Subject]![theirs + "_diff"].Number()).Within(0.0101),
                    theirs
                );
            }
        }
    }

    [Test]
    public void EachPersonsAgreementByStage_IsThePublishedOne()
    {
        var published = Published["per_subject"]!;
        foreach (var (subject, matrix, _) in Staged.Value.People)
        {
            foreach (
                var (stage, figure) in matrix.Labels.SelectMany(stage => StudyAnalysis.Figures.Take(3).Select(figure => (stage, figure)))
            )
            {
                Assert.That(
                    100 * figure.Read(matrix, stage),
                    Is.EqualTo(published[subject]![stage.ToString().ToUpperInvariant()]![figure.Name].Number()).Within(0.0051)
                );
            }
        }
    }

    [Test]
    public void GroupAgreementByStage_IsThePublishedOne([Values("wake", "light", "deep", "rem")] string stage)
    {
        var published = Published["group_ebe_staging"]!;
        foreach (var (theirs, ours, scale) in Figures)
        {
            var (found, people) = (Staged.Value.Stages[stage][ours], published["advanced_avg"]![stage.ToUpperInvariant()]![theirs]!);

            // Their predictive values come from rounded inputs, and their means from rounded figures.
            double slack = theirs.EndsWith("pv", StringComparison.Ordinal) ? 0.07 : 0.0101;
            Assert.That(
                new[] { scale * found.Pooled, scale * found.AcrossPeople!.Mean, scale * found.AcrossPeople.Sd },
                Is.EqualTo(
                        new[]
                        {
                            published["advanced_sum"]![stage.ToUpperInvariant()]![theirs].Number(),
                            people["mean"].Number(),
                            people["sd"].Number(),
                        }
                    )
                    .Within(slack),
                theirs
            );

            // Two bootstraps differ by chance: their own two runs do by up to 2% of the width.
            double[] interval = [people["CI_low"].Number(), people["CI_high"].Number()];
            Assert.That(
                new[] { scale * found.AcrossPeople.Interval!.Lower, scale * found.AcrossPeople.Interval.Upper },
                Is.EqualTo(interval).Within(0.0075 + (0.03 * (interval[1] - interval[0]))),
                theirs
            );
        }
    }

    [Test]
    [Category("Slow")]
    public void BothErrorMatrices_AreThePublishedOnes()
    {
        var published = Published["error_matrices"]!["_condition_staging"]!;
        string[] names = ["wake", "light", "deep", "REM"];
        foreach (var (row, column) in Enumerable.Range(0, 16).Select(cell => Math.DivRem(cell, 4)))
        {
            JsonNode Cell(string matrix) => published[matrix]![names[row] + "_ref"]!["device_" + names[column]]!;
            var share = Staged.Value.Proportions[row][column]!;
            Assert.That(Staged.Value.Counts[row][column], Is.EqualTo(Cell("absolute_sum").Number()));
            Assert.That(
                new[] { share.Mean, share.Sd!.Value, share.Interval!.Lower, share.Interval.Upper },
                Is.EqualTo(
                        Regex
                            .Matches(Cell("proportional_avg").ToString(), @"-?[\d.]+")
                            .Select(number => double.Parse(number.Value, CultureInfo.InvariantCulture))
                    )
                    .Within(0.0101)
            );
        }
    }

    [Test]
    public void SleepAgainstWake_IsThePublishedOne()
    {
        var found = Tool.Run(
            "score",
            "stages",
            Need.Data("menghini/sample_data_sri.csv"),
            "--reference",
            "reference",
            "--predicted",
            "device",
            "--labels",
            "0=wake,1=light,2=deep,3=rem",
            "--classes",
            "2",
            "--full",
            "--json"
        ).Json["analysis"]!["stages"]!["sleep"]!;
        var published = Published["group_ebe_sleep_wake"]!;
        foreach (var (theirs, ours, scale) in Figures)
        {
            Assert.That(
                new[] { scale * found[ours]!["pooled"].Number(), scale * found[ours]!["across_people"]!["mean"].Number() },
                Is.EqualTo(
                        new[]
                        {
                            published["advanced_sum"]!["SLEEP"]![theirs].Number(),
                            published["advanced_avg"]!["SLEEP"]![theirs]!["mean"].Number(),
                        }
                    )
                    .Within(0.03),
                theirs
            );
        }
    }
}
