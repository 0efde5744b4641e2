using System.Numerics;
using SleepBench.Engine.Bed.Breathing;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Night;

/// <summary>Keeps the harmonic bursts that go with the breath and come without movement.</summary>
internal static class Snoring
{
    private const double NeighbourhoodS = 180;
    private const double PhaseReach = 0.3;
    private const double LeastLocking = 0.4;

    public static IEnumerable<BodyEvent> Find(
        BedDetector options,
        Observations seen,
        Presence presence,
        BreathSeries breathing,
        Movements movements,
        IReadOnlyList<Interval> moving
    )
    {
        var bursts = seen
            .Snores.Where(burst => presence.IsPresent(burst.Time) && moving.CoveredS(burst.Time) < burst.Time.DurationS / 2)
            .Select(burst => (Burst: burst, Turn: Complex.FromPolarCoordinates(1, 2 * Math.PI * breathing.Phase(burst.Time.MiddleS))))
            .ToList();
        foreach (var (burst, turn) in bursts)
        {
            var near = bursts
                .Within(burst.Time.Widen(NeighbourhoodS), one => one.Burst.Time.StartS)
                .Where(one => one.Burst != burst)
                .ToList();
            Complex[] turns = [.. near.Select(one => one.Turn).Where(Complex.IsFinite)];
            var usual = options.SnorePhase switch
            {
                SnorePhase.Inspiration => Complex.ImaginaryOne,
                SnorePhase.Expiration => -Complex.ImaginaryOne,
                _ => turns.Aggregate(Complex.Zero, Complex.Add) / Math.Max(2, turns.Length),
            };

            // Where the breath cannot be seen, a burst must at least have another within a breath or two.
            bool isLocked =
                Complex.IsFinite(turn) && (turns.Length >= 2 || options.SnorePhase != SnorePhase.Learned)
                    ? usual.Magnitude >= LeastLocking && Math.Abs((turn / usual).Phase) <= 2 * Math.PI * PhaseReach
                    : near.Exists(one => Math.Abs(one.Burst.Time.StartS - burst.Time.StartS) is > 1.5 and < 12);
            if (isLocked || options.SnorePhase == SnorePhase.Any)
            {
                yield return new BodyEvent(
                    BodyEventType.Snore,
                    burst.Time,
                    Severity(options, burst),
                    new EventDetail
                    {
                        Intensity = burst.Ratio,
                        PeakHz = burst.PeakHz,
                        Posture = movements.PostureAt(burst.Time.MiddleS),
                    }
                );
            }
        }
    }

    private static string Severity(BedDetector options, SnoreCandidate burst) =>
        burst.Ratio > options.SevereSnoreRatio ? "severe"
        : burst.Ratio > options.ModerateSnoreRatio ? "moderate"
        : "mild";
}
