using SleepBench.Engine.Bed;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Hil;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Files;

/// <summary>Refuses a link or a closed loop that could not do what the scenario says.</summary>
internal sealed class HilChecks(ScenarioSettings scenario, SettingsBinder binder)
{
    public void Check()
    {
        // Without detectors, the file may be meant for the emulator alone.
        Refuse(
            binder.IsSet(scenario, nameof(scenario.Link)) && scenario.Via != Via.Serial && scenario.Detectors.Count > 0,
            scenario,
            nameof(scenario.Link),
            "'link' would do nothing in a run without 'via: serial'"
        );
        Refuse(
            scenario.Via == Via.Serial && scenario.Recordings.Any(recording => recording.AllDevices.Count > 0),
            scenario,
            nameof(scenario.Via),
            "via: serial carries signals, but a recording gives finished findings"
        );
        foreach (var fault in scenario.Link.Faults)
        {
            void Takes(string property, bool does) =>
                Refuse(!does && binder.IsSet(fault, property), fault, property, $"the {Words.Of(fault.Type)} fault does not take this key");
            Takes(nameof(fault.Share), fault.IsOfFrames);
            Takes(nameof(fault.Ppm), fault.Type == LinkFaultType.ClockDrift);
            Takes(nameof(fault.Duration), fault.Type != LinkFaultType.Reboot);
            Takes(nameof(fault.EventsPerHour), fault.Type != LinkFaultType.SilentAfterJump);
            Refuse(
                fault.EventsPerHour is not null && double.IsInfinity(fault.LengthS),
                fault,
                nameof(fault.EventsPerHour),
                "a fault that recurs needs a 'duration'"
            );
            Refuse(
                scenario.Recordings.Count + scenario.Replay.Count == 0 && fault.Start >= scenario.Duration,
                fault,
                nameof(fault.Start),
                "the fault starts after the run has ended"
            );
        }

        if (scenario.Mitigation is { } mitigation)
        {
            const string key = nameof(scenario.Mitigation);
            Refuse(scenario.Recordings.Count > 0, scenario, key, "mitigation needs a simulated sleeper, who can feel the bed move");
            Refuse(
                scenario.Detectors.Count(entry => entry.Detector is BedDetector) != 1,
                scenario,
                key,
                "mitigation needs exactly one detector of the type bed, to move the base"
            );
            Refuse(
                !scenario.Sensors.Contains(SensorKind.Piezo) || !scenario.Sensors.Contains(SensorKind.Imu),
                scenario,
                key,
                "mitigation needs piezo and imu among the 'sensors', for the snores and the posture"
            );
            Refuse(
                Math.Min(scenario.Bed.PiezoRateHz, scenario.Via == Via.Serial ? scenario.Link.PiezoRateHz : int.MaxValue)
                    < BedSensors.SnoresFromHz,
                scenario,
                key,
                Invariant($"mitigation needs a piezo at {BedSensors.SnoresFromHz} Hz or more, to hear snores")
            );
            Refuse(
                mitigation.AngleDeg > mitigation.MaxAngleDeg && binder.IsSet(mitigation, nameof(mitigation.AngleDeg)),
                mitigation,
                nameof(mitigation.AngleDeg),
                "angle_deg is above max_angle_deg"
            );
        }
    }

    private void Refuse(bool applies, object settings, string property, string message)
    {
        if (applies)
        {
            throw binder.Error(settings, property, message);
        }
    }
}
