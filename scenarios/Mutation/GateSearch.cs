using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Mutation;
using SleepBench.Reports.Scoring;

namespace SleepBench.Scenarios.Mutation;

/// <summary>
/// Finds a gate that fails a surviving bug and passes the unchanged detector. It prefers the figure that the bug moves furthest beyond
/// the spread between people, since that one is the likeliest to hold on other nights, and puts the limit halfway.
/// </summary>
internal static class GateSearch
{
    // Scenarios in which the bug's place is less than this share of the most are tried only if the others give nothing.
    private const double MinExposure = 0.5;

    // A proposed floor lies this far under the unchanged detector's coverage, in steps of a twentieth.
    private const double CoverageRoom = 0.9;
    private const double CoverageSteps = 20;

    private const int MaxDecimals = 6;

    /// <summary>Null if no figure gets worse, as when the reference lacks the table.</summary>
    public static GateProposal? For(IReadOnlyList<Sitting> sittings, Operator bug, double strength)
    {
        var exposureS = sittings.ToDictionary(sitting => sitting.Scenario, sitting => sitting.ExposureS(bug));
        return sittings
            .GroupBy(sitting => exposureS[sitting.Scenario] < MinExposure * exposureS.Values.Max())
            .OrderBy(tier => tier.Key)
            .SelectMany(tier => tier.SelectMany(sitting => Options(sitting, bug, strength)).OrderByDescending(option => option.Clearance))
            .Select(Checked)
            .FirstOrDefault(proposal => proposal is not null);
    }

    private static IEnumerable<Option> Options(Sitting sitting, Operator bug, double strength)
    {
        if (sitting.With(bug, strength) is not { } mutant)
        {
            yield break;
        }

        foreach (var where in new[] { null, bug.Place.Slice }.Distinct())
        {
            var (own, changed) = (ByPerson(sitting.Scores, where), ByPerson(mutant, where));
            double minS = where is null ? 0 : new Gate().MinSlice.TotalSeconds;
            foreach (
                var metric in MetricCatalog.All.Where(metric =>
                    metric.Reads.HasFlag(bug.Damage.Table) && metric.Cohort is null && (where is null || !metric.IsOfWholeNights)
                )
            )
            {
                var (before, after) = (new MetricSummary(metric, own, minS), new MetricSummary(metric, changed, minS));
                foreach (
                    var on in before is { Subjects: > 0, UndefinedSubjects: 0 }
                        ? [GateStatistic.Pooled, GateStatistic.Worst]
                        : Array.Empty<GateStatistic>()
                )
                {
                    if (
                        Figure(before, on) is { } unchanged
                        && Figure(after, on) is { } damaged
                        && metric.Badness(damaged) > metric.Badness(unchanged)
                    )
                    {
                        var gate = new Gate
                        {
                            Detector = sitting.Detector,
                            Metric = metric.Name,
                            On = on,
                            Where = where,
                            AllowsTrainingPeople = true,
                        };
                        yield return new Option(sitting, mutant, gate, before, unchanged, damaged);
                    }
                }
            }
        }
    }

    private static ILookup<string, RecordingScore> ByPerson(IReadOnlyList<RecordingScore> scores, Slice? where) =>
        scores.Within(where).ToLookup(score => score.Subject);

    private static double? Figure(MetricSummary summary, GateStatistic on) =>
        on == GateStatistic.Pooled
            ? summary.Pooled
            : summary.BySubject.Select(entry => entry.Reading.Value).OfType<double?>().MaxBy(summary.Metric.Badness);

    // The judge has the last word on both sides.
    private static GateProposal? Checked(Option option)
    {
        var (metric, unchanged, damaged) = (option.Before.Metric, option.Unchanged, option.Damaged);
        if (Roundest(metric.Badness(unchanged), metric.Badness(damaged)) is not { } limit)
        {
            return null;
        }

        var gate = option.Gate with
        {
            Min = metric.Better == Better.Lower ? null : -limit,
            Max = metric.Better == Better.Higher ? null : limit,
        };
        if (new Judgement(gate, option.Sitting.Scores).Deciding is { IsCovered: false } thin)
        {
            double share = Math.Min(thin.Coverage!.Value, thin.ThinnestClass?.Share ?? 1);
            gate = gate with { MinCoverage = Math.Floor(CoverageSteps * CoverageRoom * share) / CoverageSteps };
        }

        return new Judgement(gate, option.Sitting.Scores).Passes && !new Judgement(gate, option.Mutant).Passes
            ? new GateProposal(option.Sitting.Scenario, Yaml(gate), metric.Name, unchanged, damaged, IsNarrow: option.Clearance < 1)
            : null;
    }

    /// <summary>The number with the fewest digits in the middle half of a range.</summary>
    private static double? Roundest(double low, double high) =>
        Enumerable
            .Range(0, MaxDecimals + 1)
            .Select(decimals => (double?)Math.Round((low + high) / 2, decimals))
            .FirstOrDefault(value => Math.Abs(value!.Value - ((low + high) / 2)) <= (high - low) / 4);

    private static string Yaml(Gate gate)
    {
        string name = gate.Detector!;
        bool isPlain = name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '_');
        string?[] keys =
        [
            $"detector: {(isPlain ? name : System.Text.Json.JsonSerializer.Serialize(name))}",
            $"metric: {gate.Metric}",
            gate.Min is { } min ? Invariant($"min: {(decimal)min}") : null,
            gate.Max is { } max ? Invariant($"max: {(decimal)max}") : null,
            $"on: {Words.Of(gate.On)}",
            gate.Where switch
            {
                null => null,
                { Stage: [var stage] } => $"where: {{ stage: {Words.Of(stage)} }}",
                { Posture: [var posture] } => $"where: {{ posture: {Words.Of(posture)} }}",
                { Hours: [var from, var to] } => Invariant($"where: {{ hours: [{from}, {to}] }}"),
                { AfterMovement: { } after } => $"where: {{ after_movement: {Settings.Durations.Format(after.TotalSeconds)} }}",
                var other => throw new InvalidOperationException($"no place is {other}"),
            },
            gate.MinCoverage == Gate.DefaultMinCoverage ? null : Invariant($"min_coverage: {gate.MinCoverage}"),
        ];
        return $"{{ {string.Join(", ", keys.OfType<string>())} }}";
    }

    private sealed record Option(
        Sitting Sitting,
        IReadOnlyList<RecordingScore> Mutant,
        Gate Gate,
        MetricSummary Before,
        double Unchanged,
        double Damaged
    )
    {
        /// <summary>How far the bug moves the figure, in units of how far other people might.</summary>
        public double Clearance
        {
            get
            {
                var metric = Before.Metric;
                double spread = (Before.Sd ?? 0) * (Gate.On == GateStatistic.Pooled ? 2 / Math.Sqrt(Before.Subjects) : 2);

                // A figure that hangs on a few events or one extreme varies more than a few people show.
                return (metric.Badness(Damaged) - metric.Badness(Unchanged)) / (metric.Tolerance + spread) / (metric.IsSteady ? 1 : 2);
            }
        }
    }
}
