using SleepBench.Recordings;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Scenarios.Files;

/// <summary>Refuses settings of a bed that lasts from night to night which could have no effect.</summary>
internal sealed class BedChecks(ScenarioSettings scenario, SettingsBinder binder) : SettingChecks(binder)
{
    public void Check(BedSettings bed)
    {
        string same = nameof(bed.SameEachNight);
        RefuseAny(!bed.SameEachNight, bed, "needs same_each_night: true", nameof(bed.NightlySpread), nameof(bed.Changes));
        Refuse(bed.SameEachNight && scenario.Replay.Count > 0, bed, same, "replayed nights have no order");
        Refuse(bed.SameEachNight && scenario.Duration.TotalHours > 23, bed, same, "nights a day apart last 23h at most");
        RefuseAny(!scenario.Sensors.Contains(SensorKind.Piezo), bed, "needs piezo among the 'sensors'", nameof(bed.Changes));
        foreach (var change in bed.Changes)
        {
            string from = nameof(change.FromNight);
            Refuse(change.FromNight > scenario.Nights, change, from, Invariant($"is after the last of the {scenario.Nights} 'nights'"));
            Refuse(change.ToNight < change.FromNight, change, nameof(change.ToNight), "is before from_night");
            Refuse(change is { Moved: 0, Gain: 1, Noise: 1 }, change, from, "nothing changes then; give moved, gain or noise");
        }
    }
}
