using SleepBench.Engine;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Detectors;
using SleepBench.Simulator.Faults;

namespace SleepBench.Scenarios.Files;

/// <summary>Finds faults that no detector could feel, and that would therefore show perfect robustness.</summary>
internal static class FaultReach
{
    /// <summary>Whether any of the detectors may read a sensor, among those that a recording has.</summary>
    /// <param name="detectors">With none, or one that is not built in, any sensor may be read.</param>
    /// <param name="sensor">Its name.</param>
    /// <param name="present">The recording's sensors; empty if they are not known yet.</param>
    public static bool IsRead(IReadOnlyList<DetectorEntry> detectors, string sensor, IEnumerable<string> present)
    {
        List<SensorKind> kinds = [.. present.Select(SensorKind.Find).OfType<SensorKind>()];
        return detectors.Count == 0
            || detectors.Any(entry =>
                // The baseline is there to be deaf, so any fault may be tried on it.
                entry.Detector
                    is not BuiltInDetector
                        or AlwaysSleep
                || entry.Use == SensorUse.Table
                || (SensorKind.Find(sensor) is { } kind && entry.Use.Reads(kind, kinds))
            );
    }

    /// <summary>Why no detector would feel a fault; null if one may.</summary>
    /// <param name="fault">One that reaches some sensor.</param>
    /// <param name="detectors">The scenario's.</param>
    /// <param name="present">The recording's sensors; empty if they are not known yet.</param>
    public static string? Unread(Fault fault, IReadOnlyList<DetectorEntry> detectors, IReadOnlyList<string> present)
    {
        var reached = (present.Count > 0 ? present : SensorKind.All.Select(kind => kind.Name)).Where(fault.Reaches).ToList();

        // An empty bed changes the truth, whatever is read.
        return fault is EmptyBedFault || reached.Exists(sensor => IsRead(detectors, sensor, present))
            ? null
            : $"the {fault.Type} fault reaches only {string.Join(", ", reached)}, which none of the detectors "
                + $"({string.Join(", ", detectors.Select(entry => entry.Identity.Name))}) reads, so it would test nothing";
    }

    /// <summary>Refuses faults that would leave a real recording, or all that is read of it, as it was.</summary>
    public static void Check(IReadOnlyList<Fault> faults, IReadOnlyList<DetectorEntry> detectors, RecordingInfo recording, string file)
    {
        var sensors = SensorsOf(recording.Channels);
        string name = $"the recording {Words.Quote(recording.Name)}";
        string has = sensors.Count == 0 ? "no signals" : $"only {string.Join(", ", sensors)}";
        foreach (var fault in faults)
        {
            var reached = recording.Channels.Where(channel => fault.Reaches(channel.Sensor)).Select(channel => channel.Name).ToList();
            string channels = $"{name} has {has}, and there the channels {Words.Some(reached, 16)}";
            string? problem = fault switch
            {
                _ when reached.Count == 0 => $"the {fault.Type} fault acts on the {fault.Target}, but {name} has {has}",
                SignalFault { Channel: { } named } when !reached.Contains(named) =>
                    $"the {fault.Type} fault acts on the channel {Words.Quote(named)} of the {fault.Target}, but {channels}",
                CrossTalkFault when reached.Count != 2 => $"the {fault.Type} fault needs two piezo channels, but {channels}",
                _ => Unread(fault, detectors, sensors) is { } unread ? $"{name} has {has}, and {unread}" : null,
            };
            if (problem is not null)
            {
                throw new InputException(file, problem);
            }
        }
    }

    public static List<string> SensorsOf(IEnumerable<Channel> channels) => [.. channels.Select(channel => channel.Sensor).Distinct()];
}
