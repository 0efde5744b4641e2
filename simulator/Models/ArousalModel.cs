using SleepBench.Recordings;
using SleepBench.Simulator.Core;

namespace SleepBench.Simulator.Models;

/// <summary>A burst of the sympathetic nerves, which narrows the skin's vessels. A cortical one is scored as an arousal.</summary>
internal readonly record struct Rousing(Interval Time, bool IsCortical);

/// <summary>
/// The moments at which sleep lightens: at the end of each pause, at a rise to N1 or wake, and at the brief stirs of N2. They are the
/// moments of the heart's surges. The shares that reach the cortex are our own choices.
/// </summary>
internal sealed class ArousalModel
{
    /// <summary>The AASM's shortest arousal, and the sleep that it asks for between two.</summary>
    public const double ShortestS = 3,
        LeastApartS = 10;

    private const double AfterApnea = 0.8,
        AfterHypopnea = 0.6,
        AtAStir = 0.5;

    private readonly World world;
    private readonly RandomStream random;
    private double lastEndS = double.NegativeInfinity;

    public ArousalModel(World world, SleepModel sleep, AirwayModel airway)
    {
        (this.world, random) = (world, world.Stream("arousals"));
        airway.Paused += pause =>
            Begin(pause.Time.DurationS, () => sleep.Asleep && random.Chance(pause.Kind == PauseKind.Hypopnea ? AfterHypopnea : AfterApnea));
        sleep.Stepped += _ =>
        {
            if (sleep.JustRoused)
            {
                Begin(0, () => true);
            }
        };
    }

    /// <summary>Raised as it begins.</summary>
    public event Action<Rousing>? Roused;

    public void Stir(double inS) => Begin(inS, () => random.Chance(AtAStir));

    private void Begin(double inS, Func<bool> reachesTheCortex) =>
        world.Queue.After(inS, Phase.Heart, () =>
        {
            var time = new Interval(world.NowS, world.NowS + Math.Round(ShortestS + Math.Min(12, random.LogNormal(4, 0.5)), 1));
            bool isCortical = reachesTheCortex() && time.StartS >= lastEndS + LeastApartS;
            lastEndS = isCortical ? time.EndS : lastEndS;
            Roused?.Invoke(new Rousing(time, isCortical));
        });
}
