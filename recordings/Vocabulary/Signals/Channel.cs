namespace SleepBench.Recordings;

/// <summary>One evenly sampled signal. Sample <c>i</c> starts <c>i / RateHz</c> seconds into the recording.</summary>
/// <param name="Sensor">The sensor that it belongs to, such as <c>wrist</c>.</param>
/// <param name="Name">Its name, such as <c>enmo</c>, <c>anglez</c> or <c>axis1</c>.</param>
/// <param name="RateHz">Samples a second.</param>
/// <param name="Unit">The unit of its samples.</param>
public sealed record Channel(string Sensor, string Name, double RateHz, string Unit)
{
    /// <summary>Its sensor and name, for a reader.</summary>
    internal string Title => Sensor == Name || SensorKind.Find(Sensor) is null ? Name : $"{Sensor} {Name}";

    /// <summary>A simulated piezo's files say "beats", for a usual beat's height. On a plot that would read as a count.</summary>
    internal string UnitInWords() => SensorKind.Piezo.Has(this) && Unit == "beats" ? "a.u." : Unit;

    /// <summary>The length of this many samples, to the microsecond, since a rate such as 1/60 Hz is not exact.</summary>
    internal double SecondsOf(long samples) => Math.Round(samples / RateHz, 6);
}
