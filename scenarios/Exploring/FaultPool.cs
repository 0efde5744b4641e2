using SleepBench.Recordings;
using SleepBench.Scenarios.Files;
using YamlDotNet.RepresentationModel;

namespace SleepBench.Scenarios.Exploring;

/// <summary>
/// The faults that a hunt draws from. Strengths run from barely there to what a bad night in the field might bring, evenly in their
/// logarithm.
/// </summary>
internal static class FaultPool
{
    private const int MaxFaults = 3;

    private static readonly (SensorKind Needs, string Keys, string Strength, double Min, double Max)[] Faults =
    [
        (SensorKind.Wrist, "type: noise, sensor: wrist", "sd", 0.001, 0.02),
        (SensorKind.Wrist, "type: offset, sensor: wrist", "value", 0.002, 0.04),
        (SensorKind.Wrist, "type: spikes, sensor: wrist", "amplitude", 0.02, 1),
        (SensorKind.Wrist, "type: quantization, sensor: wrist", "step", 0.001, 0.02),
        (SensorKind.Wrist, "type: dropout, sensor: wrist, duration: 2m", "events_per_hour", 0.2, 4),
        (SensorKind.Wrist, "type: off-wrist, duration: 30m", "events_per_hour", 0.02, 0.3),
        (SensorKind.Wrist, "type: clock-drift", "ppm", 20, 2000),
        (SensorKind.Piezo, "type: noise, sensor: piezo", "sd", 0.05, 2),
        (SensorKind.Piezo, "type: pink-noise, sensor: piezo", "sd", 0.05, 1),
        (SensorKind.Piezo, "type: mains, sensor: piezo", "amplitude", 0.1, 10),
        (SensorKind.Piezo, "type: clipping, sensor: piezo", "limit", 2, 20),
        (SensorKind.Piezo, "type: spikes, sensor: piezo", "amplitude", 2, 100),
        (SensorKind.Piezo, "type: lost-samples, sensor: piezo", "share", 0.001, 0.1),
        (SensorKind.Piezo, "type: dropout, sensor: piezo, duration: 10s", "events_per_hour", 1, 30),
        (SensorKind.Piezo, "type: pump", "amplitude", 0.2, 4),
        (SensorKind.Piezo, "type: household-vibration, events_per_hour: 2, duration: 5m", "amplitude", 0.1, 2),
        (SensorKind.Piezo, "type: pet", "amplitude", 0.1, 0.8),
        (SensorKind.Imu, "type: noise, sensor: imu", "sd", 0.001, 0.02),
    ];

    public static List<YamlNode> Draw(Scenario scenario, RandomStream random)
    {
        var detectors = scenario.AsWritten().Settings.Detectors;
        var sensors = scenario.Settings.Sensors.Select(sensor => sensor.Name).ToList();
        return
        [
            .. Faults
                .Where(fault => scenario.Settings.Sensors.Contains(fault.Needs) && FaultReach.IsRead(detectors, fault.Needs.Name, sensors))
                .OrderBy(_ => random.NextBits())
                .Take(random.Index(MaxFaults + 1))
                .Select(fault =>
                    YamlFile.Parse(
                        Invariant($"{{ {fault.Keys}, {fault.Strength}: ")
                            + Invariant($"{Math.Round(fault.Min * Math.Pow(fault.Max / fault.Min, random.Uniform()), 4)} }}"),
                        "the hunt"
                    )
                ),
        ];
    }
}
