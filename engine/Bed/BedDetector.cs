using SleepBench.Engine.Bed.Live;
using SleepBench.Engine.Bed.Postures;
using SleepBench.Engine.Dsp;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Bed;

internal enum SnorePhase
{
    Learned,
    Expiration,
    Inspiration,
    Any,
}

/// <summary>The bed engine's options. The work is in <see cref="EpochAnalysis"/>.</summary>
internal sealed record BedDetector : BuiltInDetector, ILearnedDetector
{
    [Setting("The side of the bed to analyse. Without it, the recording's side, or else the left.")]
    public Side? Side { get; init; }

    [Setting("Whether it answers as the night goes on, within the three delays, and never changes an answer.")]
    public bool Live { get; init; }

    [Setting("With live: the longest wait for an epoch's stage, from its end.", 30, 3600)]
    public TimeSpan StageDelay { get; init; } = TimeSpan.FromMinutes(2);

    [Setting("With live: the longest wait for a row of vitals and its beats, from its end.", 30, 300)]
    public TimeSpan VitalsDelay { get; init; } = TimeSpan.FromSeconds(30);

    [Setting("With live: the longest wait for a posture, a movement, a snore, a pause in breathing or an apnea minute.", 60, 300)]
    public TimeSpan EventDelay { get; init; } = TimeSpan.FromSeconds(90);

    [Setting("A person.json from an earlier night, whose beat templates and feature scales are the starting point.")]
    public string? PersonFile { get; init; }

    [Setting("A posture model that 'sleepbench train posture' made. Without it, thresholds decide the posture.")]
    public string? PostureModel { get; init; }

    [Setting("A model that 'sleepbench train bed' made, in place of the shipped ones.")]
    public string? Model { get; init; }

    [Setting("Whether a model gives the stages that no rule decides. Without one they are plain sleep or wake.")]
    public bool Learned { get; init; } = true;

    [Setting("Whether the heart detector's apnea model weighs in on each fall of the breathing.")]
    public bool HeartEvidence { get; init; } = true;

    [Setting("The corner of the cardiac high-pass.", 0.05, 2)]
    public double HighPassHz { get; init; } = 0.5;

    [Setting("The lower corner of the cardiac band-pass.", 0.3, 4)]
    public double CardiacLowHz { get; init; } = 0.7;

    [Setting("The upper corner of the cardiac band-pass.", 8, 24)]
    public double CardiacHighHz { get; init; } = 15;

    [Setting("Whether a notch follows the mains, where the rate is over 100 Hz.")]
    public bool Notch { get; init; } = true;

    [Setting("The wavelet for denoising.")]
    public Wavelet Wavelet { get; init; } = Wavelet.Db4;

    [Setting("The soft threshold, as a share of the universal one.", 0, 2)]
    public double Denoising { get; init; } = 0.15;

    [Setting("The slowest heart rate that is looked for.", 25, 50)]
    public double MinHeartRateBpm { get; init; } = 30;

    [Setting("The fastest heart rate that is looked for.", 90, 220)]
    public double MaxHeartRateBpm { get; init; } = 170;

    [Setting("A beat must correlate with the mean beat by more than this, such as 0.85. Without it, its likelihood decides.", 0, 1)]
    public double? MinCorrelation { get; init; }

    [Setting("The Kalman filter's α: the variance of a measured interval, in s², is α / (SQI + ε).", 1e-7, 1)]
    public double KalmanAlpha { get; init; } = 0.0004;

    [Setting("The Kalman filter's ε.", 1e-6, 1)]
    public double KalmanEpsilon { get; init; } = 0.01;

    [Setting("A row whose quality index is below this is flagged.", 0, 1)]
    public double MinSqi { get; init; } = 0.6;

    [Setting("The lower corner of the breathing band-pass.", 0.05, 0.2)]
    public double BreathingLowHz { get; init; } = 0.1;

