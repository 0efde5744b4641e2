using SleepBench.Recordings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Explaining;

/// <summary>What a failed gate's errors share.</summary>
/// <param name="Place">Such as "in REM, after hour 6" or "in s004".</param>
/// <param name="Noun">What the errors are.</param>
/// <param name="ErrorShare">Of all the run's error, what lies there.</param>
/// <param name="EvenShare">What would lie there if errors were spread evenly.</param>
internal sealed record Cause(string Place, string Noun, double ErrorShare, double EvenShare)
{
    /// <summary>Whether the shares are of what the run has more than its baseline, and not of all its errors.</summary>
    public bool IsOfExcess { get; init; }

    /// <summary>Whether there is a baseline, whose findings could not be had.</summary>
    public bool LacksBaselineFindings { get; init; }

    public string Sentence =>
        IsOfExcess
            ? $"Against the baseline, {Shares($"the excess {Noun}")}"
            : $"Across the run, {Shares($"all the {Noun}")} That counts the detector's usual errors too."
                + (LacksBaselineFindings ? " To leave them out, run the baseline on these nights with --keep all." : "");

    // A place holds more than the whole excess if the rest got better.
    private string Shares(string errors) =>
        Invariant($"{100 * Math.Min(1, ErrorShare):0}% of {errors} came {Place}, where an even spread would put {100 * EvenShare:0}%.");
}

/// <summary>An earlier run that does clearly better at a failed gate.</summary>
/// <param name="Scores">On the same nights, in the same order.</param>
/// <param name="Slice">How it does in the gate's worst slice.</param>
internal sealed record BetterBaseline(IReadOnlyList<RecordingScore> Scores, Assessment Slice);

/// <summary>
/// Looks for the person, hours, stage, posture, fault or movement in which a failed gate's errors gather. It is a scan statistic
/// (Kulldorff 1997) with the Poisson likelihood, used on costs as well as counts. Chance is judged by turning each recording's errors
/// round in time, which keeps their spells whole. A place must also be much worse than the rest, and be why the gate failed.
/// With a baseline it searches the excess over that, in which a weak spot that both have cancels out.
/// </summary>
internal sealed class CauseSearch
{
    private const double MinRatio = 2;
    private const double MinRatioToNextPerson = 1.5;
    private const double MinShareOfAPerson = 0.5;
    private const int MinPeople = 3;
    private const double MinFitOfAPerson = 7;
    private const double MaxEvenShare = 0.6;
    private const double MinErrorShare = 0.2;

    // Two conditions always fit a little better than one.
    private const double PairPenalty = 0.8;
    private const int Turns = 99;
    private const int MostTried = 5;

    private readonly Judgement judgement;
    private readonly IReadOnlyList<RecordingScore> scores;
    private readonly List<Circumstance> cells = [];
    private readonly List<Night> nights = [];
    private readonly double[] evenByCell;
    private readonly double allCost;

    private CauseSearch(Judgement judgement, IReadOnlyList<RecordingScore> scores, List<List<ErrorSample>> samples)
    {
        (this.judgement, this.scores) = (judgement, scores);
        Dictionary<Circumstance, int> places = [];
        int CellOf(Circumstance one)
        {
            if (places.TryAdd(one, cells.Count))
            {
                cells.Add(one);
            }

            return places[one];
        }

        var meanCosts = samples
            .SelectMany(own => own)
            .GroupBy(one => one.Stratum, one => one.Cost)
            .ToDictionary(stratum => stratum.Key, stratum => Math.Max(0, stratum.Average()));
        foreach (var (score, own) in scores.Zip(samples))
        {
            var around = new Circumstances(score.Map);
            nights.Add(
                new Night(
                    score.Subject,
                    [.. own.Select(sample => CellOf(around.At(sample.Time.MiddleS)))],
                    [.. own.Select(sample => sample.Cost)],
                    [.. own.Select(sample => meanCosts[sample.Stratum])]
                )
            );
        }

        // A stratum that got better than the baseline has no share of the excess, so the others' shares must shrink to add up to it.
        allCost = nights.Sum(night => night.Costs.Sum());
        if (meanCosts.ContainsValue(0) && nights.Sum(night => night.Even.Sum()) is > 0 and var allEven)
        {
            nights = nights.ConvertAll(night => night with { Even = Array.ConvertAll(night.Even, even => even * allCost / allEven) });
        }

        evenByCell = ByCell(_ => 0).Even;
    }

