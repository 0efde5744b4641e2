using SleepBench.Recordings;

namespace SleepBench.Simulator.Core;

/// <summary>What all models of one subject share: time, and a source of named random streams.</summary>
internal sealed class World(long seed, string subject, WallClock clock, double durationS)
{
    /// <summary>The step of the room and of the sleep state.</summary>
    public const double EpochS = 30;

    public EventQueue Queue { get; } = new();

    public WallClock Clock { get; } = clock;

    public double DurationS { get; } = durationS;

    public double NowS => Queue.NowS;

    /// <summary>The hour on the bedroom's clock.</summary>
    public double LocalHour => Clock.At(NowS).TimeOfDay.TotalHours;

    /// <summary>The scenario's name is left out, so scenarios with one seed share their people.</summary>
    public RandomStream Stream(string component) => new(seed, $"{subject}/{component}");
}
