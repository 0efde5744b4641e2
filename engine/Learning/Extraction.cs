using SleepBench.Recordings;

namespace SleepBench.Engine.Learning;

/// <summary>A model's probabilities: a column for each output, with a row every <paramref name="StepS"/> from time 0.</summary>
internal sealed record Scores(double StepS, IReadOnlyList<string> Outputs, float[][] Columns)
{
    public int Rows => Columns[0].Length;

    /// <inheritdoc cref="ModelCard.EventSdS"/>
    public double? EventSdS { get; init; }

    public float[]? Of(string output) => Outputs.ToList().IndexOf(output) is var index and >= 0 ? Columns[index] : null;

    public Scores Toward(Scores other, float share) =>
        this with
        {
            Columns =
            [
                .. Columns.Zip(other.Columns, (own, theirs) => own.Zip(theirs, (one, two) => one + (share * (two - one))).ToArray()),
            ],
        };

    /// <summary>The weighted geometric mean of two models of the same classes, in which either can rule a class out.</summary>
    public Scores PooledWith(Scores other, float share)
    {
        const float floor = 1e-6f;
        float Pooled(float own, float theirs) => MathF.Pow(own + floor, 1 - share) * MathF.Pow(theirs + floor, share);
        float[][] odds = [.. Columns.Zip(other.Columns, (own, theirs) => own.Zip(theirs, Pooled).ToArray())];
        float[] sums = [.. Enumerable.Range(0, Rows).Select(row => odds.Sum(column => column[row]))];
        return this with { Columns = Array.ConvertAll(odds, column => column.Zip(sums, (one, sum) => one / sum).ToArray()) };
    }
}

/// <summary>
/// A recording as far as a learned detector gets without a model. Training and detection share it, so they cannot differ.
/// One of a simulated night holds only plain data, with no delegate, so that a cluster's worker can send it.
/// </summary>
internal abstract class Extraction
{
    // Chosen on the folds of slpdb, and on the people of cgmh who are not set aside.
    private const float BesideShare = 0.65f;

    /// <summary>Makes the features, anew if they are too large to keep.</summary>
    public abstract FeatureTable Features();

    /// <summary>Everything that follows the model.</summary>
    public abstract Findings Decide(Scores scores);

    public Findings FindingsOf(Model model, Model? beside = null) => Decide(ScoresOf(Features(), model, beside));

    /// <summary>A model's scores, pooled with those of the one <paramref name="beside"/> it.</summary>
    public static Scores ScoresOf(FeatureTable features, Model model, Model? beside) =>
        beside is null ? model.Run(features) : model.Run(features).PooledWith(beside.Run(features), BesideShare);
}

internal interface IFeatureExtractor : ISignalSink
{
    Extraction Extract();
}

/// <summary>A detector that runs a model.</summary>
internal interface ILearnedDetector
{
    IFeatureExtractor StartExtraction(RecordingInfo recording, FeatureSet features);
}
