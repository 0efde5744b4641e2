using SleepBench.Engine.Learning;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Training;

/// <summary>The loss after each round, on the people who were learned from and on those who were not.</summary>
internal sealed record LearningCurve(string Output, IReadOnlyList<double> Training, IReadOnlyList<double> Validation);

/// <summary>A feature's mean absolute SHAP value for each output, in log-odds.</summary>
internal sealed record Importance(string Feature, double[] ByOutput);

/// <param name="Card">What is needed to run it.</param>
/// <param name="Onnx">The model.</param>
/// <param name="Curves">How it learned.</param>
/// <param name="Importances">Most important first; empty for a network, and for a model made only to be measured.</param>
/// <param name="ExportError">The largest difference in a probability between OnnxRuntime and the library that trained it.</param>
internal sealed record Fitted(ModelCard Card, byte[] Onnx, List<LearningCurve> Curves, List<Importance> Importances, double ExportError);

internal abstract class Learner(Recipe recipe)
{
    private const double MaxExportError = 1e-3;

    protected Recipe Recipe => recipe;

    /// <summary>Learns from the first examples. The others only draw the validation curve, and decide nothing.</summary>
    public abstract Fitted Fit(IReadOnlyList<Example> training, IReadOnlyList<Example> validation, bool explain);

    protected static double ExportError(byte[] onnx, float[] input, long[] shape, long[] outputShape, IEnumerable<double> expected)
    {
        using var graph = new OnnxGraph(onnx, "the exported model");
        double error = graph
            .Run(input, shape, outputShape)
            .Zip(expected, (ours, theirs) => double.IsNaN(ours - theirs) ? 1 : Math.Abs(ours - theirs))
            .Max();
        return error <= MaxExportError
            ? error
            : throw new InvalidOperationException(Invariant($"the exported model differs from the trained one by {error:G2}"));
    }

    protected static ModelInput InputOf(ModelCard card, Example example, FeatureTable table) =>
        card.Features.FirstOrDefault(name => !table.Has(name)) is { } absent
            ? throw new InputException(
                $"{Words.Quote(example.Recording.Name)} lacks the feature {Words.Quote(absent)}, which the first recording has"
            )
        : table.StepS != card.StepS
            ? throw new InputException(
                Invariant(
                    $"{Words.Quote(example.Recording.Name)} has rows of {table.StepS} s, expected {card.StepS} s as in the first recording"
                )
            )
        : new ModelInput(card, table);

    protected ModelCard CardFor(FeatureTable table) =>
        new()
        {
            Architecture = Words.Of(recipe.Architecture),
            FeatureSet = recipe.Features,
            Features = [.. table.Names],
            Outputs = recipe.Outputs,
            StepS = table.StepS,
        };

    protected double WeightOf(Example example) => example.Evidence == Evidence.Simulated ? recipe.SimulatedWeight : 1;

    /// <summary>A weight for each class, from how much there is of each, that leaves the total as it was.</summary>
    protected double[] ClassWeightsOf(double[] amounts)
    {
        if (amounts.Count(amount => amount > 0) < 2)
        {
            throw new InputException(
                "the people to learn from all have one label throughout, so there is nothing to tell apart. Add recordings"
            );
        }

        double power = (int)recipe.Weighting / 2.0;
        double scale = amounts.Sum() / amounts.Where(amount => amount > 0).Sum(amount => Math.Pow(amount, 1 - power));
        return Array.ConvertAll(amounts, amount => amount > 0 ? scale * Math.Pow(amount, -power) : 1);
    }
}
