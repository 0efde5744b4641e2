using SleepBench.Engine;
using SleepBench.Recordings;

namespace SleepBench.Scenarios.Detectors;

/// <summary>
/// Beside a piezo, a PPG or an ECG, the list of beats is the answer to the exam, so only a detector of beats alone may hear it.
/// </summary>
internal static class TrueBeats
{
    /// <summary>A user's detector is taken for one of beats alone if it stands in for a built-in one that is, by having its name.</summary>
    public static bool AreHiddenFrom(DetectorEntry entry, RecordingInfo recording) =>
        entry.Detector is not BuiltInDetector
        && DetectorCatalog.Find(entry.Identity.Name)?.Defaults.Use != SensorUse.Beats
        && new[] { SensorKind.Piezo, SensorKind.Ppg, SensorKind.Ecg }.Any(kind => recording.Channels.Any(kind.Has))
        && recording.Channels.Any(SensorKind.Beats.Has);

    /// <summary>The recording as the detector is told of it, and each channel's place there, or −1.</summary>
    public static (RecordingInfo Heard, int[] Places) For(DetectorEntry entry, RecordingInfo recording)
    {
        var heard = AreHiddenFrom(entry, recording)
            ? recording with
            {
                Channels = [.. recording.Channels.Where(channel => channel.Sensor != SensorKind.Beats.Name)],
            }
            : recording;
        int next = 0;
        return (heard, [.. recording.Channels.Select(channel => heard.Channels.Contains(channel) ? next++ : -1)]);
    }
}
