using SleepBench.Engine.Bed.Apneas;
using SleepBench.Engine.Bed.Attribution;
using SleepBench.Engine.Bed.Movements;
using SleepBench.Engine.Bed.Occupancy;
using SleepBench.Engine.Bed.Postures;
using SleepBench.Engine.Bed.Snores;
using SleepBench.Engine.Bed.Staging;
using SleepBench.Engine.Bed.Vitals;
using SleepBench.Engine.Hrv;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed;

/// <summary>
/// The second half of the bed engine, which needs the whole night: it turns <see cref="Observations"/> into series and events.
/// Each step reads only the steps above it, and what no later one needs is let go, since days of it would add up.
/// <see cref="Results.BedFindings"/> then stages the night and makes the tables.
/// </summary>
internal sealed class NightAnalysis
{
    /// <param name="options">The limits.</param>
    /// <param name="observed">The night, or its last minutes.</param>
    /// <param name="valid">Step 8, if it was taken over a longer time.</param>
    /// <param name="presence">Step 9, likewise.</param>
    public NightAnalysis(BedDetector options, Observations observed, ValidSignals? valid = null, Presence? presence = null)
    {
        Options = options;
        Observed = observed;

        // 7. Find when the sleeper moved, from the levels of movement.
        Moving = MovementEvents.TimesOfMoving(options, observed);

        // 8. Decide which epochs' beats and breaths are this sleeper's, and not noise, a machine, a pet or the partner.
        valid ??= ValidSignals.Of(observed, Moving);
        PetOrMachineS = valid.PetOrMachine.CoveredS(new Interval(0, observed.DurationS));

        // 9. Find the times in and out of bed, from those epochs and the signal levels.
        Presence = presence ?? new Presence(options, observed, valid, Moving);
        observed.ReleaseLevels();

        // 10. Join the 5 s postures into spans, and give each movement its kind.
        Postures = new PostureSeries(options, observed, Presence, Moving);
        Movements = MovementEvents.Of(options, observed, Presence, Moving);
        EpochMovement = observed.ReleaseMovement();

        // 11. Join the sleeper's beats and breaths into series, and make a row of vitals for each epoch.
        Heart = new HeartSeries(options, observed, valid, Presence);
        observed.ReleaseBeats();
        Breathing = new BreathSeries(observed, valid, Presence, Moving);
        ScreensApnea = Breathing.Breaths.Count > 0;
        Tachogram = new Tachogram(Heart.BeatsS, observed.Epochs);
        IsArrhythmic = [.. SinusCheck.Of(Tachogram).Zip(Tachogram.Known, (isSinus, known) => !isSinus && known > 0)];
        var vitals = new VitalsTable(options, observed, Presence, Heart, Breathing);
        Vitals = [.. IsArrhythmic.Select((isArrhythmic, epoch) => vitals.Row(epoch, isArrhythmic))];

        // 12. Find the falls in the depth of breathing, and keep those that are apneas or hypopneas.
        Depth = new BreathDepth(options, observed, valid, Presence, Moving);
        Falls = [.. new BreathingFalls(options, Depth, Heart, Moving, IsArrhythmic).Find()];
        observed.ReleaseEnvelopes();
        Heart.ReleaseRates(keepsSdnn: options.Live);
        Freeing.Collect(observed.DurationS);
        (Pauses, BeatFeatures) = Screen();

        // 13. Keep the bursts of sound that are snores.
        Snores = [.. SnoreEvents.Find(options, observed, Presence, Breathing, Postures, Moving)];
    }

    public BedDetector Options { get; }

    public Observations Observed { get; }

    public List<Interval> Moving { get; }

    /// <summary>How long a pet or a machine had this side to itself.</summary>
    public double PetOrMachineS { get; }

    public Presence Presence { get; }

    public HeartSeries Heart { get; }

    public BreathSeries Breathing { get; }

    public List<VitalsRow> Vitals { get; }

    public Tachogram Tachogram { get; }

    /// <summary>What staging needs of the beats' features, if step 12 has worked them out.</summary>
    public FeatureTable? BeatFeatures { get; }

    /// <summary>For each epoch, whether its beats are like fibrillation or pacing, whose variation says nothing of sleep.</summary>
    public bool[] IsArrhythmic { get; }

    public PostureSeries Postures { get; }

    public List<BodyEvent> Movements { get; }

    /// <summary>For each epoch, how long its movement is known, and the largest as a multiple of the threshold.</summary>
    public List<(double KnownS, float Peak)> EpochMovement { get; }

    public BreathDepth Depth { get; }

    /// <summary>The falls in breathing that are deep and long enough, before they are weighed.</summary>
    public List<BreathingFall> Falls { get; }

    /// <summary>Apneas and hypopneas, with those in wake still among them.</summary>
    public List<BodyEvent> Pauses { get; }

    public List<BodyEvent> Snores { get; }

    public bool FeelsMovement => Observed.Sensors.Piezo is not null || Observed.Sensors.Imu is not null;

    public bool HearsSnores => Observed.Sensors.Piezo?.Raw is not null;

    public bool ScreensApnea { get; }

    /// <summary>Lets go of the single breaths and intervals, once the features have summed them up.</summary>
    public void ReleaseSeries()
    {
        Heart.Normal.Release();
        Breathing.Breaths.Release();
        Observed.ReleaseBreaths();
        Freeing.Collect(Observed.DurationS);
    }

    private (List<BodyEvent> Pauses, FeatureTable? BeatFeatures) Screen()
    {
        var features = ScreensApnea && Heart.BeatsS.Count > 0 && Options.ApneaModel is not null ? HeartFeatures.Of(Tachogram) : null;
        var screen = new ApneaScreen(Options, Tachogram, features, IsArrhythmic);
        return ([.. screen.Pauses(Falls, Postures)], features?.Only(StageModelInputs.FromTheBeats));
    }
}
