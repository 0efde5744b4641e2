using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Comparing;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Planning;

/// <summary>The people of a finished run, as a sample of those whom a larger study would get.</summary>
internal abstract class Pilot(BoundGate gate)
{
    private const int FewestPeople = 3;

    public abstract int Count { get; }

    public abstract double Value { get; }

    /// <summary>How many studies check the answer.</summary>
    public virtual int Studies => 400;

    protected BoundGate Gate => gate;

    public static Pilot Of(StoredDetector detector, BoundGate gate)
    {
        var (metric, name) = (gate.Metric, Words.Quote(detector.Name));
        var summary = detector.Metrics.GetValueOrDefault(metric.Name);
        if (summary?.Mean is null || detector.Subjects.Count < FewestPeople)
        {
            throw new InputException(
                Invariant($"the pilot has no value of {metric.Name} for {name}, or under {FewestPeople} people. ")
                    + Invariant($"Screening needs {ScreeningResult.FewestPeople} people, or a gate on it")
            );
        }

        var own = detector.Subjects.Where(one => one.Metrics.ContainsKey(metric.Name)).Select(one => one.Metrics[metric.Name]).ToList();
        var sample = metric.Cohort is { Of.Name: var figure } && detector.Screening?.Agreement.GetValueOrDefault(figure) is { } kept
            ? new Sample(kept.People, detector.Screening.Options)
            : null;
        return (metric.Cohort, sample) switch
        {
            (null, _) when own.Contains(null) => throw new InputException(
                $"{name} has no value of {metric.Name} for some of the pilot's people, which would fail the gate in any study"
            ),
            (null, _) => new OfMean(gate, [.. detector.Subjects.Select(one => one.Metrics.GetValueOrDefault(metric.Name))]),
            ({ Share: not null } cohort, { } stored) => new OfShare(gate, cohort, stored),
            ({ } cohort, { } stored) => new OfRepeats(gate, cohort, stored),
            _ => throw new InputException($"the pilot's results lack each person's figures for {metric.Name}"),
        };
    }

    /// <summary>The fewest people with whom the gate passes with this chance, if the true value is as given.</summary>
    public virtual int? PeopleFor(double power, double value)
    {
        // The power of an exact test zigzags, so it must hold for some more people too.
        const int steadyFor = 10;
        int held = 0;
        for (int people = FewestPeople; people < StudyPlan.MostPeople + steadyFor && Gate.Margin(value) > 0; people++)
        {
            held = PowerOf(people, value) >= power ? held + 1 : 0;
            if (held == steadyFor)
            {
                return people - steadyFor + 1;
            }
        }

        return null;
    }

    /// <summary>The pilot's one-sided bound, on the side that fails.</summary>
    public virtual double Worse(double tail) => Value + ((Gate.IsMin ? 1 : -1) * Normal.InvCDF(0, 1, tail) * SdOfOne / Math.Sqrt(Count));

    /// <summary>Whether a study of these of its people passes. One may come many times.</summary>
    public abstract bool Passes(int[] people);

    /// <summary>The standard error of a study, times the root of its size.</summary>
    protected abstract double SdOfOne { get; }

    protected virtual double PowerOf(int people, double value) =>
        Normal.CDF(0, 1, (Gate.Margin(value) * Math.Sqrt(people) / SdOfOne) - Student.Quantile(people - 1, 1 - Proportion.Tail));

    private sealed record Sample(ScreenedPerson[] People, ScreeningOptions Options);

    /// <summary>A mean over people. Null is someone whose reference does not support the metric.</summary>
    private sealed class OfMean(BoundGate gate, double?[] values) : Pilot(gate)
    {
        private readonly double[] known = [.. values.OfType<double>()];

        public override int Count => values.Length;

        public override double Value => known.Average();

        protected override double SdOfOne => known.StandardDeviation() * Math.Sqrt((double)Count / known.Length);

        public override bool Passes(int[] people) => Gate.Passes(Bootstrap.OfMean([.. people.Select(one => values[one]).OfType<double>()]));
    }

    /// <summary>A statistic of a cohort, judged by its own interval.</summary>
    private abstract class OfCohort(BoundGate gate, CohortStatistic statistic, Sample stored) : Pilot(gate)
    {
        private const int Resamples = 500;

