using System.Collections.Concurrent;
using System.Text.Json;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Engine.Training;

/// <summary>Gradient-boosted trees (Ke et al. 2017), with TreeSHAP importances (Lundberg et al. 2020). Each fit uses one thread.</summary>
internal sealed class TreeLearner : Learner
{
    private const int ExplainedRows = 1000;
    private const int FarRowsEach = 10;

    // Half as wide as the bell that networks learn around an event.
    private const double BellSdS = Labels.EventSdS / 2;

    private readonly CancellationToken cancellation;
    private readonly ConcurrentDictionary<Example, Lazy<Rows>> kept = [];

    public TreeLearner(Recipe recipe, CancellationToken cancellation)
        : base(recipe)
    {
        this.cancellation = cancellation;
        Booster.RequireLibrary();
    }

    private int Classes => Recipe.IsStaging ? Recipe.Outputs.Length : 1;

    public override Fitted Fit(IReadOnlyList<Example> training, IReadOnlyList<Example> validation, bool explain)
    {
        bool hasEvents = Recipe.Goal == Goal.Wrist;
        var card = CardFor(training[0].Features()) with { EventSdS = hasEvents ? BellSdS : null };
        var usual = new Growth(Recipe.Rounds ?? (Recipe.Goal == Goal.Apnea ? 500 : 200), Recipe.Depth ?? 5, Recipe.Rate ?? 0.06)
        {
            OfEvents = hasEvents ? new Growth(Recipe.Rounds ?? 160, Recipe.Depth ?? 10, Recipe.Rate ?? 0.12) : null,
        };
        var growth = Recipe.Search ? Search(card, training, usual) : usual;
        int columns = card.Features.Count;
        float[] sample = Sample(card, training);
        List<(string Text, LearningCurve Curve, double[] Expected, double[] Shap)> models = [];
        Grow(card, training, validation, growth, (booster, curve) =>
            models.Add(
                (booster.ToText(), curve, booster.Predict(sample, columns, Classes), explain ? booster.Shap(sample, columns, Classes) : [])
            )
        );
        var (rows, outputs) = (sample.Length / columns, card.Outputs.Count);
        double MeanShap(int feature, int output) =>
            Enumerable
                .Range(0, rows)
                .Average(row =>
                    Math.Abs(models[output / Classes].Shap[(((row * Classes) + (output % Classes)) * (columns + 1)) + feature])
                );
        byte[] onnx = TreeOnnx.Of(models.ConvertAll(model => model.Text), columns, outputs);
        var expected = Enumerable
            .Range(0, rows)
            .SelectMany(row => models.SelectMany(model => model.Expected.Skip(row * Classes).Take(Classes)));
        return new Fitted(
            card with { Parameters = ParametersOf(growth) },
            onnx,
            models.ConvertAll(model => model.Curve),
            [
                .. card
                    .Features.Where(_ => explain)
                    .Select(
                        (name, feature) =>
                            new Importance(
                                name,
                                [.. Enumerable.Range(0, outputs).Select(output => Math.Round(MeanShap(feature, output), 5))]
                            )
                    )
                    .OrderByDescending(one => one.ByOutput.Sum()),
            ],
            ExportError(onnx, sample, [rows, columns], [rows, outputs], expected)
        );
    }

    private JsonElement ParametersOf(Growth growth)
    {
        OrderedDictionary<string, object> all = new() { ["trees"] = growth.Rounds, ["depth"] = growth.Depth, ["rate"] = growth.Rate };
        if (growth.OfEvents is { } events)
        {
            (all["event_trees"], all["event_depth"], all["event_rate"]) = (events.Rounds, events.Depth, events.Rate);
        }

        (all["search"], all["class_weights"]) = (Recipe.Search, Recipe.Weighting);
        (all["simulated_weight"], all["seed"]) = (Recipe.SimulatedWeight, Recipe.Seed);
        return JsonSerializer.SerializeToElement(all, Json.Options);
    }

    // The search splits the training people again, so that those who measure the model never choose it.
    private Growth Search(ModelCard card, IReadOnlyList<Example> examples, Growth usual)
    {
        var inner = Splits.ForSearch(examples, Recipe.Seed);
        var tried = new Growth[] { usual, new(100, 5, 0.1), new(400, 5, 0.02), new(200, 7, 0.05), new(300, 10, 0.03) }.Select(
            one => one with { Rounds = Recipe.Rounds ?? one.Rounds, Depth = Recipe.Depth ?? one.Depth, Rate = Recipe.Rate ?? one.Rate }
        );
        return tried
            .Distinct()
            .MinBy(growth =>
            {
                double loss = 0;
                Grow(card, inner.Training, inner.HeldOut, growth, (_, curve) => loss += Math.Log(curve.Validation[^1]));
                return loss;
            })!;
    }

