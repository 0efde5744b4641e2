using SleepBench.Engine.Bed.Breathing;
using SleepBench.Engine.Bed.Heartbeats;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Bed.Live;
using SleepBench.Engine.Bed.Movements;
using SleepBench.Engine.Bed.Postures;
using SleepBench.Engine.Bed.Results;
using SleepBench.Engine.Bed.Snores;
using SleepBench.Engine.Bed.Staging;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed;

/// <summary>
/// The first half of the bed engine, which streams: it reduces each epoch of the signals to <see cref="Observations"/>, and drops the
/// samples. <see cref="NightAnalysis"/> is the second half. An epoch is analysed once every channel has passed its margin, so the findings
/// cannot depend on how the samples were cut into chunks.
/// </summary>
/// <remarks>
/// Unless its comment gives a source, a threshold in this folder was set by hand, on simulated nights and the five real bed recordings of
/// docs/accuracy.md. The fitted numbers are in <see cref="BedRegressions"/> and the models.
/// </remarks>
internal sealed class EpochAnalysis : IDetection, IFeatureExtractor
{
    public const int PieceSamples = 4096;
    public const double EpochS = VitalsRow.LengthS;

    // Beyond the widest window, there must be time to see that a value is stuck.
    private const double StuckAllowanceS = 3;

    // Enough to even out the epochs in which a template is searched for.
    private const int EpochsInABatch = 16;

    private readonly BedDetector options;
    private readonly RecordingInfo recording;
    private readonly BedSensors sensors;
    private readonly double[] reachedS;
    private readonly double lookAheadS;
    private readonly Observations observed;
    private readonly MovementMeter movement;
    private readonly PostureTracker postures;
    private readonly PillowRocking pillowRocking = new();
    private readonly PillowBreathDepth? pillowDepth;
    private readonly BreathDetector? breaths;
    private readonly BeatDetector? beats;
    private readonly SnoreDetector? snores;
    private Handoff<CardiacSamples>? toBeats;
    private int epochs;

    public EpochAnalysis(BedDetector options, RecordingInfo recording)
    {
        this.options = options;
        this.recording = recording;
        sensors = new BedSensors(options, recording);
        reachedS = Array.ConvertAll(sensors.Writers, writer => writer is null ? double.PositiveInfinity : 0);
        lookAheadS = BreathDetector.MarginS + StuckAllowanceS + (sensors.Belt is null ? 0 : PiezoInput.BeltStuckAfterS);
        observed = new Observations(sensors);
        movement = new MovementMeter(options, sensors);
        postures = new PostureTracker(options, sensors.Imu);
        pillowDepth = sensors is { Imu.FollowsTheSleeper: true, Piezo: not null, Belt: null } ? new PillowBreathDepth(options) : null;
        breaths =
            sensors.Belt is not null ? new BreathDetector(options, sensors.Belt, null)
            : sensors.Piezo is not null ? new BreathDetector(options, sensors.Piezo, sensors.Other)
            : null;
        beats = sensors.Piezo is null ? null : new BeatDetector(options);
        snores = sensors.Piezo?.Raw is null ? null : new SnoreDetector(options, sensors.Piezo, sensors.Other);
    }

    /// <summary>Told after each epoch, and after those that the end of the signals cuts short too.</summary>
    public Action<Observations>? Analysed { get; init; }

    public BedSensors Sensors => sensors;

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
                options.OnEpoch?.Invoke(LiveView.Of(options, observed, postures));
            }
        }
    }

    public Findings Finish() => BedFindings.Of(Analyse(), recording.Clock, Templates());

    public List<SavedTemplate> Templates() => beats?.SaveTemplates() ?? [];

    /// <summary>Stops waiting for a channel that has ended before the others.</summary>
    public void GiveUpOn(int channel)
    {
        if (reachedS.Any(timeS => double.IsFinite(timeS) && timeS > reachedS[channel]))
        {
            reachedS[channel] = double.PositiveInfinity;
        }
    }

    public Extraction Extract() =>
        sensors.Piezo is null
            ? throw new InputException($"{Recordings.Settings.Words.Quote(recording.Name)} has no piezo, which the bed's features need")
            : new Stager(Analyse()).Extract(recording.Clock);

    public NightAnalysis Analyse()
    {
        AnalyseTheRest();
        observed.PostureInDoubtS = postures.CorrectForTilt(observed.PostureWindows);
        return new NightAnalysis(options, observed);
    }

    /// <summary>The last epochs, whose margins lie past the end of the signals.</summary>
    public void AnalyseTheRest()
    {
        observed.DurationS = Math.Round(reachedS.Where(double.IsFinite).Max(), 6);
        while (epochs * EpochS < observed.DurationS - Hypnogram.ToleranceS)
        {
            AnalyseEpoch();
        }

        // A last sample on an epoch's very edge makes no epoch, and so has no levels.
        observed.DurationS = Math.Min(observed.DurationS, epochs * EpochS);
        toBeats?.Finish();
        toBeats = null;
    }

    // Beats are a third of the work and no other step waits for them, so they get a second core unless each epoch is wanted at once.
    private Handoff<CardiacSamples> HandoffTo(BeatDetector detector) =>
        new(
            samples => observed.Hearts.Add(detector.Detect(samples)),
            Analysed is null && options.OnEpoch is null && Environment.ProcessorCount > 1 ? EpochsInABatch : 1
        );

    private void AnalyseEpoch()
    {
        double startS = epochs++ * EpochS;
        long firstTick = (long)(startS / Observations.TickS);

        // 1. Measure the movement and the signal levels, from the piezo, IMU and capacitance.
        var motion = movement.Measure(startS, observed);

        // 2. Find a posture for each 5 s, from gravity on the pillow.
        var posture = postures.Track(firstTick, observed.PostureWindows);

        // 3. Measure the rhythm and the size of the pillow's nodding, from the IMU.
        observed.Pillows.Add(sensors.Imu is null ? null : pillowRocking.Measure(sensors.Imu, firstTick));
        if (pillowDepth is not null)
        {
            observed.PillowNoise.Add(pillowDepth.Measure(sensors.Imu!, firstTick, observed.PillowEnvelope));
        }

        // 4. Find the breaths and their envelope, in the slow band of the piezo or belt.
        observed.Breaths.Add(breaths?.Detect(startS, observed.Envelope));
        observed.Envelope.AddRange(Enumerable.Repeat(float.NaN, (int)(epochs * EpochS) - observed.Envelope.Count));

        // 5. Find possible heartbeats in the cardiac band, given the posture, movement and breathing.
        if (beats is null)
        {
            observed.Hearts.Add(null);
        }
        else
        {
            (toBeats ??= HandoffTo(beats)).Pass(samples => samples.Take(startS, sensors, posture, motion, breaths?.Wave));
        }

        // 6. Find bursts of sound with harmonics, in the raw piezo.
        snores?.Detect(startS, observed.Snores);

        Release(startS);
        Analysed?.Invoke(observed);
    }

    // Keeps what the next epoch's windows reach back to.
    private void Release(double startS)
    {
        sensors.Imu?.Release((long)((startS + EpochS - MovementMeter.MarginS) / Observations.TickS));
        sensors.Pads.ForEach(pad => pad.Release((long)startS));
        foreach (var input in new[] { sensors.Piezo, sensors.Other, sensors.Belt })
        {
            input?.Release(startS + EpochS - SnoreDetector.BeforeS - 1, startS + EpochS - BreathDetector.MarginS - 1);
        }
    }
}
