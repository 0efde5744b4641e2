using SleepBench.Engine.Bed;
using SleepBench.Engine.Heart;
using SleepBench.Engine.Learning;
using SleepBench.Engine.Oximetry;
using SleepBench.Engine.Wrist.Learned;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine;

/// <summary>Any model with a card, in the detector whose features it takes, with that detector's default options.</summary>
internal sealed record OnnxDetector : BuiltInDetector
{
    [Setting("A folder that 'sleepbench train' wrote, or an ONNX file with its card beside it.")]
    public string? Model { get; init; }

    public override SensorUse Use => Inner?.Use ?? SensorUse.Wrist;

    public override IEnumerable<Model> Models => Inner?.Models ?? [];

    private BuiltInDetector? Inner { get; init; }

    /// <summary>The detector that makes a set of features.</summary>
    public static BuiltInDetector For(FeatureSet features, Model? model = null) =>
        features switch
        {
            FeatureSet.Bed => new BedDetector { StagesBy = model },
            FeatureSet.Heart when model?.Card.Gives(Outputs.Apnea) == true => new HeartDetector { ApneaBy = model, Stages = false },
            FeatureSet.Heart => new HeartDetector { StagesBy = model, Apnea = false },
            FeatureSet.Oxygen or FeatureSet.OxygenBeats => new OximetryDetector { By = model, Beats = features != FeatureSet.Oxygen },
            FeatureSet.Table => new TableDetector(model),
            _ => new LearnedWrist { By = model },
        };

    public override BuiltInDetector Prepare(string folder) =>
        Read(folder, Model) is { } model
            ? this with
            {
                Inner = For(model.Card.FeatureSet!.Value, model),
                Model = FileNames.Portable(Model),
            }
            : this;

    public override IDetection Start(RecordingInfo recording) =>
        Inner?.Start(recording)
        ?? throw new InputException("needs the option 'model': a folder that train wrote, or an ONNX file with a card");
}
