using SleepBench.Engine.Bed.Inputs;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Results;

/// <summary>Tells the user what a night lacks, and why.</summary>
internal static class NightNotes
{
    private const double MinSignalS = 15;
    private const double ShortRecordingS = 120;
    private const double WorthMentioningS = 60;
    private const double ArrhythmiaWorthMentioningS = 600;

    // A heart across the bed with less evidence than this may be noise.
    private const double MinCrossTalkEvidence = 20;

    public static IEnumerable<string> Of(NightAnalysis night)
    {
        var (observed, sensors) = (night.Observed, night.Observed.Sensors);
        if (OfMissingVitals(night) is { } note)
        {
            yield return note;
        }

        if (night.PetOrMachineS > 0)
        {
            yield return Invariant($"{night.PetOrMachineS / 60:0.#} min have no vitals, since the pillow lay still and what moved the bed ")
                + "was like a pet or a machine; if it was a sleeper with no pillow, leave out the IMU";
        }

        if (night.IsArrhythmic.Count(isSo => isSo) * EpochAnalysis.EpochS is var arrhythmicS and >= ArrhythmiaWorthMentioningS)
        {
            yield return Invariant($"{arrhythmicS / 60:0} min have no SDNN, since the beats are too chaotic or too even ")
                + "for a sinus rhythm; the stages there are less sure. This is no diagnosis";
        }

        if (observed.PostureInDoubtS >= WorthMentioningS && !night.Presence.IsEmptyThroughout)
        {
            yield return Invariant(
                $"{observed.PostureInDoubtS / 60:0} min have no posture, since the tilt of the pillow's sensor is in doubt"
            ) + "; level the sensor, or calibrate it with 'sleepbench train posture'";
        }

        if (sensors.Piezo is { Raw: null } piezo)
        {
            yield return Invariant($"snoring is unavailable at {piezo.RateHz:0.##} Hz; it needs {BedSensors.SnoresFromHz} Hz or more");
        }

        if (night.Vitals.Exists(row => row.HasAny) && !night.ScreensApnea && sensors.Beats is null)
        {
            yield return "the signal shows no breathing of its own, so there is no apnea screening";
        }
    }

    private static string? OfMissingVitals(NightAnalysis night)
    {
        var (durationS, sensors) = (night.Observed.DurationS, night.Observed.Sensors);
        double missingS = (sensors.Piezo ?? sensors.Belt)?.Gaps.Within(new Interval(0, durationS)).Sum(gap => gap.DurationS) ?? 0;
        bool couldGiveVitals = sensors.Piezo is not null || sensors.Belt is not null || sensors.Beats is not null;
        if (durationS < MinSignalS)
        {
            return Invariant(
                $"the recording lasts {durationS:0.#} s, which is too short to judge; a rate needs {MinSignalS} s of signal or more"
            );
        }

        if (durationS - missingS < MinSignalS)
        {
            return "the signal is flat or missing nearly throughout, so there are no vitals";
        }

        if (couldGiveVitals && night.PetOrMachineS == 0 && !night.Vitals.Exists(row => row.HasAny))
        {
            return IsMostlyCrossTalk(night.Observed)
                ? "the only heartbeat and breathing are stronger across the bed, so this side is empty and has no vitals"
                : "no heartbeat or breathing stands out, so there are no vitals: the bed is empty, or the signal too noisy"
                    + (durationS < ShortRecordingS ? Invariant($" for a recording as short as {durationS:0} s") : "");
        }

        return missingS >= WorthMentioningS ? Invariant($"{missingS / 60:0} min of the signal are flat or missing") : null;
    }

    private static bool IsMostlyCrossTalk(Observations observed) =>
        observed.Hearts.Count(heart => heart is { IsCrossTalk: true, Evidence: > MinCrossTalkEvidence })
            + observed.Breaths.Count(breath => breath?.IsCrossTalk == true)
        > observed.Epochs / 2;
}
