namespace SleepBench.Recordings;

/// <summary>The names under which wrist signals travel, whatever a file called them.</summary>
internal static class WristChannels
{
    public const string Anglez = "anglez";
    public const string Enmo = "enmo";

    /// <summary>Activity counts on ActiGraph's y axis, or a device's only counts.</summary>
    public const string Counts = "axis1";
}
