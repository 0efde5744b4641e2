using SleepBench.Engine.Bed.Breathing;
using SleepBench.Engine.Bed.Cardiac;
using SleepBench.Engine.Bed.Live;
using SleepBench.Engine.Bed.Motion;
using SleepBench.Engine.Bed.Night;
using SleepBench.Engine.Bed.Staging;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed;

/// <summary>
/// The bed engine at work on one recording. An epoch is analysed as soon as every channel has passed its margin, and its samples are
/// then let go, so the findings cannot depend on how the samples were cut into chunks. What needs the whole night waits for the end.
/// </summary>
internal sealed class BedDetection : IDetection, IExamination
{
    public const int PieceSamples = 4096;
    public const double EpochS = VitalsRow.LengthS;

    private readonly BedDetector options;
    private readonly RecordingInfo recording;
    private readonly BedSensors sensors;
    private readonly double[] reachedS;
    private readonly double lookAheadS;
    private readonly Observations seen;
    private readonly MotionWatcher motion;
    private readonly CardiacWatcher? heart;
    private readonly BreathWatcher? breath;
    private readonly SnoreWatcher? snores;
    private readonly SnoreMitigator? mitigator;
    private int epochs;

    public BedDetection(BedDetector options, RecordingInfo recording)
    {
        this.options = options;
        this.recording = recording;
        sensors = new BedSensors(options, recording);
        reachedS = Array.ConvertAll(sensors.Writers, writer => writer is null ? double.PositiveInfinity : 0);

        // Beyond the widest window, there must be time to see that a value is stuck.
        lookAheadS = BreathWatcher.MarginS + 3 + (sensors.Belt is null ? 0 : PiezoLane.BeltStuckAfterS);
        seen = new Observations(sensors);
        motion = new MotionWatcher(options, sensors, seen);
        heart = sensors.Piezo is null ? null : new CardiacWatcher(options, sensors.Piezo, sensors.Other);
        breath = (sensors.Belt ?? sensors.Piezo) is { } lane
            ? new BreathWatcher(options, lane, sensors.Belt is null ? sensors.Other : null)
            : null;
        snores = sensors.Piezo?.Raw is null ? null : new SnoreWatcher(options, sensors.Piezo, sensors.Other);
        mitigator = options.Mitigation is null ? null : new SnoreMitigator(options.Mitigation, sensors.Side ?? Side.Left);
    }

    public void Write(SignalChunk chunk)
    {
        for (int done = 0; done < chunk.Samples.Length && sensors.Writers[chunk.ChannelIndex] is { } write;)
        {
            var piece = chunk.Samples.Slice(done, Math.Min(PieceSamples, chunk.Samples.Length - done));
            write(piece);
            done += piece.Length;
            reachedS[chunk.ChannelIndex] = (chunk.FirstSample + done) / recording.Channels[chunk.ChannelIndex].RateHz;
            while (reachedS.Min() >= ((epochs + 1) * EpochS) + lookAheadS)
            {
                AnalyseEpoch();
                if (options.Watch is not null || mitigator is not null)
                {
                    var live = LiveView.Of(options, seen, motion);
                    options.Watch?.Invoke(live);
                    mitigator?.Follow(live);
                }
            }
        }
    }

    public Findings Finish()
    {
        var findings = Analyse().Findings(recording.Clock, heart?.SaveTemplates() ?? []);
        mitigator?.Settle();
        return mitigator is null
            ? findings
            : findings with
            {
                Interventions = Intervention.Assess(mitigator.Moves, findings.Body, seen.DurationS),
                Notes = [.. findings.Notes, .. mitigator.Failures],
            };
    }

    public Examined Examine() =>
        sensors.Piezo is null
            ? throw new InputException($"{Recordings.Settings.Words.Quote(recording.Name)} has no piezo, which the bed's features need")
            : new Stager(Analyse()).Examine(recording.Clock);

    public NightAnalysis Analyse()
    {
        seen.DurationS = Math.Round(reachedS.Where(double.IsFinite).Max(), 6);
        while (epochs * EpochS < seen.DurationS - Hypnogram.ToleranceS)
        {
            AnalyseEpoch();
        }

        motion.Settle();
        return new NightAnalysis(options, seen);
    }

    private void AnalyseEpoch()
    {
        double startS = epochs++ * EpochS;
        var state = motion.Watch(startS);
        seen.Breaths.Add(breath?.Watch(startS, seen.Envelope));
        seen.Hearts.Add(heart?.Watch(startS, state, breath?.Wave));
        seen.Envelope.AddRange(Enumerable.Repeat(float.NaN, (int)(epochs * EpochS) - seen.Envelope.Count));
        snores?.Watch(startS, seen.Snores);
        foreach (var lane in new[] { sensors.Piezo, sensors.Other, sensors.Belt })
        {
            lane?.Release(startS + EpochS - BreathWatcher.MarginS - 1);
        }
    }
}