    [Setting("The upper corner of the breathing band-pass.", 0.3, 1)]
    public double BreathingHighHz { get; init; } = 0.5;

    [Setting("The two breathing rates must agree within this share for high confidence.", 0, 1)]
    public double BreathingAgreement { get; init; } = 0.1;

    [Setting("The gravity along an axis that names a posture.", 0.5, 1)]
    public double PostureG { get; init; } = 0.7;

    [Setting("The high-passed acceleration that counts as movement.", 0.001, 1)]
    public double MovementG { get; init; } = 0.01;

    [Setting("Without an IMU: how many times its usual peaks the piezo must reach to count as movement.", 1.2, 50)]
    public double MovementRatio { get; init; } = 1.8;

    [Setting("The shortest micro-movement.", 0.25, 5)]
    public TimeSpan ShortestMovement { get; init; } = TimeSpan.FromSeconds(0.5);

    [Setting("The longest micro-movement. A longer one is a shift or, if the posture stays, of the kind 'sustained'.", 1, 30)]
    public TimeSpan LongestMovement { get; init; } = TimeSpan.FromSeconds(5);

    [Setting("The least angle between two postures for a shift.", 5, 180)]
    public double ShiftDeg { get; init; } = 30;

    [Setting("The shortest absence that is a bed exit.", 10, 600)]
    public TimeSpan ShortestExit { get; init; } = TimeSpan.FromSeconds(30);

    [Setting("The lower edge of the snoring band.", 15, 60)]
    public double SnoreLowHz { get; init; } = 20;

    [Setting("The upper edge of the snoring band, which is capped below half the rate.", 90, 500)]
    public double SnoreHighHz { get; init; } = 300;

    [Setting("How many times the baseline power a snore must reach.", 1.5, 100)]
    public double SnoreRatio { get; init; } = 2;

    [Setting("The power ratio from which a snore is moderate.", 2, 1000)]
    public double ModerateSnoreRatio { get; init; } = 5;

    [Setting("The power ratio from which a snore is severe.", 2, 1000)]
    public double SevereSnoreRatio { get; init; } = 10;

    [Setting("The shortest snore.", 0.2, 2)]
    public TimeSpan ShortestSnore { get; init; } = TimeSpan.FromSeconds(0.5);

    [Setting("The longest snore.", 1, 8)]
    public TimeSpan LongestSnore { get; init; } = TimeSpan.FromSeconds(5);

    [Setting("The part of the breath that snores must fall in. Inspiration is taken to be the rising signal.")]
    public SnorePhase SnorePhase { get; init; } = SnorePhase.Learned;

    [Setting("Breathing under this share of its baseline is an apnea.", 0.01, 0.5)]
    public double ApneaShare { get; init; } = 0.1;

    [Setting("Breathing under this share of its baseline is a hypopnea.", 0.25, 0.7)]
    public double HypopneaShare { get; init; } = 0.5;

    [Setting("Breathing under this share is a hypopnea too if an arousal ends it.", 0.25, 0.9)]
    public double ArousedHypopneaShare { get; init; } = 0.7;

    [Setting("Whether a fall must also stand out from unsteady breathing, by its depth, length and recovery.")]
    public bool WeighPauses { get; init; } = true;

    [Setting("The shortest apnea or hypopnea.", 5, 30)]
    public TimeSpan ShortestPause { get; init; } = TimeSpan.FromSeconds(10);

    [Setting("The length of the rolling baseline of the breathing.", 60, 600)]
    public TimeSpan BreathingBaseline { get; init; } = TimeSpan.FromMinutes(2);

    [Setting("How long after a pause an arousal is looked for.", 5, 60)]
    public TimeSpan ArousalWindow { get; init; } = TimeSpan.FromSeconds(30);

    [Setting("The rise in heart rate that marks an arousal.", 2, 40)]
    public double ArousalBpm { get; init; } = 10;

