using SleepBench.Engine.Bed.Attribution;
using SleepBench.Engine.Bed.Movements;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Live;

/// <summary>Steps 7 to 13 for the last minutes of a night, as they look now.</summary>
/// <param name="Night">Its times count from <see cref="OriginS"/>.</param>
/// <param name="FirstEpoch">Where it starts in the recording.</param>
internal sealed record RecentNight(NightAnalysis Night, int FirstEpoch)
{
    /// <summary>How far an epoch's features and its SDNN reach either way.</summary>
    public const int ReachEpochs = 5;

    // Whose signals they are, and how loud the bed is with the sleeper on it, take longer to judge than the rest.
    private const int ContextEpochs = 30;

    // The longest pause, and the breathing before it.
    private const int PauseEpochs = 8;

    public double OriginS => FirstEpoch * EpochAnalysis.EpochS;

    public int EndEpoch => FirstEpoch + Night.Observed.Epochs;

    public double EndS => OriginS + Night.Observed.DurationS;

    public static RecentNight Of(BedDetector options, Observations observed, LivePresence presence)
    {
        int epochs = Math.Max(
            ReachEpochs + 1 + Math.Max(ReachEpochs, LiveBed.EpochsAhead(options.VitalsDelay)),
            PauseEpochs + 1 + LiveBed.EpochsAhead(options.EventDelay)
        );
        var (first, firstOfContext) = (Math.Max(0, observed.Epochs - epochs), Math.Max(0, observed.Epochs - ContextEpochs));
        var context = observed.Since(firstOfContext);
        var moving = MovementEvents.TimesOfMoving(options, context);
        var valid = ValidSignals.Of(context, moving);
        presence.Follow(context, firstOfContext * EpochAnalysis.EpochS, valid, moving);

        var recent = observed.Since(first);
        var time = new Interval(0, recent.DurationS).Shift(first * EpochAnalysis.EpochS);
        int skipped = first - firstOfContext;
        var validNow = new ValidSignals(valid.Heart[skipped..], valid.Breath[skipped..], PetOrMachine: []);
        int suspected = new PetsAndMachines(context, valid.Heart, valid.Breath, moving).SuspectedEpochs();
        validNow.Heart.AsSpan(^suspected).Clear();
        validNow.Breath.AsSpan(^suspected).Clear();
        return new RecentNight(new NightAnalysis(options, recent, validNow, presence.Within(time)), first);
    }
}