    private void Grow(
        ModelCard card,
        IReadOnlyList<Example> training,
        IReadOnlyList<Example> validation,
        Growth growth,
        Action<Booster, LearningCurve> grown
    )
    {
        // Random thresholds guard against fitting people's quirks, but blur the moment of an event.
        string Parameters(Growth own, bool isEvent) =>
            (
                Recipe.IsStaging
                    ? Invariant($"objective=multiclass num_class={Classes} metric=multi_logloss")
                    : "objective=cross_entropy metric=cross_entropy"
            )
            + Invariant(
                $" learning_rate={own.Rate} max_depth={own.Depth} num_leaves={3 * own.Depth} seed={Recipe.Seed % int.MaxValue}"
            )
            + (isEvent ? " min_data_in_leaf=300 lambda_l2=100" : " min_data_in_leaf=50 lambda_l2=10 extra_trees=true")
            + " feature_fraction=0.25 bagging_fraction=0.7 bagging_freq=1 max_bin=63 bin_construct_sample_cnt=20000"
            + " is_provide_training_metric=true deterministic=true force_col_wise=true num_threads=1 verbosity=-1";
        var (learned, unseen) = (training.Select(one => RowsOf(card, one)).ToList(), validation.Select(one => RowsOf(card, one)).ToList());
        float[][] values = [Join(learned, rows => rows.Values), Join(unseen, rows => rows.Values)];
        for (int output = 0; output < card.Outputs.Count / Classes; output++)
        {
            // Events are curves and not classes, so they get no class weights.
            var amounts = new double[Math.Max(2, Classes)];
            foreach (
                var (label, weight) in learned
                    .SelectMany(rows => rows.Labels[output].Zip(rows.Weights))
                    .Where(row => !float.IsNaN(row.First))
            )
            {
                amounts[(int)Math.Round(label)] += weight;
            }

            double[] byClass =
                output == 0 ? ClassWeightsOf(amounts)
                : amounts[1] > 0 ? [1, 1]
                : throw new InputException(
                    $"the references have no {card.Outputs[output]} to learn from. Give onsets and wakeups, "
                        + "or train --model lstm on sleep alone"
                );
            Matrix MatrixOf(List<Rows> parts, float[] joined)
            {
                float[] labels = Join(parts, rows => rows.Labels[output]);
                return new Matrix(
                    joined,
                    Array.ConvertAll(labels, label => float.IsNaN(label) ? 0 : label),
                    [
                        .. labels.Zip(Join(parts, rows => rows.Weights), (label, weight) =>
                            float.IsNaN(label) ? 0 : (float)(weight * byClass[(int)Math.Round(label)])
                        ),
                    ]
                );
            }

            var other = MatrixOf(unseen, values[1]) is var matrix && matrix.Weights.Any(weight => weight > 0) ? matrix : null;
            var own = output > 0 ? growth.OfEvents ?? growth : growth;
            using var booster = new Booster(Parameters(own, isEvent: output > 0), MatrixOf(learned, values[0]), other);
            List<double>[] losses =
            [
                [],
                [],
            ];
            for (int round = 0; round < own.Rounds; round++)
            {
                cancellation.ThrowIfCancellationRequested();
                booster.Grow();
                losses[0].Add(booster.Loss(onValidation: false));
                losses[1].AddRange(other is null ? [] : [booster.Loss(onValidation: true)]);
            }

            grown(booster, new LearningCurve(Recipe.IsStaging ? "stages" : card.Outputs[output], losses[0], losses[1]));
        }
    }

    private static float[] Join(List<Rows> parts, Func<Rows, float[]> part)
    {
        long length = parts.Sum(rows => (long)part(rows).Length);
        var joined =
            length < Array.MaxLength
                ? new float[length]
                : throw new InputException("found over 2 billion values to learn from, expected fewer. Take a sample with --people");
        int at = 0;
        foreach (float[] values in parts.Select(part))
        {
            values.CopyTo(joined, at);
            at += values.Length;
        }

        return joined;
    }

    private float[] Sample(ModelCard card, IReadOnlyList<Example> examples)
    {
        var random = new RandomStream(Recipe.Seed, "explained");
        var parts = examples.Select(one => RowsOf(card, one)).Where(rows => rows.Weights.Length > 0).ToList();
        if (parts.Count == 0)
        {
            throw new InputException("no label falls within the signals of the people to learn from; check their clocks");
        }

        int columns = card.Features.Count;
        return
        [
            .. Enumerable
                .Range(0, ExplainedRows)
                .Select(_ => parts[random.Index(parts.Count)])
                .SelectMany(rows => rows.Values.Skip(columns * random.Index(rows.Weights.Length)).Take(columns)),
        ];
    }

    private Rows RowsOf(ModelCard card, Example example) => kept.GetOrAdd(example, _ => new Lazy<Rows>(() => Choose(card, example))).Value;

    // Most of a day is far from any event and all alike, so a tenth of those rows stand for the rest.
    private Rows Choose(ModelCard card, Example example)
    {
        var table = example.Features();
        var input = InputOf(card, example, table);
        float[][] labels = Labels.Of(example.Reference, card.Outputs, table.StepS, table.Rows, BellSdS);
        bool[]? isNear = Recipe.Goal == Goal.Wrist ? Labels.NearEvents(example.Reference, table.StepS, table.Rows) : null;
        var random = new RandomStream(Recipe.Seed, $"rows/{example.Person}/{example.Recording.Name}");
        bool IsFar(int row) => isNear?[row] == false;
        int[] chosen =
        [
            .. Enumerable
                .Range(0, table.Rows)
                .Where(row => labels.Any(column => !float.IsNaN(column[row])) && (!IsFar(row) || random.Index(FarRowsEach) == 0)),
        ];
        var values = new float[chosen.Length * card.Features.Count];
        foreach (var (index, row) in chosen.Index())
        {
            input.Fill(values.AsSpan(index * card.Features.Count, card.Features.Count), row);
        }

        return new Rows(
            values,
            Recipe.IsStaging
                ? [Array.ConvertAll(chosen, row => (float)Array.FindIndex(labels, column => column[row] == 1))]
                : Array.ConvertAll(labels, column => Array.ConvertAll(chosen, row => column[row])),
            Array.ConvertAll(chosen, row => (float)(WeightOf(example) * (IsFar(row) ? FarRowsEach : 1)))
        );
    }

    private sealed record Growth(int Rounds, int Depth, double Rate)
    {
        /// <summary>That of the onsets and wakeups, if it is another.</summary>
        public Growth? OfEvents { get; init; }
    }

    private sealed record Rows(float[] Values, float[][] Labels, float[] Weights);
}
