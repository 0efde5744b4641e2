using SleepBench.Engine.Learning;
using SleepBench.Engine.Wrist.Cleaning;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Wrist.Learned;

/// <summary>Sleep, onsets and wakeups from a model. Each step after the model is an option, so that it can be measured alone.</summary>
internal sealed record LearnedWrist : WristDetector, ILearnedDetector
{
    [Setting("A model that 'sleepbench train wrist' made, in place of the shipped one.")]
    public string? Model { get; init; }

    [Setting("Width of a centred mean over the probability of sleep; 0s for none.", 0, 7200)]
    public TimeSpan SleepSmoothing { get; init; }

    [Setting(
        "Take plain peaks of the model's curves, each the highest this far either way. "
            + "Without it: the likeliest places if the model's card has event_sd_s, and else 5m.",
        0,
        7200
    )]
    public TimeSpan? PeakDistance { get; init; }

    [Setting("Peaks under this are dropped.", 0, 1)]
    public double Floor { get; init; } = 0.005;

    [Setting("A series whose best onset or best wakeup is under this gives no events; 0 for no such step.", 0, 1)]
    public double SeriesFloor { get; init; } = 0.03;

    [Setting("A night whose best peak of a type is under this gives none of that type; 0 for no such step.", 0, 1)]
    public double NightFloor { get; init; } = 0.03;

    [Setting("A night's best peak that is over this is its only one; 1 for no such step.", 0, 1)]
    public double SureAbove { get; init; } = 0.82;

    [Setting("A factor on the score of each night's best onset; 1 for no such step.", 1, 1000)]
    public double OnsetBoost { get; init; } = 13.4;

    [Setting("The same for its best wakeup.", 1, 1000)]
    public double WakeupBoost { get; init; } = 3.2;

    public Model? By { get; init; }

    public override IEnumerable<Model> Models => [By ?? Learning.Model.Shipped("wrist")];

    protected override WristInput Needs => WristInput.Anglez | WristInput.Enmo;

    public override BuiltInDetector Prepare(string folder) =>
        this with
        {
            By = Read(folder, Model)?.Requiring(null, FeatureSet.Wrist, FeatureSet.WristSteps),
            Model = FileNames.Portable(Model),
        };

    public IFeatureExtractor StartExtraction(RecordingInfo recording, FeatureSet features) =>
        new Extractor(this, new WristCollector(recording, Needs), features);

    protected override WristScore Score(WristSeries series, List<string> notes)
    {
        var model = Models.First();
        return Score(model.Run(Features(series, model.Card.FeatureSet!.Value)), series.Clock);
    }

    private static FeatureTable Features(WristSeries series, FeatureSet features) =>
        series.EpochS != WristFeatures.StepS
            ? throw new InputException(
                Invariant($"found epochs of {series.EpochS} s, expected {WristFeatures.StepS} s for a learned model")
            )
        : features == FeatureSet.Wrist ? WristFeatures.Rows(series)
        : WristFeatures.Steps(series);

    private WristScore Score(Scores scores, WallClock clock)
    {
        int radius = (int)(SleepSmoothing.TotalSeconds / 2 / scores.StepS);
        return new WristScore(
            (int)scores.StepS,
            Array.ConvertAll(Rolling.Mean(scores.Columns[0], -radius, radius), asleep => (bool?)(asleep > 0.5))
        )
        {
            Events = scores.Of("onset") is null ? null : trust => EventPeaks.Of(this, scores, clock, trust),
        };
    }

    private sealed class Extractor(LearnedWrist detector, WristCollector collector, FeatureSet features) : IFeatureExtractor
    {
        public void Write(SignalChunk chunk) => collector.Write(chunk);

        public Extraction Extract()
        {
            var (cleaned, series) = detector.Clean(collector.ToSeries());
            return new Extracted(detector, cleaned, ReferenceEquals(series, cleaned.Series) ? null : series, features);
        }
    }

    private sealed class Extracted(LearnedWrist detector, CleanedSeries cleaned, WristSeries? smoothed, FeatureSet features) : Extraction
    {
        public override FeatureTable Features() => LearnedWrist.Features(smoothed ?? cleaned.Series, features);

        public override Findings Decide(Scores scores) => detector.Conclude(cleaned, detector.Score(scores, cleaned.Series.Clock), []);
    }
}
