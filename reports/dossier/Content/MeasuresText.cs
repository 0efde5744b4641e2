using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;
using static SleepBench.Reports.Dossier.Wording;

namespace SleepBench.Reports.Dossier;

/// <summary>One detector's bias and limits of agreement on the measures of a night, as tables and as plots.</summary>
internal static class MeasuresText
{
    private const int PlotsOfAFigure = 4;
    private const int FewestNightsToPlot = 3;
    private const string Direction = "Differences are detector minus reference.";
    private static readonly NightFigure[] Indices = [NightFigure.Index, NightFigure.Ahi, .. NightFigure.OfOxygen];

    public static void Add(Document document, Node scenario, Node detector, HashSet<string> gated)
    {
        bool isAnalysed = detector["analysis"].Exists;
        var all = isAnalysed ? detector["analysis"]["discrepancies"] : detector["sleep_measures"];

        // A detector that gives no stages, such as an oximeter, would seem to find no sleep.
        bool IsWanted(SleepMeasure measure) =>
            isAnalysed
            || (measure.Name is "tst" or "waso" && detector["sleep_wake"].Exists)
            || gated.Any(metric => metric.Split('.')[0] == measure.Name);
        var measures = StoredDetectors.Measures.Where(measure => all[measure.Name].Exists && IsWanted(measure)).ToList();
        var named = measures.ConvertAll(measure => ($"{measure.Title} ({measure.Unit})", all[measure.Name]));
        if (isAnalysed)
        {
            AddDiscrepancies(document, scenario, detector, named);
            AddIcc(document, scenario, detector, named);
        }

        AddConstantLimits(document, scenario, detector, isAnalysed ? [] : named);
        AddPlots(document, scenario, detector, measures, all);
    }

    private static string WithInterval(Node value, Node interval) => Fixed(value, 2) + (interval.Exists ? $" ({Range(interval, 2)})" : "");

    private static void AddConstantLimits(Document document, Node scenario, Node detector, List<(string Title, Node Found)> measures)
    {
        var vitals = Vital.All.Select(vital => ($"{vital.Title} ({vital.Unit})", detector["vitals"][vital.Name]));
        var indices = Indices.Select(one =>
            ($"{one.Title} ({one.Scale.Unit})", detector["screening"]["agreement"][one.Name]["bland_altman"])
        );
        document.Table(
            Caption($"Bias and limits of agreement of {detector.Name}, with 95% intervals", scenario),
            ["Measure", "Pairs", "Bias", "Lower limit", "Upper limit"],
            from measure in measures.Concat<(string Title, Node Found)>([.. vitals, .. indices])
            let found = measure.Found
            where found.Exists
            select new[]
            {
                measure.Title,
                Count(found["n"]),
                WithInterval(found["bias"], found["bias_interval"]),
                WithInterval(found["lower"], found["lower_interval"]),
                WithInterval(found["upper"], found["upper_interval"]),
            }
        );
    }

    private static void AddDiscrepancies(Document document, Node scenario, Node detector, List<(string Title, Node Found)> measures)
    {
        static string Spread(Node side) => Fixed(side["mean"], 2) + (side["sd"].Exists ? $" ({Fixed(side["sd"], 2)})" : "");
        static string Estimate(Node estimate) => WithInterval(estimate["value"], estimate["interval"]);
        static string Line(Node line) =>
            $"{Fixed(line["intercept"]["value"], 2)} {(line["slope"]["value"].Number < 0 ? "-" : "+")} "
            + $"{Fixed(Math.Abs(line["slope"]["value"].Number ?? 0), 3)}x";
        string size = detector["analysis"]["options"]["size"].Text == "mean" ? "the mean of both values" : "the reference's value";
        var sloping = measures.FindAll(one => new AgreementLines(one.Found, []).Slopes);
        string Marked((string Title, Node Found) one) => one.Title + (sloping.Exists(other => other.Title == one.Title) ? " *" : "");
        document.Table(
            Caption($"Sleep measures of {detector.Name}, with 95% intervals", scenario),
            ["Measure", "Nights", "Reference mean (SD)", "Detector mean (SD)", "Bias", "Lower limit", "Upper limit"],
            measures.Select(one =>
                new[]
                {
                    Marked(one),
                    Count(one.Found["n"]),
                    Spread(one.Found["reference"]),
                    Spread(one.Found["predicted"]),
                    Estimate(one.Found["bias"]),
                    Estimate(one.Found["lower"]),
                    Estimate(one.Found["upper"]),
                }
            ),
            Direction
                + " A measure in points is a percentage."
                + (sloping.Count > 0 ? " * The bias or the limits change with the size of the measure: use the next table." : "")
        );
        document.Table(
            Caption($"Bias and limits of {detector.Name} that change with x, {size}", scenario),
            ["Measure", "Bias", "95% interval of its slope", "Limits of agreement"],
            from one in sloping
            let found = one.Found
            let isProportional = found["has_proportional_bias"].IsTrue
            select new[]
            {
                one.Title,
                isProportional ? Line(found["bias_line"]) : Fixed(found["bias"]["value"], 2),
                isProportional ? Range(found["bias_line"]["slope"]["interval"], 3) : "",
                found["log_slope"].Exists ? $"bias ± {Fixed(found["log_slope"]["value"], 3)}x"
                : found["is_heteroscedastic"].IsTrue ? Invariant($"bias ± {AgreementLines.MeanResiduals} ({Line(found["residual_line"])})")
                : $"bias ± {Fixed(found["residual_half_width"]["value"], 2)}",
            }
        );
    }

