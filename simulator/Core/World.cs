using SleepBench.Recordings;

namespace SleepBench.Simulator.Core;

/// <summary>What all models of one subject share: time, and a source of named random streams.</summary>
internal sealed record World(long Seed, string Subject, WallClock Clock, double DurationS, int Edition)
{
    /// <summary>The step of the room and of the sleep stages.</summary>
    public const double EpochS = 30;

    /// <summary>Whose traits these are. It differs from the subject on a person's later nights.</summary>
    public string Person
    {
        get => field ?? Subject;
        init;
    }

    public EventQueue Queue { get; } = new();

    public double NowS => Queue.NowS;

    /// <summary>The hour on the bedroom's clock.</summary>
    public double LocalHour => Clock.At(NowS).TimeOfDay.TotalHours;

    /// <summary>The scenario's name is left out, so scenarios with one seed share their people.</summary>
    public RandomStream Stream(string component) => new(Seed, $"{Subject}/{component}");

    /// <summary>A trait's distance from the norm, in SDs. Each has its own stream, so pinning one leaves the others as they were.</summary>
    public double Trait(string name) => Math.Clamp(TraitStream(name).Gaussian(), -2.5, 2.5);

    /// <summary>Draws that are the same on each of a person's nights.</summary>
    public RandomStream TraitStream(string name) => new(Seed, $"{Person}/trait/{name}");
}
