using SleepBench.Engine.Bed.Staging;
using SleepBench.Engine.Bed.Vitals;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Results;

/// <summary>The last steps of the bed engine: it stages an analysed night, and gathers the tables of a findings folder.</summary>
internal static class BedFindings
{
    // A fall counts as waking breath from the third epoch of wake on, if the model is at least this sure of each.
    private const int LongWakeEpochs = 3;
    private const double SureOfWake = 0.6;

    // The models learned from whole nights, which begin awake. In a shorter recording than this, their wake is mostly that habit.
    private const double ShortestStagedS = 1200;

    public static Findings Of(NightAnalysis night, WallClock clock, List<SavedTemplate> templates)
    {
        // 14. Stage each epoch, from features of all the earlier steps.
        var stager = new Stager(night);
        var staged = stager.Findings(clock);

        // 15. Drop the pauses in long wake. Waking breath is full of falls, and over a short sleep they would make a severe AHI.
        var pauses = night.Pauses.FindAll(pause => !IsWakingBreath(night.Options, staged.Calls!, pause.Time, night.Observed.DurationS));
        return Of(night, staged, stager.Scaled, pauses, templates);
    }

    /// <summary>Whether a pause lies in a long spell of wake, by the stages of the recording so far.</summary>
    public static bool IsWakingBreath(BedDetector options, IReadOnlyList<EpochCall> calls, Interval pause, double durationS) =>
        options.WeighPauses && durationS >= ShortestStagedS && IsLongAwake(calls, (int)(pause.StartS / EpochAnalysis.EpochS));

    /// <summary>The findings of a night whose stages and pauses are decided.</summary>
    public static Findings Of(
        NightAnalysis night,
        Findings staged,
        List<Feature> scaled,
        List<BodyEvent> pauses,
        List<SavedTemplate> templates
    )
    {
        var (options, sensors) = (night.Options, night.Observed.Sensors);
        var scales = scaled.Select(feature => KeyValuePair.Create(feature.Name, feature.Scale));
        var stays = NightSummaries.Of(night, pauses, staged.Hypnogram!);
        return staged with
        {
            Notes = [.. sensors.Notes, .. NightNotes.Of(night)],
            Body = new BodyFindings(
                night.Heart.BeatsS,
                sensors.Beats is null ? VitalsTable.WithoutOutliers(night.Vitals, options.MinSqi) : night.Vitals,
                night.Postures.Spans,
                [.. night.Movements.Concat(pauses).Concat(night.Snores).OrderBy(one => one.Time.StartS)],
                ApneaMinutes(night, pauses)
            )
            {
                UnreportedTypes = EventKind.TypesOutside(ReportedKinds(night)),
            },
            Bed = new BedAnalysis(
                sensors.Side,
                staged.Calls!,
                scaled,
                stays,
                new PersonFile(
                    night.Heart.BeatsS.Count > 0 ? templates : options.Person?.Templates ?? [],
                    new OrderedDictionary<string, FeatureScale>(scales)
                )
            )
            {
                DurationS = night.Observed.DurationS,
                Readings = [.. stays.Select(stay => SensorReadings.Of(night, stay.Time))],
            },
        };
    }

    private static IEnumerable<EventKind> ReportedKinds(NightAnalysis night) =>
        [
            .. night.FeelsMovement ? EventKind.Movements : [],
            .. night.HearsSnores ? [EventKind.Snores] : Array.Empty<EventKind>(),
            .. night.ScreensApnea ? [EventKind.Pauses] : Array.Empty<EventKind>(),
        ];

    private static bool IsLongAwake(IReadOnlyList<EpochCall> calls, int epoch) =>
        calls[epoch].Method == StageMethod.Ml
        && Enumerable
            .Range(epoch + 1 - LongWakeEpochs, LongWakeEpochs)
            .Select(calls.ElementAtOrDefault)
            .All(call =>
                call.Stage == Stage.Wake && call is { Method: StageMethod.Ml, Confidence: > SureOfWake } or { Method: StageMethod.Rule }
            );

    // A minute with no pause is called only if it could be screened.
    private static bool?[] ApneaMinutes(NightAnalysis night, List<BodyEvent> pauses) =>
        [
            .. VitalsDefinition
                .ApneaMinutes(pauses, night.Presence.Present, night.Observed.DurationS)
                .Select(
                    (apneic, minute) => apneic == true || night.Depth.Covers(new Interval(minute * 60, (minute + 1) * 60)) ? apneic : null
                ),
        ];
}