    private static void AddIcc(Document document, Node scenario, Node detector, List<(string Title, Node Found)> measures)
    {
        bool hasMargins = measures.Exists(one => one.Found["equivalence"].Exists);
        document.Table(
            Caption($"Intraclass correlation{(hasMargins ? " and equivalence" : "")} of {detector.Name}", scenario),
            ["Measure", "ICC", "95% interval", "Margin", "90% interval of the bias", "p", "Equivalence"],
            from one in measures
            let icc = one.Found["icc"]
            let test = one.Found["equivalence"]
            where icc.Exists || test.Exists
            select new[]
            {
                one.Title,
                Fixed(icc["value"], 3),
                Range(icc["interval"], 3),
                test.Exists ? $"±{Exact(test["margin"])}" : "",
                Range(test["interval"], 2),
                test.Exists ? Chance(test["p"]) : "",
                !test.Exists ? ""
                : test["is_equivalent"].IsTrue ? "equivalent"
                : "not shown",
            },
            hasMargins ? "Equivalence is of the mean bias: a single night may lie far outside the margin." : ""
        );
    }

    private static void AddPlots(Document document, Node scenario, Node detector, List<SleepMeasure> measures, Node all)
    {
        var nights = StoredDetectors.Nights(detector);
        bool isOverTheMean = detector["analysis"]["options"]["size"].Text == "mean";
        var plots =
            from measure in measures
            let pairs = nights.SelectMany(night => measure.Pair(night.Subject, night.Sides))
            let points = pairs
                .Select(pair => new Spot(isOverTheMean ? (pair.Reference + pair.Predicted) / 2 : pair.Reference, pair.Difference))
                .ToArray()
            where points.Length >= FewestNightsToPlot
            let lines = new AgreementLines(all[measure.Name], Array.ConvertAll(points, point => point.X))
            select new AgreementPlot(measure.Title, measure.Unit, isOverTheMean ? "Mean of both" : "Reference", points, lines);
        AddFigures(document, Caption($"Bland-Altman plots of {detector.Name}", scenario) + " Each dot is a night.", plots);
        var ofIndices =
            from index in Indices
            let found = detector["screening"]["agreement"][index.Name]
            let points = (
                from person in found["people"].Items
                let pair = (Reference: person["reference"].Number, Predicted: person["predicted"].Number)
                where pair is (not null, not null)
                select new Spot(pair.Reference!.Value, pair.Predicted!.Value - pair.Reference.Value)
            ).ToArray()
            where points.Length >= FewestNightsToPlot
            select new AgreementPlot(index.Title, index.Scale.Unit, "Reference", points, new AgreementLines(found["bland_altman"], []));
        AddFigures(document, Caption($"Bland-Altman plots of {detector.Name}", scenario) + " Each dot is a person.", ofIndices);
    }

    private static void AddFigures(Document document, string caption, IEnumerable<AgreementPlot> plots)
    {
        foreach (var some in plots.Chunk(PlotsOfAFigure))
        {
            document.Figure(
                caption + " The bias is solid, the limits of agreement are dashed, and their 95% intervals are shaded.",
                AgreementPlot.Grid(some)
            );
        }
    }
}
