using SleepBench.Recordings;
using SleepBench.Simulator.Core;

namespace SleepBench.Simulator.Models;

/// <summary>How someone lies, beyond their posture. In edition 1 it is all zeros.</summary>
/// <param name="LeanDeg">How far the trunk is rolled from the middle of its posture.</param>
/// <param name="PillowDeg">How far the pillow is rolled beyond that.</param>
/// <param name="Contact">How much better than usual a sensor feels the breath, in SDs.</param>
/// <param name="IsAcross">Whether they lie partly on the other side of the bed.</param>
/// <param name="IsPropped">Whether they sit up against the pillows to read.</param>
internal readonly record struct Lie(double LeanDeg, double PillowDeg, double Contact, bool IsAcross, bool IsPropped);

/// <summary>
/// Draws where each movement leaves the body and the pillow, from edition 2 on. The steps in contact follow the four real belts.
/// We have no recording of the rest, so those numbers are our own choices.
/// </summary>
internal sealed class Settling(World world, Person person)
{
    // A posture is the nearest of four, so no lean reaches 45 degrees.
    private const double BetweenShare = 0.2;
    private const double BetweenFromDeg = 20;
    private const double BetweenToDeg = 42;
    private const double LeanSdDeg = 7;
    private const double PillowSdDeg = 9;

    // The share of stirs that move the pillow and the contact, and how much of the old place is left then.
    private const double ShiftingShare = 0.3;
    private const double Kept = 0.8;

    private readonly RandomStream random = world.Stream("movement/settling");

    private double Sprawl => person.Settings.Sprawl;

    public Lie After(MovementKind kind, Lie before, bool isReading) =>
        kind switch
        {
            MovementKind.Turn or MovementKind.Transfer => new Lie(
                isReading ? 0 : Sprawl * LeanDeg(),
                random.Gaussian(0, Sprawl * PillowSdDeg),
                random.Gaussian(),
                random.Chance(person.AcrossShare) && !isReading,
                isReading
            ),
            MovementKind.Stir when random.Chance(ShiftingShare) => before with
            {
                PillowDeg = Shifted(before.PillowDeg, Sprawl * PillowSdDeg),
                Contact = Shifted(before.Contact, 1),
            },
            _ => before,
        };

    private double LeanDeg() =>
        random.Chance(BetweenShare)
            ? random.Uniform(BetweenFromDeg, BetweenToDeg) * (random.Chance(0.5) ? 1 : -1)
            : random.Gaussian(0, LeanSdDeg);

    private double Shifted(double value, double sd) => random.Gaussian(Kept * value, sd * Math.Sqrt(1 - (Kept * Kept)));
}
