using SleepBench.Recordings;

namespace SleepBench.Engine.Learning;

/// <summary>A model's probabilities: a column for each output, with a row every <paramref name="StepS"/> from time 0.</summary>
internal sealed record Scores(double StepS, IReadOnlyList<string> Outputs, float[][] Columns)
{
    public int Rows => Columns[0].Length;

    public float[]? Of(string output) => Outputs.ToList().IndexOf(output) is var index and >= 0 ? Columns[index] : null;

    public Scores Toward(Scores other, float share) =>
        this with
        {
            Columns =
            [
                .. Columns.Zip(other.Columns, (own, theirs) => own.Zip(theirs, (one, two) => one + (share * (two - one))).ToArray()),
            ],
        };
}

/// <summary>
/// A recording as far as a learned detector gets without a model. Training and detection share it, so they cannot differ.
/// </summary>
/// <param name="Features">Makes the features, anew if they are too large to keep.</param>
/// <param name="Decide">Everything that follows the model.</param>
internal sealed record Extraction(Func<FeatureTable> Features, Func<Scores, Findings> Decide)
{
    public Findings FindingsOf(Model model) => Decide(model.Run(Features()));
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