    /// <summary>Null if the gate passed, or nothing stands out. Where no moments do, a person's whole figure still may.</summary>
    /// <param name="judgement">The gate's.</param>
    /// <param name="scores">Those that it judged, whole: a gate's own slice is a cause only if the rest is better.</param>
    /// <param name="baseline">Null for none, or for one that fails about as badly.</param>
    public static Cause? Of(Judgement judgement, IReadOnlyList<RecordingScore> scores, BetterBaseline? baseline = null)
    {
        if (judgement.Deciding is not { Passes: false } failed)
        {
            return null;
        }

        Cause? Scan(ErrorSamples errors)
        {
            var samples = scores.Select(
                (score, night) => baseline is null ? errors.In(score) : errors.ExcessIn(score, baseline.Scores[night])
            );
            return new CauseSearch(judgement, scores, [.. samples.Select(own => own.ToList())]).Find(errors.Noun);
        }

        Cause? Person() =>
            OutlyingPerson.Of(failed, baseline?.Slice) is var (subject, cause)
            && IsMendedIn(judgement, [.. scores.Where(score => score.Subject != subject)])
                ? cause
                : null;
        return ((ErrorSamples.Of(failed) is { } moments ? Scan(moments) : null) ?? Person()) is { } found
            ? found with
            {
                IsOfExcess = baseline is not null,
            }
            : null;
    }

    /// <summary>Null if the baseline fails about as badly: the excess over it is then no reason.</summary>
    public static BetterBaseline? IfBetter(Judgement judgement, IReadOnlyList<RecordingScore>? baseline) =>
        baseline is not null
        && judgement.Deciding is { Passes: false } failed
        && new Judgement(judgement.Gate, baseline).Slices.FirstOrDefault(one =>
            one.Slice == failed.Slice && one.IsJudged && IsMended(judgement, one)
        )
            is { } slice
            ? new BetterBaseline(baseline, slice)
            : null;

    private static bool IsMendedIn(Judgement judgement, List<RecordingScore> rest) =>
        IsMended(judgement, new Judgement(judgement.Gate, rest).Deciding);

    // Nothing is left to fail, or the figure comes at least halfway back to its limit.
    private static bool IsMended(Judgement judgement, Assessment? left) =>
        left is not { Passes: false }
        || (left is { IsCovered: true, Value: { } value } && left.Gate.Margin(value) >= left.Gate.Margin(judgement.Deciding!.Value) / 2);

    private Cause? Find(string noun)
    {
        if (!(allCost > 0))
        {
            return null;
        }

        var (conditions, sums) = (Conditions(), ByCell(_ => 0));
        var byChance = new Lazy<double>(() => BestByChance(conditions));
        var places = conditions.Select(one => new Candidate(one.Words, Share.Of(one, sums), Fit(one, sums), one)).ToList();
        var likeliest = places.Where(one => !one.Condition!.IsPair).OrderByDescending(one => one.Fit).Take(MostTried);
        var found = places
            .Concat(TheWorstPerson(null))
            .Concat(likeliest.SelectMany(one => TheWorstPerson(one.Condition)))
            .Where(one => one.Share.Cost >= MinErrorShare * allCost)
            .Where(one => one.Share.Ratio >= MinRatio * new Share(allCost - one.Share.Cost, allCost - one.Share.Even).Ratio)
            .OrderByDescending(one => one.Fit)
            .Take(MostTried)
            .FirstOrDefault(one => IsWhyItFailed(one) && (one.Condition is null || one.Fit > byChance.Value));
        return found is null ? null : new Cause(WordsOf(found, places), noun, found.Share.Cost / allCost, found.Share.Even / allCost);
    }

