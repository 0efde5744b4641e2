namespace SleepBench.Recordings;

/// <summary>One occurrence of a fault, as the truth logs it.</summary>
/// <param name="Index">The fault's position in the scenario's list.</param>
/// <param name="Type">Its kind.</param>
/// <param name="Sensor">The sensor that it hit.</param>
/// <param name="Interval">When.</param>
/// <param name="Part">The one channel or side that it hit; empty for all.</param>
internal sealed record InjectedFault(int Index, string Type, string Sensor, Interval Interval, string Part = "")
{
    /// <summary>The time that it has an effect in. A clock that is set wrong is logged as a moment, but stays wrong.</summary>
    public Interval Effect(double endS) => Sensor == "clock" && Interval.DurationS == 0 ? Interval with { EndS = endS } : Interval;
}