        private double? sdOfOne;

        public override int Count => stored.People.Length;

        public override double Value { get; } = statistic.Value(stored.People, stored.Options)!.Value;

        protected override double SdOfOne => sdOfOne ??= Resampled().OfType<double>().StandardDeviation() * Math.Sqrt(Count);

        public override bool Passes(int[] people) => Gate.Passes(IntervalOf(people));

        protected double? ValueOf(int[] people) => statistic.Value(Array.ConvertAll(people, one => stored.People[one]), stored.Options);

        protected Bounds? IntervalOf(int[] people) =>
            statistic.Interval(Array.ConvertAll(people, one => stored.People[one]), stored.Options);

        private IEnumerable<double?> Resampled()
        {
            var random = new RandomStream(0, "pilot");
            return Enumerable.Range(0, Resamples).Select(_ => ValueOf([.. Enumerable.Range(0, Count).Select(_ => random.Index(Count))]));
        }
    }

    /// <summary>One with no formula for its power. The pilot is repeated to each size that is tried, for its interval's width.</summary>
    private sealed class OfRepeats(BoundGate gate, CohortStatistic statistic, Sample stored) : OfCohort(gate, statistic, stored)
    {
        // Each of its studies needs a bootstrap of its own.
        public override int Studies => 100;

        public override int? PeopleFor(double power, double value)
        {
            bool IsEnough(int size)
            {
                int[] people = [.. Enumerable.Range(0, size).Select(place => size < Count ? place * Count / size : place % Count)];
                return Gate.End(IntervalOf(people)) - ValueOf(people) is { } reach
                    && Gate.Margin(value + reach) >= Normal.InvCDF(0, 1, power) * SdOfOne / Math.Sqrt(size);
            }

            var (tooFew, enough) = (FewestPeople - 1, Math.Min(Count, StudyPlan.MostPeople));
            for (; !IsEnough(enough); (tooFew, enough) = (enough, Math.Min(2 * enough, StudyPlan.MostPeople)))
            {
                if (enough == StudyPlan.MostPeople || !(Gate.Margin(value) > 0))
                {
                    return null;
                }
            }

            while (enough - tooFew > 1)
            {
                int middle = (tooFew + enough) / 2;
                (tooFew, enough) = IsEnough(middle) ? (tooFew, middle) : (middle, enough);
            }

            return enough;
        }
    }

    /// <summary>A share of some of the people. Both how many those are, and how many are right, are binomial.</summary>
    private sealed class OfShare(BoundGate gate, CohortStatistic statistic, Sample stored) : OfCohort(gate, statistic, stored)
    {
        private const double ReachSds = 5;

        private readonly Proportion share = gate.IsMin ? statistic.Share!(stored.People) : statistic.Share!(stored.People).Rest;
        private readonly Dictionary<(int, double), double> powers = [];

        public override double Worse(double tail) => Gate.IsMin ? share.LowerAt(tail) : 1 - share.LowerAt(tail);

        protected override double PowerOf(int people, double value)
        {
            double among = (double)share.Of / Count;
            double reach = ReachSds * Math.Sqrt(people * among * (1 - among));
            var (from, to) = ((int)Math.Max(1, (people * among) - reach), (int)Math.Min(people, Math.Ceiling((people * among) + reach)));
            return Enumerable.Range(from, to - from + 1).Sum(count => Binomial.PMF(among, people, count) * PowerAmong(count, value));
        }

        // The exact bound reaches the limit where so high a count has the tail's chance at most, if the truth is at the limit.
        private double PowerAmong(int count, double value)
        {
            double Above(int right, double chance) => right >= count ? 0 : 1 - Binomial.CDF(chance, count, right);
            if (!powers.TryGetValue((count, value), out double power))
            {
                var (limit, truth) = Gate.IsMin ? (Gate.Limit, value) : (1 - Gate.Limit, 1 - value);
                int mostThatFail = Enumerable
                    .Range((int)(limit * count), count + 1)
                    .First(right => Above(right, limit) <= Proportion.Tail);
                powers[(count, value)] = power = Above(mostThatFail, truth);
            }

            return power;
        }
    }
}
