using System.Numerics;
using SleepBench.Engine.Bed.Occupancy;
using SleepBench.Engine.Bed.Postures;
using SleepBench.Engine.Bed.Vitals;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Snores;

/// <summary>Keeps the harmonic bursts that go with the breath and come without movement.</summary>
internal static class SnoreEvents
{
    private const double NeighbourhoodS = 180;

    // A snore falls within this share of a breath from the usual phase, and the phases around have at least this mean resultant length.
    private const double PhaseReach = 0.3;
    private const double MinLocking = 0.4;

    // A quiet snorer's bursts lie on both sides of the threshold. A weak one counts if this many full ones around have its pitch.
    private const int MinFullBursts = 2;
    private const double SamePitchShare = 0.15;

    public static IEnumerable<BodyEvent> Find(
        BedDetector options,
        Observations observed,
        Presence presence,
        BreathSeries breathing,
        PostureSeries postures,
        IReadOnlyList<Interval> moving
    )
    {
        var bursts = observed
            .Snores.Where(burst => presence.IsPresent(burst.Time) && moving.CoveredS(burst.Time) < burst.Time.DurationS / 2)
            .Select(burst => (Burst: burst, Turn: Complex.FromPolarCoordinates(1, 2 * Math.PI * breathing.Phase(burst.Time.MiddleS))))
            .ToList();
        foreach (var (burst, turn) in bursts)
        {
            var around = bursts.Within(burst.Time.Widen(NeighbourhoodS), one => one.Burst.Time.StartS).Where(one => one.Burst != burst);
            var near = around.Where(one => !one.Burst.IsWeak).ToList();
            if (burst.IsWeak && !IsVouchedFor(burst, [.. around.Select(one => one.Burst)]))
            {
                continue;
            }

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
                    ? usual.Magnitude >= MinLocking && Math.Abs((turn / usual).Phase) <= 2 * Math.PI * PhaseReach
                    : near.Exists(one => burst.IsABreathFrom(one.Burst));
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
                        Posture = postures.At(burst.Time.MiddleS),
                    }
                );
            }
        }
    }

    // A soft snore can break into pieces, of which only one counts: a full one, or else the first.
    private static bool IsVouchedFor(SnoreCandidate weak, List<SnoreCandidate> around) =>
        around.Count(one => !one.IsWeak && Math.Abs((one.PeakHz / weak.PeakHz) - 1) < SamePitchShare) >= MinFullBursts
        && !around.Exists(one => one.IsInTheSameBreathAs(weak) && (!one.IsWeak || one.Time.StartS < weak.Time.StartS));

    private static string Severity(BedDetector options, SnoreCandidate burst) =>
        burst.Ratio > options.SevereSnoreRatio ? "severe"
        : burst.Ratio > options.ModerateSnoreRatio ? "moderate"
        : "mild";
}
