using SleepBench.Reports.Metrics;

namespace SleepBench.Reports.Dossier;

/// <summary>The tables for analysis. Their names and columns are a promise: a column may be added at the end, and none may go.</summary>
internal static class TidySheets
{
    private const string Summary = "people=subjects mean lower=lower_bound upper=upper_bound sd min max pooled coverage";
    private const string Interval = "lower=interval.lower upper=interval.upper";

    public static List<Sheet> Of(FinishedRun run) => [.. OfTheRun(run), .. OfAgreement(run), .. OfPeople(run)];

    private static Sheet[] OfTheRun(FinishedRun run) =>
        [
            Sheet.Of("scenarios", run, "", "verdict seed people=subjects recordings", scenario => [new(scenario)]),
            Sheet.Of(
                "gates",
                run,
                "",
                "requirement detector metric on scope min max min_coverage value coverage passed worst_subject id first_answers waived",
                scenario => Each(scenario["gates"])
            ),
            Sheet.Of("exclusions", run, "kind", "night reason", scenario =>
                [.. Each(scenario["exclusions"], "excluded"), .. Each(scenario["unreadable"], "unreadable")]
            ),
            Sheet.Of("warnings", run, "warning", "", scenario => scenario["warnings"].Items.Select(one => new SheetRow(one, one.Text))),
            Sheet.Of("inputs", run, "", "file bytes sha256", scenario => Each(scenario["inputs"])),
        ];

    private static Sheet[] OfAgreement(FinishedRun run) =>
        [
            Sheet.Of(
                "nights",
                run,
                "detector subject recording group night measure unit reference predicted difference",
                "",
                Detectors(Nights)
            ),
            Sheet.Of("metrics", run, "detector metric unit", Summary, Detectors(Metrics)),
            Sheet.Of("scorer_metrics", run, "scorer metric unit", Summary, scenario => scenario["scorers"].Items.SelectMany(Metrics)),
            Sheet.Of("subject_metrics", run, "detector subject metric value", "", Detectors(one => OfSubjects(one, "metrics"))),
            Sheet.Of("confusion", run, "detector classes reference predicted epochs", "", Detectors(Confusion)),
            Sheet.Of(
                "stages",
                run,
                "detector stage statistic",
                "pooled people=across_people.people mean=across_people.mean sd=across_people.sd "
                    + "lower=across_people.interval.lower upper=across_people.interval.upper",
                Detectors(one =>
                    from stage in one["analysis"]["stages"].Entries
                    from figure in stage.Value.Entries
                    select new SheetRow(figure.Value, one.Name, stage.Key, figure.Key)
                )
            ),
            Sheet.Of(
                "discrepancies",
                run,
                "detector measure unit",
                "nights=n people reference_mean=reference.mean reference_sd=reference.sd predicted_mean=predicted.mean "
                    + $"predicted_sd=predicted.sd {Estimate("bias")} {Estimate("lower_limit", "lower")} {Estimate("upper_limit", "upper")} "
                    + $"has_proportional_bias {Estimate("bias_intercept", "bias_line.intercept")} "
                    + $"{Estimate("bias_slope", "bias_line.slope")} {Estimate("residual_half_width")} is_heteroscedastic "
                    + $"{Estimate("residual_intercept", "residual_line.intercept")} "
                    + $"{Estimate("residual_slope", "residual_line.slope")} {Estimate("log_slope")} normality_p {Estimate("icc")} "
                    + "equivalence_margin=equivalence.margin equivalence_lower=equivalence.interval.lower "
                    + "equivalence_upper=equivalence.interval.upper equivalence_p=equivalence.p is_equivalent=equivalence.is_equivalent",
                Detectors(one =>
                    from found in one["analysis"]["discrepancies"].Entries
                    let unit = StoredDetectors.Measures.FirstOrDefault(measure => measure.Name == found.Key)?.Unit
                    select new SheetRow(found.Value, one.Name, found.Key, unit)
                )
            ),
            Sheet.Of(
                "screening",
                run,
                "detector",
                "cutoff true_positives false_negatives false_positives true_negatives prevalence "
                    + string.Join(' ', "sensitivity specificity ppv npv positive_lr negative_lr auc".Split(' ').Select(Bounded)),
                Detectors(one => Each(one["screening"]["cutoffs"], one.Name))
            ),
            Sheet.Of("paired", run, "", $"first second metric people difference {Interval} p p_adjusted", scenario =>
                Each(scenario["paired"])
            ),
        ];