    [Setting("Wake rule: more micro-movements a minute than this.", 1, 100)]
    public double WakeMovementsPerMinute { get; init; } = 10;

    [Setting("Wake rule: a shift with a heart rate over this.", 30, 200)]
    public double WakeHeartRateBpm { get; init; } = 65;

    [Setting("Deep rule: a heart rate under this.", 30, 120)]
    public double DeepHeartRateBpm { get; init; } = 55;

    [Setting("Deep rule: a heart-rate SD under this.", 0, 30)]
    public double DeepHeartRateSdBpm { get; init; } = 3;

    [Setting("Deep rule: fewer micro-movements a minute than this.", 0, 10)]
    public double DeepMovementsPerMinute { get; init; } = 0.5;

    [Setting("Deep rule: a coefficient of variation of the breath under this.", 0, 1)]
    public double DeepBreathingCv { get; init; } = 0.15;

    [Setting("Deep rule: all of it for longer than this.", 30, 3600)]
    public TimeSpan DeepFor { get; init; } = TimeSpan.FromMinutes(5);

    [Setting("REM rule: a heart-rate SD over this.", 0, 30)]
    public double RemHeartRateSdBpm { get; init; } = 8;

    [Setting("REM rule: a breathing-rate SD over this.", 0, 30)]
    public double RemBreathingSdBpm { get; init; } = 3;

    [Setting("REM rule: fewer micro-movements a minute than this.", 0, 10)]
    public double RemMovementsPerMinute { get; init; } = 1;

    [Setting("A rule decides if its confidence is above this: wake and deep have 0.95, and REM 0.85.", 0.5, 1)]
    public double DecidingConfidence { get; init; } = 0.9;

    [Setting("A marginal rule gives way where the model's probability of its stage is under this; 0 lets rules always decide.", 0, 1)]
    public double RuleVeto { get; init; } = 0.35;

    [Setting("How the stages are smoothed.")]
    public Smoother Smoother { get; init; } = Smoother.Hmm;

    [Setting("The width of the median smoother, in epochs; an even width reaches one further back than ahead.", 3, 5)]
    public int MedianEpochs { get; init; } = 3;

    public PersonFile? Person { get; init; }

    public PostureForest? Forest { get; init; }

    public Model? StagesBy { get; init; }

    /// <summary>Told of each epoch as soon as it is analysed.</summary>
    public Action<LiveEpoch>? OnEpoch { get; init; }

    public Model? StageModel => Learned ? StagesBy ?? Learning.Model.Shipped("bed") : null;

    /// <summary>The network that sees whole sleep cycles. It goes only with the shipped trees.</summary>
    public Model? CycleModel => Learned && StagesBy is null ? Learning.Model.Shipped("bed-tcn") : null;

    public Model? ApneaModel => HeartEvidence && WeighPauses && !Live ? Learning.Model.Shipped("apnea") : null;

    public override SensorUse Use => SensorUse.Bed;

    public override IEnumerable<Model> Models =>
        new[] { Live && CycleModel is not null ? null : StageModel, CycleModel, ApneaModel }.OfType<Model>();

    public override BuiltInDetector Prepare(string folder) =>
        this with
        {
            Person = PersonFile is null ? null : PersonFiles.Read(Path.Combine(folder, PersonFile)),
            Forest = PostureModel is null ? null : PostureForest.Read(Path.Combine(folder, PostureModel)),
            StagesBy = Read(folder, Model)?.Requiring(Outputs.Stages, FeatureSet.Bed),
            PersonFile = FileNames.Portable(PersonFile),
            PostureModel = FileNames.Portable(PostureModel),
            Model = FileNames.Portable(Model),
        };

    public override IDetection Start(RecordingInfo recording) => Live ? new LiveBed(this, recording) : new EpochAnalysis(this, recording);

    public IFeatureExtractor StartExtraction(RecordingInfo recording, FeatureSet features) => new EpochAnalysis(this, recording);
}
