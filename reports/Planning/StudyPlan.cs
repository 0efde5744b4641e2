using SleepBench.Recordings;
using SleepBench.Reports.Comparing;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Planning;

/// <summary>A limit on one end of a metric's 95% interval.</summary>
internal sealed record BoundGate(Metric Metric, double Limit, bool IsMin)
{
    /// <summary>How far a value lies on the passing side.</summary>
    public double Margin(double value) => IsMin ? value - Limit : Limit - value;

    public double? End(Bounds? interval) => IsMin ? interval?.Lower : interval?.Upper;

    public bool Passes(Bounds? interval) => End(interval) is { } end && Margin(end) >= 0;
}

/// <summary>How many people a gate on a bound needs.</summary>
/// <param name="Detector">Whose pilot it is.</param>
/// <param name="Metric">Its name.</param>
/// <param name="Gate">The limit in words.</param>
/// <param name="PilotPeople">How many the pilot had.</param>
/// <param name="PilotValue">What it measured.</param>
/// <param name="Power">The chance of passing that was asked for.</param>
/// <param name="People">Null if no study could pass, as the pilot's value itself misses the limit or is too near it.</param>
/// <param name="Studies">How many studies of that size are simulated.</param>
/// <param name="SimulatedPower">The share of those that pass.</param>
/// <param name="CautiousPeople">The need if the truth is at the pilot's one-sided 80% bound.</param>
internal sealed record StudyPlan(
    string Detector,
    string Metric,
    string Gate,
    int PilotPeople,
    double PilotValue,
    double Power,
    int? People,
    int Studies,
    BoundedFigure? SimulatedPower,
    int? CautiousPeople
)
{
    public const int MostPeople = 5000;
    private const double CautiousTail = 0.2;

    // A check that falls short raises the answer by this factor, up to so many times.
    private const double Growth = 1.15;
    private const int MostChecks = 6;

    /// <exception cref="InputException">The pilot has too little of the metric.</exception>
    public static StudyPlan Of(StoredDetector detector, BoundGate gate, double power, CancellationToken cancellation)
    {
        var pilot = Pilot.Of(detector, gate);
        int? people = pilot.PeopleFor(power, pilot.Value);
        Proportion? passed = null;
        for (int check = 1; people is { } count; check++)
        {
            passed = Simulated(pilot, count, cancellation);
            if (passed.Value.Interval.Upper >= power || check == MostChecks || count * Growth > MostPeople)
            {
                break;
            }

            people = (int)Math.Ceiling(count * Growth);
        }

        return new StudyPlan(
            detector.Name,
            gate.Metric.Name,
            Invariant($"{(gate.IsMin ? "lower bound >=" : "upper bound <=")} {gate.Limit}"),
            pilot.Count,
            pilot.Value,
            power,
            people,
            pilot.Studies,
            passed is { } share ? BoundedFigure.Of(share.Figure) : null,
            pilot.PeopleFor(power, pilot.Worse(CautiousTail)) is { } cautious ? Math.Max(cautious, people ?? 0) : null
        );
    }

    // Each study draws its people from the pilot's, and is judged by the very interval that a run would give it.
    private static Proportion Simulated(Pilot pilot, int people, CancellationToken cancellation) =>
        new(
            ParallelEnumerable
                .Range(0, pilot.Studies)
                .WithCancellation(cancellation)
                .Count(study =>
                {
                    var random = new RandomStream(study, "plan");
                    return pilot.Passes([.. Enumerable.Range(0, people).Select(_ => random.Index(pilot.Count))]);
                }),
            pilot.Studies
        );
}