    // If one person alone lay on their left, and did so all night, the errors cannot tell which of the two is to blame.
    private static string WordsOf(Candidate found, List<Candidate> places) =>
        found is { Subject: { } subject, Condition: null } && places.Find(one => one.Share.IsAbout(found.Share)) is { } same
            ? $"{same.Words}, which is to say in {subject}"
            : found.Words;

    // People always differ, so one stands out only by having most of the error, far more than the next, and more than a few samples could.
    private IEnumerable<Candidate> TheWorstPerson(Condition? within)
    {
        var counted = within?.Cells.ToHashSet();
        double Sum(IEnumerable<Night> own, Func<Night, double[]> read) =>
            own.Sum(night => read(night).Where((_, sample) => counted?.Contains(night.Cells[sample]) != false).Sum());
        var people = nights
            .GroupBy(night => night.Subject)
            .Select(own => (Subject: own.Key, Share: new Share(Sum(own, night => night.Costs), Sum(own, night => night.Even))))
            .Where(one => one.Share.Even > 0)
            .OrderByDescending(one => one.Share.Ratio)
            .ToList();
        if (people is not [var worst, var next, ..] || people.Count < MinPeople)
        {
            yield break;
        }

        // Within a place, the others there say what is usual. It is a choice among many, so the person must stand further out.
        var all = new Share(people.Sum(one => one.Share.Cost), people.Sum(one => one.Share.Even));
        double usualCost = nights.SelectMany(night => night.Costs).Sum(cost => cost * cost) / allCost;
        if (
            worst.Share.Cost >= MinShareOfAPerson * all.Cost
            && worst.Share.Ratio >= (within is null ? MinRatioToNextPerson : MinRatio) * next.Share.Ratio
            && Fit(worst.Share with { Even = worst.Share.Even * all.Ratio }, all.Cost) >= MinFitOfAPerson * usualCost
        )
        {
            double fit = (within is null ? 1 : PairPenalty) * Fit(worst.Share, allCost);
            yield return new Candidate($"in {worst.Subject}{(within is null ? "" : $", {within.Words}")}", worst.Share, fit, within)
            {
                Subject = worst.Subject,
            };
        }
    }

    private List<Condition> Conditions()
    {
        IEnumerable<(string, Func<Circumstance, bool>)> Each(Func<Circumstance, string?> read) =>
            cells.Select(read).OfType<string>().Distinct().Select(name => (name, (Func<Circumstance, bool>)(one => read(one) == name)));
        int endHour = cells.Max(cell => cell.Hour) + 1 ?? 0;
        (string, Func<Circumstance, bool>) Hours(int from, int to) =>
            (to == endHour && from > 0 ? Invariant($"after hour {from}") : Slice.InHours(from, to), one =>
                one.Hour >= from && one.Hour < to
            );

        // Of ranges that hold the very same samples, the first is named, so the latest start comes first, and then the open end.
        var ranges =
            from start in Enumerable.Range(0, endHour).Reverse()
            from end in Enumerable.Range(start + 1, endHour - start).OrderBy(end => end < endHour)
            select Hours(start, end);
        List<(string Words, Func<Circumstance, bool> Holds)>[] facets =
        [
            [.. Each(one => one.Stage)],
            [.. Each(one => one.Posture)],
            [.. Each(one => one.Fault)],
            [.. Each(one => one.Movement)],
            [.. ranges],
        ];
        Condition Of(string words, Func<Circumstance, bool> holds, bool isPair) =>
            new(words, holds, [.. Enumerable.Range(0, cells.Count).Where(cell => holds(cells[cell]))], isPair);
        var pairs =
            from place in Enumerable.Range(0, facets.Length)
            from first in facets[place]
            from second in facets.Skip(place + 1).SelectMany(facet => facet)
            select Of($"{first.Words}, {second.Words}", one => first.Holds(one) && second.Holds(one), isPair: true);
        return
        [
            .. facets
                .SelectMany(facet => facet.Select(one => Of(one.Words, one.Holds, isPair: false)))
                .Concat(pairs)
                .Where(one => one.Cells.Sum(cell => evenByCell[cell]) / allCost is > 0 and <= MaxEvenShare),
        ];
    }

