using SleepBench.Recordings;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Explaining;

/// <summary>A spell of errors in one recording.</summary>
/// <param name="Score">The recording's.</param>
/// <param name="Time">From its first error to its last.</param>
/// <param name="Share">Of the error in the slice that failed, what it holds.</param>
/// <param name="Around">The circumstances of its worst moment.</param>
internal sealed record Episode(RecordingScore Score, Interval Time, double Share, Circumstance Around)
{
    /// <summary>How many of a gate's the report lists.</summary>
    public const int MostListed = 3;

    private const int MostKept = 50;

    // Where more samples than this are wrong, as every row of a vital is a little, only those that cost the mean or more count.
    private const double MaxShareOfErrors = 0.25;

    /// <summary>Its worst moment.</summary>
    public Interval Peak { get; init; }

    /// <summary>Whether it is a spell of what the run has more than its baseline, and its share is of that.</summary>
    public bool IsOfExcess { get; init; }

    /// <summary>What was wrong with the signal at that moment; null if nothing shows.</summary>
    public string? Signal => Score.PoorSignal.FirstOrDefault(minute => minute.Time.Contains(Peak.MiddleS)).Words;

    /// <summary>Its circumstances and signal, such as "in REM, lying left".</summary>
    public string Words =>
        string.Join(", ", new[] { Around.Stage, Around.Posture, Around.Fault, Around.Movement, Signal }.OfType<string>());

    /// <summary>The costliest of a failed gate, the worst first. None for a figure that has no moments.</summary>
    /// <param name="judgement">The gate's.</param>
    /// <param name="baseline">An earlier run, whose own errors are then left out.</param>
    public static List<Episode> Of(Judgement judgement, BetterBaseline? baseline = null) =>
        judgement.Deciding is not { Passes: false } failed ? []
        : baseline is not null && Of(failed, baseline.Slice) is [_, ..] ofExcess ? ofExcess
        : Of(failed);

    /// <summary>The same for one slice, whether or not it passes.</summary>
    public static List<Episode> Of(Assessment slice, Assessment? before = null)
    {
        if (ErrorSamples.Of(slice) is not { } errors || (before is not null && before.Scores.Count != slice.Scores.Count))
        {
            return [];
        }

        // A gate on the worst person is not failed by the others' errors.
        var subjects = slice.FailedSubjects.ToHashSet();
        bool Counts(RecordingScore score) => slice.Gate.On != GateStatistic.Worst || subjects.Contains(score.Subject);
        var nights = slice.Scores.Index().Where(one => Counts(one.Item)).ToList();
        IEnumerable<ErrorSample> In((int Index, RecordingScore Score) night) =>
            before is null ? errors.In(night.Score) : errors.ExcessIn(night.Score, before.Scores[night.Index]);
        var (count, wrong, allCost) = (0, 0, 0.0);
        foreach (var sample in nights.SelectMany(In))
        {
            (count, wrong, allCost) = (count + 1, wrong + (sample.Cost > 0 ? 1 : 0), allCost + Math.Max(0, sample.Cost));
        }

        double leastCost = wrong > MaxShareOfErrors * count ? allCost / count * (1 - 1e-9) : 0;
        bool IsAnError(ErrorSample sample) => sample.Cost > 0 && sample.Cost >= leastCost;
        return
        [
            .. nights
                .SelectMany(night => Spells(In(night).Where(IsAnError), errors.JoinS).Select(spell => (Score: night.Item, Spell: spell)))
                .OrderByDescending(one => one.Spell.Cost)
                .Take(MostKept)
                .Select(one => new Episode(
                    one.Score,
                    one.Spell.Time,
                    one.Spell.Cost / allCost,
                    new Circumstances(one.Score.Map).At(one.Spell.Worst.Time.MiddleS)
                )
                {
                    Peak = one.Spell.Worst.Time,
                    IsOfExcess = before is not null,
                }),
        ];
    }

    private static IEnumerable<(Interval Time, double Cost, ErrorSample Worst)> Spells(IEnumerable<ErrorSample> errors, double joinS)
    {
        List<(Interval Time, List<ErrorSample> Errors)> spells = [];
        foreach (var error in errors)
        {
            if (spells is [.., var (time, own)] && error.Time.StartS - time.EndS <= joinS)
            {
                own.Add(error);
                spells[^1] = (new Interval(Math.Min(time.StartS, error.Time.StartS), Math.Max(time.EndS, error.Time.EndS)), own);
            }
            else
            {
                spells.Add((error.Time, [error]));
            }
        }

        // Of equal errors the middle one is the most telling, since a spell's edges are often only a late change.
        return spells.Select(spell =>
            (
                spell.Time,
                spell.Errors.Sum(error => error.Cost),
                spell.Errors.MaxBy(error => (error.Cost, -Math.Abs(error.Time.MiddleS - spell.Time.MiddleS)))
            )
        );
    }
}
