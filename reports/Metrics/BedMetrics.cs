using MathNet.Numerics.Statistics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Metrics;

/// <summary>The metrics of vitals, beats, postures and events.</summary>
internal static class BedMetrics
{
    private const double Infinity = double.PositiveInfinity;

    /// <summary>What a summary of a bed detector shows.</summary>
    public static string[] Headlines { get; } =
    [
        "heart_rate.mae",
        "heart_rate.coverage",
        "sdnn.mae",
        "breathing_rate.mae",
        "posture.f1",
        "snoring.f1",
        "apnea.sensitivity",
        "apnea.specificity",
        "sleep_wake.kappa",
        "stages.kappa",
    ];

    public static IEnumerable<Metric> All =>
        [
            .. Vital.All.SelectMany(OfVital),
            Share("beats.f1", "F1 for single beats", scores => Beats(scores, all => Tally.Sum(all.Select(one => one.Beats)).F1, _ => 1)),
            Error("beats.interval_error", "Beat intervals, mean error", "%", scores =>
                Beats(scores, all => Ratio(100 * all.Sum(one => one.RelativeErrorSum), all.Sum(one => one.Intervals)), IntervalCoverage)
            ),
            Share("beats.coverage", "Share of beat intervals given", scores =>
                Beats(scores, all => IntervalCoverage(all), IntervalCoverage)
            ),
            Share("posture.f1", "F1 for the four postures", scores =>
                Postures(scores, tallies => Tally.Sum(tallies).Reference > 0 ? tallies.Average(one => one.F1 ?? 0) : null)
            ),
            Share("posture.accuracy", "Posture accuracy", scores => Postures(scores, tallies => Tally.Sum(tallies).Recall)),
            Share("movement.f1", "F1 for the three kinds of movement", scores =>
                Events(scores, EventKind.Movements, tallies => tallies.Average(one => one.F1))
            ),
            Error("movement.false_per_hour", "False movements", "an hour", scores =>
                Events(scores, EventKind.Movements, tallies =>
                    Ratio(tallies.Sum(one => one.Predicted - one.Matched), scores.Sum(score => score.OnBedH))
                )
            ),
            .. EventKind
                .Movements.Append(EventKind.Snores)
                .Select(kind =>
                    Share($"{kind.Name}.f1", $"F1 for {kind.Title}", scores => Events(scores, [kind], tallies => tallies[0].F1))
                ),
            Share("snoring.recall", "Snores found", scores => Events(scores, [EventKind.Snores], tallies => tallies[0].Recall)),
            Share("apnea.sensitivity", "Apneas and hypopneas found", scores =>
                Events(scores, [EventKind.Pauses], tallies => tallies[0].Recall)
            ),
            Share("apnea.precision", "Precision for apneas and hypopneas", scores =>
                Events(scores, [EventKind.Pauses], tallies => tallies[0].Precision)
            ),
            Share("apnea.specificity", "Normal minutes found", scores => Minutes(scores, calls => [calls.Normal])),
            Share("apnea.minute_sensitivity", "Apnea minutes found", scores => Minutes(scores, calls => [calls.Apneic])),
            Share("apnea.minute_accuracy", "Apnea accuracy by minute", scores => Minutes(scores, calls => [calls.Apneic, calls.Normal])),
            Error("ahi.mae", "AHI over all events, mean error", "an hour", scores => Ahi(scores, pair => pair.AllEvents, Math.Abs)),
            Bias("ahi.bias", "AHI over all events, bias", "an hour", scores => Ahi(scores, pair => pair.AllEvents, error => error)),
            Error("confident_ahi.mae", "AHI without low-confidence events, mean error", "an hour", scores =>
                Ahi(scores, pair => pair.Confident, Math.Abs)
            ),
            Empty("vitals", "Share of an empty bed given vitals", score => score.EmptyRowsWithVitals),
            Empty("sleep", "Share of an empty bed called asleep", score => score.EmptyRowsAsleep),
        ];

    /// <summary>The seconds of each posture, over the time to which the detector gave one.</summary>
    public static Tally[] PostureTallies(double[][] seconds) =>
        [.. seconds.Select((row, posture) => new Tally(row[..^1].Sum(), seconds.Sum(other => other[posture]), row[posture]))];

    public static double[][]? PostureSeconds(IEnumerable<BodyScore> scores) =>
        scores.Select(score => score.PostureS).OfType<double[][]>().ToList() is [var first, ..] all
            ? [.. first.Select((row, truth) => row.Select((_, claim) => all.Sum(one => one[truth][claim])).ToArray())]
            : null;

    private static double? Ratio(double part, double whole) => whole > 0 ? part / whole : null;

    private static Metric Of(
        string name,
        string title,
        string unit,
        Better better,
        double lowest,
        double highest,
        Func<List<BodyScore>, Reading?> measure
    ) =>
        new(name, title, unit, better, lowest, highest, scores =>
            scores.Select(score => score.Body).OfType<BodyScore>().ToList() is [_, ..] bodies && measure(bodies) is { } reading
                ? reading with
                {
                    Value = scores.Any(score => score.IsAbsent) ? null : reading.Value,
                }
                : null
        )
        {
            IsOfTheBody = true,
        };

