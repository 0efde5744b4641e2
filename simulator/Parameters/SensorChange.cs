using SleepBench.Recordings.Settings;

namespace SleepBench.Simulator.Parameters;

/// <summary>Something that happens to a bed's piezo between nights: at once, slowly, or for a while.</summary>
internal sealed record SensorChange
{
    [Setting("The first night that it touches.", 1, 100, Required = true)]
    public int FromNight { get; init; }

    [Setting("The last such night. Without it, the change stays.", 1, 100)]
    public int? ToNight { get; init; }

    [Setting("How many nights it takes to come about, in even steps.", 1, 100)]
    public int OverNights { get; init; } = 1;

    [Setting("How far the beat's shape goes to that of another place under the body: 1 is all the way.", 0, 1)]
    public double Moved { get; init; }

    [Setting("A factor on all that the piezo feels of the sleepers. Its own noise stays.", 0.01, 100)]
    public double Gain { get; init; } = 1;

    [Setting("A factor on the noise that shares the beats' band.", 0.1, 10)]
    public double Noise { get; init; } = 1;

    /// <summary>How much of it has come about, from 0 to 1.</summary>
    public double ShareOn(int night) => night > ToNight ? 0 : Math.Clamp((night + 1.0 - FromNight) / OverNights, 0, 1);
}