    /// <param name="turn">How many places to turn a recording of so many samples.</param>
    private (double[] Costs, double[] Even) ByCell(Func<int, int> turn)
    {
        var sums = (Costs: new double[cells.Count], Even: new double[cells.Count]);
        foreach (var (_, own, costs, even) in nights.Where(night => night.Costs.Length > 0))
        {
            for (int sample = 0, by = turn(costs.Length); sample < own.Length; sample++)
            {
                sums.Costs[own[sample]] += costs[(sample + by) % costs.Length];
                sums.Even[own[sample]] += even[(sample + by) % costs.Length];
            }
        }

        return sums;
    }

    // A place that beats the best of every turn would do so by chance once in a hundred.
    private double BestByChance(List<Condition> conditions)
    {
        var random = new RandomStream(0, "cause");
        return Enumerable.Range(0, Turns).Select(_ => ByCell(random.Index)).Max(sums => conditions.Max(one => Fit(one, sums)));
    }

    private double Fit(Condition condition, (double[] Costs, double[] Even) sums) =>
        Share.Of(condition, sums) is var share && share.Cost >= MinErrorShare * allCost
            ? (condition.IsPair ? PairPenalty : 1) * Fit(share, allCost)
            : 0;

    /// <summary>The log likelihood ratio of two rates of error against one; 0 for a place that is better than the rest.</summary>
    private static double Fit(Share place, double totalCost)
    {
        static double Term(double found, double expected) => found > 0 && expected > 0 ? found * Math.Log(found / expected) : 0;
        return place.Cost > place.Even ? Term(place.Cost, place.Even) + Term(totalCost - place.Cost, totalCost - place.Even) : 0;
    }

    private bool IsWhyItFailed(Candidate place)
    {
        RecordingScore? Without(RecordingScore score) =>
            place.Subject is not null && place.Subject != score.Subject ? score
            : place.Condition is { } condition ? score.Within(TimeSet.All.Without(new Circumstances(score.Map).Where(condition.Holds)))
            : null;
        return IsMendedIn(judgement, [.. scores.Select(Without).OfType<RecordingScore>()]);
    }

    /// <summary>Each sample's cell, its cost, and what it would cost if errors were spread evenly.</summary>
    private sealed record Night(string Subject, int[] Cells, double[] Costs, double[] Even);

    private sealed record Condition(string Words, Func<Circumstance, bool> Holds, int[] Cells, bool IsPair);

    /// <summary>A place's cost, and what an even spread would put there.</summary>
    private readonly record struct Share(double Cost, double Even)
    {
        private const double SameWithin = 0.02;

        public double Ratio => Cost / Even;

        public static Share Of(Condition place, (double[] Costs, double[] Even) sums) =>
            new(place.Cells.Sum(cell => sums.Costs[cell]), place.Cells.Sum(cell => sums.Even[cell]));

        public bool IsAbout(Share other) =>
            Math.Abs(Cost - other.Cost) <= SameWithin * Cost && Math.Abs(Even - other.Even) <= SameWithin * Even;
    }

    /// <summary>A condition of time, a person, or both.</summary>
    private sealed record Candidate(string Words, Share Share, double Fit, Condition? Condition)
    {
        public string? Subject { get; init; }
    }
}