    private static Metric Share(string name, string title, Func<List<BodyScore>, Reading?> measure) =>
        Of(name, title, "", Better.Higher, 0, 1, measure);

    private static Metric Error(string name, string title, string unit, Func<List<BodyScore>, Reading?> measure) =>
        Of(name, title, unit, Better.Lower, 0, Infinity, measure);

    private static Metric Bias(string name, string title, string unit, Func<List<BodyScore>, Reading?> measure) =>
        Of(name, title, unit, Better.NearZero, -Infinity, Infinity, measure);

    private static Metric Empty(string name, string title, Func<BodyScore, int?> rows) =>
        Of($"empty_bed.{name}", title, "", Better.Lower, 0, 1, scores => scores.FindAll(score => score.EmptyRows > 0) is not [_, ..] empty
                ? null
            : empty.Exists(score => rows(score) is null) ? new Reading(null, 0)
            : new Reading((double)empty.Sum(rows)!.Value / empty.Sum(score => score.EmptyRows), 1));

    private static Metric[] OfVital(Vital vital)
    {
        Func<List<BodyScore>, Reading?> Over(Func<double[], double, double?> read) =>
            scores =>
            {
                double[] errors = [.. scores.SelectMany(score => score.Vitals[vital].Pairs).Select(pair => pair.Difference)];
                return Ratio(errors.Length, scores.Sum(score => score.Vitals[vital].ReferenceRows)) is { } coverage
                    ? new Reading(read(errors, coverage), coverage)
                    : null;
            };
        return
        [
            Error(
                $"{vital.Name}.mae",
                $"{vital.Title}, mean error",
                vital.Unit,
                Over((errors, _) => Ratio(errors.Sum(Math.Abs), errors.Length))
            ),
            Bias($"{vital.Name}.bias", $"{vital.Title}, bias", vital.Unit, Over((errors, _) => Ratio(errors.Sum(), errors.Length))),
            Error(
                $"{vital.Name}.limit",
                $"{vital.Title}, wider limit of agreement",
                vital.Unit,
                Over(
                    (errors, _) =>
                        errors.Length < 2
                            ? null
                            : Math.Abs(errors.Average()) + (BlandAltman.LimitSds * ArrayStatistics.StandardDeviation(errors))
                )
            ),
            Share($"{vital.Name}.coverage", $"{vital.Title}, share of rows given", Over((_, coverage) => coverage)),
        ];
    }

    private static double IntervalCoverage(List<BeatAgreement> all) =>
        Ratio(all.Sum(one => one.CoveredIntervals), all.Sum(one => one.ReferenceIntervals)) ?? 0;

    private static Reading? Beats(
        List<BodyScore> scores,
        Func<List<BeatAgreement>, double?> read,
        Func<List<BeatAgreement>, double> coverage
    ) => scores.Select(score => score.Beats).OfType<BeatAgreement>().ToList() is [_, ..] all ? new Reading(read(all), coverage(all)) : null;

    // Every posture of the reference counts, even one that the detector never names.
    private static Reading? Postures(List<BodyScore> scores, Func<Tally[], double?> read) =>
        PostureSeconds(scores) is { } seconds && Ratio(seconds.Sum(row => row[..^1].Sum()), seconds.Sum(row => row.Sum())) is { } coverage
            ? new Reading(read([.. PostureTallies(seconds).Where((_, posture) => seconds[posture].Sum() > 0)]), coverage)
            : null;

    // A missed event already lowers these figures, so there is no way to abstain; but a detector that cannot tell the kind has no value.
    private static Reading? Events(List<BodyScore> scores, IReadOnlyList<EventKind> kinds, Func<Tally[], double?> read)
    {
        Tally[] tallies = [.. kinds.Select(kind => Tally.Sum(scores.Select(score => score.Events.GetValueOrDefault(kind))))];
        double? flawless = read(Array.ConvertAll(tallies, one => new Tally(one.Reference, one.Reference, one.Reference)));
        var known = scores.FindAll(score => kinds.Any(score.Events.ContainsKey));
        return known.Count == 0 || (read(tallies) is null && flawless is null) ? null
            : known.Exists(score => !kinds.Any(score.Told.Contains)) ? new Reading(null, 0)
            : new Reading(read(tallies), 1);
    }

    private static Reading? Minutes(List<BodyScore> scores, Func<MinuteCalls, Tally[]> part) =>
        Tally.Sum(scores.Select(score => score.Minutes).OfType<MinuteCalls>().SelectMany(part)) is { Reference: > 0 } minutes
            ? new Reading(minutes.Precision, minutes.Predicted / minutes.Reference)
            : null;

    private static Reading? Ahi(List<BodyScore> scores, Func<AhiPair, double?> read, Func<double, double> loss) =>
        scores.Select(score => score.Ahi).OfType<AhiPair>().ToList() is not [_, ..] nights ? null
        : nights.Exists(night => read(night) is null) ? new Reading(null, 0)
        : new Reading(
            nights.Average(night => loss(read(night)!.Value - night.Reference)),
            Minutes(scores, calls => [calls.Apneic, calls.Normal])?.Coverage ?? 1
        );
}
