using SleepBench.Engine.Bed.Results;
using SleepBench.Engine.Bed.Staging;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Live;

/// <summary>
/// The bed engine as a live detector. It is fed by a <see cref="LiveFeed"/>, so it cannot see the future. After each epoch it runs the
/// steps for a whole night on the last minutes, and gives the answers whose delay is up.
/// </summary>
internal sealed class LiveBed : IDetection
{
    /// <summary>How long after its end an epoch is analysed at the latest. Its last sample can fall in the next step.</summary>
    public const double WaitS = LiveView.AheadS + StepS;

    private const double StepS = 1;

    private readonly RecordingInfo recording;
    private readonly Answering answering;
    private readonly LiveFeed feed;

    public LiveBed(BedDetector options, RecordingInfo recording)
    {
        this.recording = recording;
        answering = new Answering(options, recording);
        feed = new LiveFeed(recording, answering, StepS);
    }

    public FeatureHistory History => answering.History;

    /// <summary>How many later epochs are analysed within a delay.</summary>
    public static int EpochsAhead(TimeSpan delay) => (int)((delay.TotalSeconds - WaitS) / EpochAnalysis.EpochS);

    public void Write(SignalChunk chunk) => feed.Write(chunk);

    /// <summary>The answers, with what a live row has no place for: confidences, quality indices, notes and the summary.</summary>
    public Findings Finish()
    {
        var given = feed.Finish();
        var night = answering.Engine.Analyse();
        var staged = StageDecoder.Findings([.. answering.Stages.Calls], EpochAnalysis.EpochS, night.Observed.DurationS, recording.Clock);
        var scaled = new EpochFeatures(night).Scaled(night.Options.Person);
        var morning = BedFindings.Of(night, staged, scaled, answering.Events.Pauses, answering.Engine.Templates());
        Findings Completed(Findings answers) =>
            answers with
            {
                Hypnogram = staged.Hypnogram,
                Calls = staged.Calls,
                Body = answers.Body! with { Vitals = answering.Vitals.Rows, UnreportedTypes = morning.Body!.UnreportedTypes },
            };
        string[] ofBelt = night.Observed.Sensors.Belt is null
            ? []
            : ["a belt adds 90 s to every delay, since it may stand still that long"];
        return Completed(given) with
        {
            FirstAnswers = Completed(given.FirstAnswers!),
            Notes = [.. morning.Notes, .. ofBelt, .. given.Notes],
            Bed = morning.Bed,
        };
    }

    private sealed class Answering : ILiveDetection
    {
        private readonly BedDetector options;
        private readonly RecordingInfo recording;
        private readonly LivePresence presence;
        private readonly bool hasModel;
        private List<LiveRow> rows = [.. Enum.GetValues<LiveTrack>().Select(LiveRow.Declaring)];
        private RecentNight? recent;
        private double timeS;

        public Answering(BedDetector options, RecordingInfo recording)
        {
            (this.options, this.recording) = (options, recording);
            Engine = new EpochAnalysis(options, recording) { Analysed = Follow };
            hasModel = Engine.Sensors.Piezo is not null && options.StageModel is not null;
            presence = new LivePresence(options);
            (Stages, Vitals, Events) = (new LiveStages(options, History, hasModel), new LiveVitals(options), new LiveEvents(options));
        }

        public EpochAnalysis Engine { get; }

        public FeatureHistory History { get; } = new();

        public LiveStages Stages { get; }

        public LiveVitals Vitals { get; }

        public LiveEvents Events { get; }

        // A step brings every sample that is due, so a channel that is two samples behind has ended.
        public void Write(SignalChunk chunk)
        {
            if (chunk.Samples.IsEmpty && recording.Channels[chunk.ChannelIndex].SecondsOf(chunk.FirstSample + 2) < timeS)
            {
                Engine.GiveUpOn(chunk.ChannelIndex);
            }

            Engine.Write(chunk);
        }

        public IEnumerable<LiveRow> Answer(double timeS)
        {
            var answer = rows;
            (rows, this.timeS) = ([], timeS);
            return answer;
        }

        public IEnumerable<LiveRow> Finish()
        {
            Engine.AnalyseTheRest();
            if (recent is not null)
            {
                Give(recent, isLast: true);
                var staged = StageDecoder.Findings([.. Stages.Calls], EpochAnalysis.EpochS, recent.EndS, recording.Clock);
                rows.AddRange(staged.SleepEvents!.Select(LiveRow.Edge));
            }

            return rows;
        }

        private void Follow(Observations observed)
        {
            recent = RecentNight.Of(options, observed, presence);
            History.Follow(recent, presence.StayStartS, hasModel);
            Stages.Follow();
            Give(recent, isLast: false);
        }

        private void Give(RecentNight night, bool isLast)
        {
            rows.AddRange(Stages.Due(night.EndS, isLast));
            rows.AddRange(Vitals.Due(night, isLast));
            rows.AddRange(Events.Due(night, presence, Stages.Calls, isLast));
        }
    }
}
