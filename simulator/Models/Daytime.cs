using SleepBench.Recordings;
using SleepBench.Simulator.Core;

namespace SleepBench.Simulator.Models;

/// <summary>A way of spending time out of bed, with the movement that goes with it.</summary>
internal readonly record struct Pursuit(double Share, double MeanS, double Logit, double IntensityG, double SwingDeg, double MovementS);

/// <summary>Moves from one pursuit to the next at random.</summary>
internal sealed class Daytime
{
    // Sitting still, sitting and fidgeting, on one's feet, and exercise.
    private static readonly Pursuit[] Pursuits =
    [
        new(Share: 0.16, MeanS: 720, Logit: -2.3, IntensityG: 0.02, SwingDeg: 5, MovementS: 7),
        new(Share: 0.38, MeanS: 540, Logit: 1.6, IntensityG: 0.018, SwingDeg: 9, MovementS: 24),
        new(Share: 0.39, MeanS: 540, Logit: 3.5, IntensityG: 0.042, SwingDeg: 12, MovementS: 40),
        new(Share: 0.07, MeanS: 360, Logit: 5, IntensityG: 0.15, SwingDeg: 15, MovementS: 60),
    ];

    private readonly World world;
    private readonly RandomStream random;

    public Daytime(World world)
    {
        this.world = world;
        random = world.Stream("pursuits");
        Change();
    }

    public static Pursuit Walking => Pursuits[2];

    public Pursuit Now { get; private set; }

    private void Change()
    {
        double draw = random.Uniform();
        Now = Pursuits.FirstOrDefault(candidate => (draw -= candidate.Share) < 0, Pursuits[^1]);
        world.Queue.After(random.Exponential(Now.MeanS), Phase.Routine, Change);
    }
}
