using SleepBench.Engine.Bed;
using SleepBench.Engine.Hrv;
using SleepBench.Engine.Learning;
using SleepBench.Engine.Pulse;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Heart;

/// <summary>Stages and apnea minutes from beats. It finds those of an ECG or a PPG, and takes a piezo's from the bed engine.</summary>
internal sealed record HeartDetector : BuiltInDetector, ILearnedDetector
{
    private const double ShortestS = 600;

    [Setting("A model of the stages, in place of the shipped one.")]
    public string? Model { get; init; }

    [Setting("A second model of the stages, to blend with the first. Without it: the shipped network, or none if 'model' is given.")]
    public string? Beside { get; init; }

    [Setting("A model of the apnea minutes, in place of the shipped one.")]
    public string? ApneaModel { get; init; }

    [Setting("Whether to give stages.")]
    public bool Stages { get; init; } = true;

    [Setting("Whether to give apnea minutes.")]
    public bool Apnea { get; init; } = true;

    [Setting("How the stages are smoothed.")]
    public Smoother Smoother { get; init; } = Smoother.Hmm;

    [Setting("A minute is called apneic above this probability.", 0, 1)]
    public double ApneaThreshold { get; init; } = 0.42;

    public Model? StagesBy { get; init; }

    public Model? ApneaBy { get; init; }

    public Model? BesideBy { get; init; }

    public override SensorUse Use => SensorUse.Beats;

    public override IEnumerable<Model> Models => new[] { StageModel, SecondModel, MinuteModel }.OfType<Model>();

    private Model? StageModel => Stages ? StagesBy ?? Learning.Model.Shipped("heart") : null;

    private Model? SecondModel => Stages ? BesideBy ?? (StagesBy is null ? Learning.Model.Shipped("heart-tcn") : null) : null;

    private Model? MinuteModel => Apnea ? ApneaBy ?? Learning.Model.Shipped("apnea") : null;

    public override BuiltInDetector Prepare(string folder) =>
        this with
        {
            StagesBy = Read(folder, Model)?.Requiring(Outputs.Stages, FeatureSet.Heart),
            BesideBy = Read(folder, Beside)?.Requiring(Outputs.Stages, FeatureSet.Heart),
            ApneaBy = Read(folder, ApneaModel)?.Requiring(Outputs.Apnea, FeatureSet.Heart),
            Model = FileNames.Portable(Model),
            Beside = FileNames.Portable(Beside),
            ApneaModel = FileNames.Portable(ApneaModel),
        };

    public override IDetection Start(RecordingInfo recording) =>
        Stages || Apnea || WornHeart.Of(recording)?.IsFromASignal == true
            ? new Detection(this, recording)
            : throw new InputException("'stages' and 'apnea' are both off, so without an ECG or a PPG there is nothing to find");

    public IFeatureExtractor StartExtraction(RecordingInfo recording, FeatureSet features) => new Detection(this, recording);

    private sealed class Detection : IDetection, IFeatureExtractor
    {
        private readonly HeartDetector options;
        private readonly RecordingInfo recording;
        private readonly WornHeart? worn;
        private readonly EpochAnalysis? bed;
        private double durationS;
        private PulseSeries? pulse;

        public Detection(HeartDetector options, RecordingInfo recording)
        {
            (this.options, this.recording) = (options, recording);
            worn = WornHeart.Of(recording);
            bed =
                worn is not null ? null
                : recording.Channels.Any(SensorKind.Piezo.Has) ? new EpochAnalysis(new BedDetector { HeartEvidence = false }, recording)
                : throw new InputException(
                    $"{Words.Quote(recording.Name)} has {Words.Some(recording.Channels.Select(one => one.Name))}; "
                        + "expected a list of beats, an ECG, a PPG or a piezo. In a scenario, add beats to 'sensors'"
                );
        }

        public void Write(SignalChunk chunk)
        {
            durationS = Math.Max(durationS, recording.Channels[chunk.ChannelIndex].SecondsOf(chunk.FirstSample + chunk.Samples.Length));
            bed?.Write(chunk);
            worn?.Write(chunk);
        }

        public Findings Finish()
        {
            var extraction = Extract();
            var features = new Lazy<FeatureTable>(extraction.Features);
            Findings By(Model? model, Model? beside = null) =>
                model is null ? new Findings() : extraction.Decide(Extraction.ScoresOf(features.Value, model, beside));
            var found = By(options.StageModel, options.SecondModel).Or(By(options.MinuteModel));
            var vitals = worn?.IsFromASignal == true ? new BodyFindings(pulse!.BeatsS, pulse.Rows(durationS), null, null, null) : null;
            return (found with { Notes = [.. found.Notes.Distinct()] }).Or(new Findings { Body = vitals });
        }

        public Extraction Extract()
        {
            pulse = worn?.Finish();
            var heart = new Tachogram(
                pulse?.BeatsS ?? bed!.Analyse().Heart.BeatsS,
                (int)Math.Ceiling((durationS - Hypnogram.ToleranceS) / Tachogram.EpochS)
            );

            // Most features are measured against the person's own night, which a few minutes cannot give.
            bool isEnough = heart.Known.Sum() * Tachogram.EpochS >= ShortestS;
            float[] known = Rolling.Mean(heart.Known, -3, 3);
            bool[] isJudged = [.. SinusCheck.Of(heart).Select((isSinus, epoch) => isEnough && known[epoch] >= 0.3 && isSinus)];
            return new Extracted(heart, isEnough, isJudged, options.ApneaThreshold, options.Smoother, recording.Clock);
        }
    }

    private sealed class Extracted(Tachogram heart, bool isEnough, bool[] judged, double apneaThreshold, Smoother smoother, WallClock clock)
        : Extraction
    {
        public override FeatureTable Features() => HeartFeatures.Of(heart);

        public override Findings Decide(Scores scores) =>
            (
                scores.Of("apnea") is { } apnea
                    ? Minutes(apnea, epoch => judged[epoch], apneaThreshold)
                    : StageDecoder.Findings(
                        new StageDecoder(smoother).Calls(scores, epoch => judged[epoch]),
                        Tachogram.EpochS,
                        heart.Epochs * Tachogram.EpochS,
                        clock
                    )
            ) with
            {
                Notes = isEnough
                    ? []
                    : [Invariant($"there are under {ShortestS / 60} minutes of regular beats, which is too little to judge")],
            };

        private static Findings Minutes(float[] apnea, Func<int, bool> isJudged, double threshold) =>
            new()
            {
                Body = new BodyFindings(
                    null,
                    null,
                    null,
                    null,
                    [
                        .. Enumerable
                            .Range(0, (apnea.Length + 1) / 2)
                            .Select(minute =>
                                isJudged(2 * minute)
                                    ? apnea[Math.Max(0, (2 * minute) - 1)..Math.Min(apnea.Length, (2 * minute) + 3)].Average() > threshold
                                    : (bool?)null
                            ),
                    ]
                ),
            };
    }
}
