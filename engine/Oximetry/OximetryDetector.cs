using SleepBench.Engine.Hrv;
using SleepBench.Engine.Learning;
using SleepBench.Engine.Pulse;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Oximetry;

/// <summary>Desaturations and their indices by rule, and apnea minutes by a model, from an oximeter and any beats beside it.</summary>
internal sealed record OximetryDetector : BuiltInDetector, ILearnedDetector
{
    private const double ShortestS = 600;
    private const double LowestRateHz = 0.1;

    // The shares of a minute, and of the night, that need a reading; and of the minutes around one that need regular beats.
    private const double MinMinuteRead = 0.5,
        MinNightRead = 0.5,
        MinBeatCover = 0.5;

    // A night with less than this share gets a note.
    private const double UsualNightRead = 0.85;

    [Setting("A model of the apnea minutes, in place of the shipped ones.")]
    public string? Model { get; init; }

    [Setting("Whether to use beats too, if there is a list of them, an ECG or a PPG.")]
    public bool Beats { get; init; } = true;

    [Setting("From SpO2 alone, a minute is called apneic above this probability.", 0, 1)]
    public double ApneaThreshold { get; init; } = 0.35;

    [Setting("The same with beats.", 0, 1)]
    public double BeatsThreshold { get; init; } = 0.47;

    public Model? By { get; init; }

    public override SensorUse Use => SensorUse.Oxygen;

    public override IEnumerable<Model> Models => new[] { AloneModel, BeatsModel }.OfType<Model>();

    private Model? AloneModel => By is null ? Learning.Model.Shipped("oximetry") : Only(FeatureSet.Oxygen);

    private Model? BeatsModel => By is null && Beats ? Learning.Model.Shipped("oximetry-beats") : Only(FeatureSet.OxygenBeats);

    public override BuiltInDetector Prepare(string folder) =>
        this with
        {
            By = Read(folder, Model)?.Requiring(Outputs.Apnea, FeatureSet.Oxygen, FeatureSet.OxygenBeats),
            Model = FileNames.Portable(Model),
        };

    public override IDetection Start(RecordingInfo recording) => new Detection(this, recording, needsBeats: AloneModel is null);

    public IFeatureExtractor StartExtraction(RecordingInfo recording, FeatureSet features) =>
        new Detection(this with { Beats = false }, recording, needsBeats: features == FeatureSet.OxygenBeats);

    private Model? Only(FeatureSet features) => By?.Card.FeatureSet == features ? By : null;

    private sealed class Detection : IDetection, IFeatureExtractor
    {
        private readonly OximetryDetector options;
        private readonly int channel;
        private readonly SaturationSeries saturation;
        private readonly WornHeart? worn;
        private float[] percent = [];
        private Tachogram? heart;

        public Detection(OximetryDetector options, RecordingInfo recording, bool needsBeats)
        {
            this.options = options;
            channel = recording.Channels.ToList().FindIndex(SensorKind.Spo2.Has);
            worn = options.Beats || needsBeats ? WornHeart.Of(recording) : null;
            string? lacking =
                channel < 0 ? "SpO2. In a scenario, add spo2 to 'sensors'; in a PSG file, name its channel, as in spo2=Sat"
                : recording.Channels[channel].RateHz < LowestRateHz ? Invariant($"SpO2 at least every {1 / LowestRateHz} s")
                : needsBeats && worn is null ? "beats, an ECG or a PPG too, as its model needs them"
                : null;
            saturation = lacking is null
                ? new SaturationSeries(recording.Channels[channel].RateHz)
                : throw new InputException(
                    $"{Words.Quote(recording.Name)} has {Words.Some(recording.Channels.Select(one => one.Name))}; expected {lacking}"
                );
        }

        public void Write(SignalChunk chunk)
        {
            worn?.Write(chunk);
            if (chunk.ChannelIndex == channel)
            {
                saturation.Write(chunk.Samples);
            }
        }

        public Findings Finish()
        {
            var minutes = Minutes(Margins(Extract().Features()), percent).Body!;
            var falls = Desaturations.Find(percent);
            double readS = percent.Count(float.IsFinite);
            double? perHour = Desaturations.EventIndex(minutes.ApneaMinutes!, falls);
            bool isEnough = readS >= Math.Max(ShortestS, MinNightRead * percent.Length);
            string read = Invariant($"the oximeter read for {readS / 60:0} of {percent.Length / 60.0:0} minutes");
            return new Findings
            {
                Body = minutes with
                {
                    Events = falls.ConvertAll(EventOf),
                    UnreportedTypes = EventKind.TypesOutside([]),
                    AlsoReportedTypes = readS > 0 ? EventKind.Desaturations.Types : [],
                    Indices = isEnough ? Desaturations.IndicesOf(percent, falls) with { Ahi = perHour } : new NightIndices(),
                },
                Notes =
                    !isEnough ? [$"{read}, too few for any index"]
                    : readS < UsualNightRead * percent.Length
                        ? [$"{read}, and the indices are of those alone. If its file lists only changes, they are too high"]
                    : [],
            };
        }

        public Extraction Extract()
        {
            percent = saturation.Finish();
            int epochs = OxygenFeatures.EpochsOf(percent);
            List<double>? beatsS = worn?.Finish().BeatsS.FindAll(timeS => timeS < percent.Length);
            heart = beatsS is null || epochs == 0 ? null : new Tachogram(beatsS, epochs);
            return new Extracted(percent, heart, heart is null ? options.ApneaThreshold : options.BeatsThreshold);
        }

        private static BodyEvent EventOf(Desaturation fall) =>
            new(BodyEventType.Desaturation, fall.Time, "", new EventDetail { Intensity = fall.Points });

        private static float[] Over(double threshold, Scores scores) =>
            Array.ConvertAll(scores.Columns[0], one => (float)(one - threshold));

        private static Findings Minutes(float[] margins, float[] percent)
        {
            bool isEnough = percent.Count(float.IsFinite) >= ShortestS;
            bool? Call(float[] readings, float[] epochs) =>
                isEnough && readings.Count(float.IsFinite) >= 60 * MinMinuteRead ? epochs.Average() > 0 : null;
            return new Findings { Body = new BodyFindings(null, null, null, null, [.. percent.Chunk(60).Zip(margins.Chunk(2), Call)]) };
        }

        // Where the beats are lost, or say nothing of breathing, the saturation decides alone.
        private float[] Margins(FeatureTable features)
        {
            float[]? alone = options.AloneModel is { } first ? Over(options.ApneaThreshold, first.Run(features)) : null;
            float[]? both = heart is not null && options.BeatsModel is { } next ? Over(options.BeatsThreshold, next.Run(features)) : null;
            if (alone is null || both is null)
            {
                return alone ?? both ?? [];
            }

            var (cover, isSinus) = (Rolling.Mean(heart!.Known, -3, 3), SinusCheck.Of(heart));
            return Rolling.Each(alone.Length, row => (cover[row] >= MinBeatCover && isSinus[row] ? both : alone)[row]);
        }

        private sealed class Extracted(float[] percent, Tachogram? heart, double threshold) : Extraction
        {
            public override FeatureTable Features()
            {
                var table = heart is null
                    ? new FeatureTable(OxygenFeatures.EpochS, OxygenFeatures.EpochsOf(percent))
                    : HeartFeatures.Of(heart);
                OxygenFeatures.AddTo(table, percent);
                return table;
            }

            public override Findings Decide(Scores scores) => Minutes(Over(threshold, scores), percent);
        }
    }
}