    private static Sheet[] OfPeople(FinishedRun run) =>
        [
            Sheet.Of("participants", run, "column level level_people", "people missing mean sd min max", Participants),
            Sheet.Of("traits", run, "subject column value", "", scenario =>
                Detectors(one => OfSubjects(one, "traits"))(scenario)
                    .DistinctBy(row => (row.Given[1], row.Given[2]))
                    .Select(row => row with { Given = row.Given[1..] })
            ),
            Sheet.Of(
                "groups",
                run,
                "detector group metric",
                Summary,
                Detectors(one =>
                    from own in one["groups"].Items
                    from metric in own["metrics"].Entries
                    select new SheetRow(metric.Value, one.Name, own.Name, metric.Key)
                )
            ),
            Sheet.Of(
                "subgroups",
                run,
                "detector column metric p p_adjusted",
                $"level=name people mean {Interval}",
                Detectors(one =>
                    one["subgroups"]
                        .Items.SelectMany(test => Each(test["levels"], [one.Name, .. Cells(test, "column", "metric", "p", "p_adjusted")]))
                )
            ),
            Sheet.Of(
                "rankings",
                run,
                "column level metric people best",
                $"detector=name rank mean {Interval} coverage may_be_best",
                scenario =>
                    scenario["rankings"]
                        .Items.SelectMany(one => Each(one["detectors"], Cells(one, "column", "level", "metric", "people", "best")))
            ),
        ];

    private static string Estimate(string name, string? path = null) =>
        $"{name}={path ??= name}.value {name}_lower={path}.interval.lower {name}_upper={path}.interval.upper";

    private static string Bounded(string name) => $"{name}={name}.value {name}_lower={name}.lower {name}_upper={name}.upper";

    private static object?[] Cells(Node node, params string[] keys) => Array.ConvertAll(keys, key => node[key].Scalar);

    private static IEnumerable<SheetRow> Each(Node list, params object?[] given) => list.Items.Select(item => new SheetRow(item, given));

    private static Func<Node, IEnumerable<SheetRow>> Detectors(Func<Node, IEnumerable<SheetRow>> rows) =>
        scenario => scenario["detectors"].Items.SelectMany(rows);

    private static IEnumerable<SheetRow> Metrics(Node detector) =>
        detector["metrics"].Entries.Select(one => new SheetRow(one.Value, detector.Name, one.Key, MetricCatalog.Find(one.Key)?.Unit));

    private static IEnumerable<SheetRow> OfSubjects(Node detector, string key) =>
        from subject in detector["subjects"].Items
        let names = (Detector: detector.Name, Subject: subject.Name)
        from entry in subject[key].Entries
        select new SheetRow(entry.Value, names.Detector, names.Subject, entry.Key, entry.Value.Scalar);

    private static IEnumerable<SheetRow> Participants(Node scenario) =>
        from column in scenario["participants"].Items
        from level in column["levels"].Items.DefaultIfEmpty()
        select new SheetRow(column, column.Name, level["name"].Scalar, level["people"].Scalar);

    private static IEnumerable<SheetRow> Confusion(Node detector) =>
        from matrix in StoredDetectors.Matrices(detector)
        from row in matrix.Labels.Zip(matrix.Counts)
        from cell in matrix.Labels.Zip(row.Second)
        select new SheetRow(detector, detector.Name, (double)matrix.Labels.Count, row.First, cell.First, cell.Second);

    // A night on which only one side has a value keeps its row, so that what is missing can be counted.
    private static IEnumerable<SheetRow> Nights(Node detector) =>
        from night in StoredDetectors.Nights(detector)
        let lead = new object[] { detector.Name, night.Subject, night.Recording.Name, night.Recording["group"].Text, (double)night.Number }
        from measure in StoredDetectors.Measures
        let reference = measure.Read(night.Sides.Reference)
        let predicted = measure.Read(night.Sides.Predicted)
        let difference = measure.Pair(night.Subject, night.Sides).Select(pair => (double?)pair.Difference).FirstOrDefault()
        where reference is not null || predicted is not null
        select new SheetRow(detector, [.. lead, measure.Name, measure.Unit, reference, predicted, difference]);
}
