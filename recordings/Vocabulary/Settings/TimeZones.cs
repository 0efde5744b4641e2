using NodaTime;

namespace SleepBench.Recordings.Settings;

/// <summary>IANA time zones, from NodaTime's own database rather than the host's.</summary>
internal static class TimeZones
{
    public static DateTimeZone Named(string name)
    {
        var zones = DateTimeZoneProviders.Tzdb;
        string? id = zones.Ids.FirstOrDefault(id => id.Equals(name, StringComparison.OrdinalIgnoreCase));
        return id is null ? throw new InputException(Words.Unknown("time zone", name, zones.Ids)) : zones[id];
    }
}
