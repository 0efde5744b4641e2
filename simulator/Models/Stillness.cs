using SleepBench.Recordings;
using SleepBench.Simulator.Core;

namespace SleepBench.Simulator.Models;

/// <summary>
/// What edition 2 adds to movement in bed. People lie awake without moving for long spells, and many movements hardly reach the wrist
/// while a few are very large. The numbers were set by eye, to match the activity in sleep and in wake of 20 of Walch's people.
/// </summary>
internal sealed class Stillness(World world, Person person)
{
    private const double SpellS = 600;
    private const double SpellLogits = 1.6;
    private const double ReadingLogits = 0.5;

    private readonly RandomStream random = world.Stream("movement/wrist");
    private readonly Wander spell = new(world.Stream("movement/stillness"), SpellS);
    private readonly double lyingQuiet = person.LyingQuiet;
    private readonly bool isPinned = person.Settings.WakeStillness is not null;

    /// <summary>Taken from the log-odds of moving or turning in this epoch of wake. Call it once for each epoch.</summary>
    public double NextLogits(bool isReading) =>
        isPinned ? 0 : lyingQuiet + (isReading ? ReadingLogits : 0) + (SpellLogits * spell.Advance(World.EpochS));

    /// <summary>Added to the log-odds of moving in N2 and N3, where most movements come with a brief arousal.</summary>
    public static double InNrem(bool isStirred) => isStirred ? 1.7 : -0.8;

    /// <summary>A factor on how strongly the wrist feels a movement.</summary>
    public double AtWrist(MovementKind kind, bool asleep) =>
        kind switch
        {
            MovementKind.Twitch or MovementKind.Cough => random.LogNormal(0.22, 1.1),
            MovementKind.Stir => random.LogNormal(asleep ? 0.35 : 0.9, 1.4),
            MovementKind.Turn => random.LogNormal(asleep ? 1.1 : 2, 0.9),
            _ => 1,
        };
}
