using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

/// <summary>What acts on the sleeper at one moment.</summary>
internal readonly record struct Conditions(double LightLux, double SoundDb, double Stress)
{
    private const double QuietDb = 30;
    private const double RaisedStress = 0.5;
    private const double HighStress = 0.7;

    /// <summary>Stress sharpens the senses: 1 while it is low, rising to 1.5 when it is high.</summary>
    public double Sensitivity => 1 + (0.5 * Math.Clamp((Stress - RaisedStress) / (HighStress - RaisedStress), 0, 1));

    /// <summary>The room's part of a logit.</summary>
    public double Weigh(double perLux, double perDb, double perStress) =>
        (Sensitivity * ((perLux * LightLux) + (perDb * Math.Max(0, SoundDb - QuietDb)))) + (perStress * Stress);
}

internal sealed class Room(World world, EnvironmentSettings settings)
{
    public RoomLevel Light { get; } = new(world, "light", settings.Light);

    public RoomLevel Sound { get; } = new(world, "sound", settings.Sound);

    public RoomLevel Stress { get; } = new(world, "stress", settings.Stress);

    public Conditions Now => new(Light.Value, Sound.Value, Stress.Value);
}

/// <summary>A bounded Ornstein-Uhlenbeck process with Poisson jumps, whose hourly rate is applied by thinning.</summary>
internal sealed class RoomLevel
{
    private readonly World world;
    private readonly LevelSettings settings;
    private readonly RandomStream drift;
    private readonly RandomStream jumps;
    private readonly double peakFactor;
    private double arriving;
    private (double Level, double UntilS)? held;

    public RoomLevel(World world, string name, LevelSettings settings)
    {
        this.world = world;
        this.settings = settings;
        drift = world.Stream($"room/{name}/drift");
        jumps = world.Stream($"room/{name}/jumps");
        peakFactor = settings.HourlyFactors?.Max() ?? 1;
        Value = settings.Shape.Baseline;
        world.Queue.Every(World.EpochS, Phase.Room, Step);
        ScheduleJump();
    }

    public double Value { get; private set; }

    public int JumpCount { get; private set; }

    /// <summary>Keeps the level here until a time, and for one step at least.</summary>
    public void Hold(double level, double untilS) => held = (level, untilS);

    // A jump lands at the next step in full, so that the sleeper meets it however quickly it fades.
    private void Step()
    {
        var (baseline, driftSd, _, highest) = settings.Shape;
        double kept = Math.Exp(-World.EpochS / settings.Recovery.TotalSeconds);
        double drifted = baseline + ((Value - baseline) * kept) + (driftSd * Math.Sqrt(1 - (kept * kept)) * drift.Gaussian());
        Value = held?.Level ?? Math.Clamp(drifted + arriving, 0, highest);
        arriving = 0;
        held = held?.UntilS > world.NowS + World.EpochS ? held : null;
    }

    private void ScheduleJump()
    {
        double peakPerHour = settings.EventsPerHour * peakFactor;
        if (peakPerHour > 0 && jumps.Exponential(3600 / peakPerHour) is var waitS && waitS < world.DurationS)
        {
            world.Queue.After(waitS, Phase.Room, Jump);
        }
    }

    private void Jump()
    {
        if (jumps.Chance((settings.HourlyFactors?[(int)world.LocalHour] ?? 1) / peakFactor))
        {
            arriving += settings.Shape.Jump * jumps.Uniform(0.5, 1.5);
            JumpCount++;
        }

        ScheduleJump();
    }
}
