using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Explaining;

/// <summary>One chance to be wrong, such as an epoch or a true event, and what it cost: 0 if it was right.</summary>
internal readonly record struct ErrorSample(Interval Time, double Cost)
{
    /// <summary>
    /// Samples where any detector is likelier to err, such as wake, or the time of a true event, form strata. Each has its own even spread,
    /// so a place is not blamed merely for holding many of them.
    /// </summary>
    public int Stratum { get; init; }
}

/// <summary>Splits the error that fails a gate into moments.</summary>
/// <param name="Noun">What the costs are, as in "82% of the missed events".</param>
/// <param name="In">A recording's samples within its window, in order of time.</param>
internal sealed record ErrorSamples(string Noun, Func<RecordingScore, IEnumerable<ErrorSample>> In)
{
    private const double StepS = 30;
    private const double NearS = 30;
    private static readonly double[] EventLengthsS = [0, 15, 20, 30];

    /// <summary>Errors up to this far apart are one episode.</summary>
    public double JoinS { get; private init; } = 60;

    /// <summary>Null for a figure of whole nights, which has no moments.</summary>
    public static ErrorSamples? Of(Assessment failed)
    {
        if (failed.Summary.Metric is { IsOfWholeNights: true } || failed.Summary.Metric.Name.Split('.') is not [var group, var figure])
        {
            return null;
        }

        bool isOfGaps = failed.IsOnlyUncovered || failed.Value is null || figure is "coverage" or "class_coverage" or "longest_outage";
        var errors = (group, figure) switch
        {
            ("sleep_wake", _) => OfEpochs(score => score.SleepWakeEpochs, figure, isOfGaps),
            ("stages", _) => OfEpochs(score => score.StageEpochs, figure, isOfGaps),
            _ when Metrics.EpochMetrics.OtherClassesOf(failed.Summary.Metric.Name) is { } classes => OfEpochs(
                score => score.EpochsIn(classes),
                figure,
                isOfGaps
            ),
            ("beats", _) => OfBeats(figure, isOfGaps),
            ("posture", _) => OfPostures(isOfGaps),
            ("apnea", "specificity" or "minute_sensitivity" or "minute_accuracy" or "coverage" or "class_coverage") => OfMinutes(
                figure,
                isOfGaps
            ),
            ("movement", _) => OfEvents(EventKind.Movements, figure),
            _ when Vital.All.FirstOrDefault(vital => vital.Name == group) is { } vital => OfVital(vital, figure, isOfGaps, failed),
            _ when EventKind.All.FirstOrDefault(kind => kind.Name == group) is { } kind => OfEvents([kind], isOfGaps ? "recall" : figure),
            _ => null,
        };

        // A single answer ends an outage.
        return errors is not null && figure == "longest_outage" ? errors with { JoinS = Hypnogram.ToleranceS } : errors;
    }

    /// <summary>Each moment's cost less that in an earlier score of the same night, so it is negative where the night got better.</summary>
    public IEnumerable<ErrorSample> ExcessIn(RecordingScore score, RecordingScore baseline) =>
        In(score)
            .Concat(In(baseline).Select(old => old with { Cost = -old.Cost }))
            .GroupBy(sample => (Math.Round(sample.Time.MiddleS, 1), sample.Stratum))
            .Select(same => same.First() with { Cost = same.Sum(sample => sample.Cost) })
            .OrderBy(sample => sample.Time.MiddleS);

    private static ErrorSample At(double middleS, double cost, double lengthS = StepS) =>
        new(new Interval(middleS, middleS).Widen(lengthS / 2), cost);

    private static IEnumerable<Interval> Steps(Interval time, double stepS)
    {
        for (long step = 0; time.StartS + ((step + 0.5) * stepS) <= time.EndS; step++)
        {
            yield return new Interval(0, stepS).Shift(time.StartS + (step * stepS));
        }
    }

    private static ErrorSamples OfEpochs(Func<RecordingScore, EpochScore?> epochs, string figure, bool isOfGaps)
    {
        bool IsNamed(Stage stage) => figure == $"{Words.Of(stage)}_f1";
        bool Counts(AlignedRun run) =>
            isOfGaps
                ? run.Reference != Stage.Unscored
                : run.IsCompared
                    && figure switch
                    {
                        "recall" => run.Reference != Stage.Wake,
                        "specificity" => run.Reference == Stage.Wake,
                        _ => true,
                    };
        bool IsWrong(AlignedRun run) =>
            isOfGaps
                ? !run.IsCompared
                : run.Reference != run.Predicted
                    && figure switch
                    {
                        "precision" => run.Reference == Stage.Wake,
                        "npv" => run.Predicted == Stage.Wake,
                        [.., '_', 'f', '1'] => IsNamed(run.Reference) || IsNamed(run.Predicted),
                        _ => true,
                    };
        return new(isOfGaps ? "unscored epochs" : "wrong epochs", score =>
            epochs(score) is { } paired
                ? paired
                    .Runs.Where(Counts)
                    .SelectMany(run =>
                        Steps(run.Time, paired.EpochS)
                            .Select(time => new ErrorSample(time, IsWrong(run) ? 1 : 0)
                            {
                                Stratum = IsNamed(run.Reference) || (paired.Whole.Labels.Count == 2 && run.Reference == Stage.Wake) ? 1 : 0,
                            })
                    )
                    .Where(sample => score.Window.Contains(sample.Time.MiddleS))
                : []
        );
    }

    private static ErrorSamples OfVital(Vital vital, string figure, bool isOfGaps, Assessment failed)
    {
        (string Noun, Func<double, double> Cost) error = figure switch
        {
            "bias" when failed.Value < 0 => ("error that is too low", error => Math.Max(0, -error)),
            "bias" => ("error that is too high", error => Math.Max(0, error)),
            "gross_per_hour" => ("gross errors", error => Math.Abs(error) > vital.GrossError ? 1 : 0),
            "max_error" or "p99_error" when failed.Gate.Max is { } limit => (
                "error beyond the limit",
                error => Math.Max(0, Math.Abs(error) - limit)
            ),
            "mae" => ("error", Math.Abs),
            _ => ("squared error", error => error * error),
        };
        return new(isOfGaps ? "rows with no value" : error.Noun, score =>
            (score.Body?.Vitals[vital].Rows(score.Window) ?? [])
                .Where(row => isOfGaps || row.IsScored)
                .Select(row => At(row.TimeS, isOfGaps ? (row.IsScored ? 0 : 1) : error.Cost(row.Error)))
        );
    }

    private static ErrorSamples OfBeats(string figure, bool isOfGaps)
    {
        (string Noun, Func<BeatCounts, (double Wrong, double Of)> Read) error = figure switch
        {
            _ when isOfGaps => ("beat intervals not given", bin => (bin.ReferenceIntervals - bin.CoveredIntervals, bin.ReferenceIntervals)),
            "interval_error" => ("error", bin => (bin.RelativeErrorSum, bin.Intervals)),
            "precision" => ("false beats", bin => (bin.Beats.Predicted - bin.Beats.Matched, bin.Beats.Predicted)),
            _ => ("missed and false beats", bin => (1 - bin.Beats.F1 ?? 0, bin.Beats.F1 is null ? 0 : 1)),
        };
        return new(error.Noun, score =>
            (score.Body?.Beats?.Bins(score.Window) ?? [])
                .Select(bin => (bin.MiddleS, Read: error.Read(bin.Counts)))
                .Where(bin => bin.Read.Of > 0)
                .Select(bin => At(bin.MiddleS, Math.Max(0, bin.Read.Wrong / bin.Read.Of)))
        );
    }

    private static ErrorSamples OfPostures(bool isOfGaps) =>
        new(isOfGaps ? "time with no posture" : "time in a wrong posture", score =>
            (score.Body?.Postures?.Runs ?? [])
                .Where(run => isOfGaps || run.Predicted is not null)
                .SelectMany(run =>
                    Steps(run.Time, StepS)
                        .Select(time => new ErrorSample(time, (isOfGaps ? run.Predicted is null : run.Predicted != run.Reference) ? 1 : 0))
                )
                .Where(sample => score.Window.Contains(sample.Time.MiddleS))
        );

    private static ErrorSamples OfMinutes(string figure, bool isOfGaps)
    {
        bool Counts(MinuteCall minute) =>
            isOfGaps || (minute.Call is not null && (figure == "minute_accuracy" || minute.IsApneic != (figure == "specificity")));
        bool IsWrong(MinuteCall minute) => isOfGaps ? minute.Call is null : minute.Call != minute.IsApneic;
        return new(isOfGaps ? "minutes with no call" : "wrong minutes", score =>
            (score.Body?.Minutes?.Minutes(score.Window) ?? [])
                .Where(Counts)
                .Select(minute => At(minute.TimeS, IsWrong(minute) ? 1 : 0, MinuteScore.MinuteS))
        );
    }

    private static ErrorSamples OfEvents(IReadOnlyList<EventKind> kinds, string figure)
    {
        IEnumerable<EventScore> Scores(RecordingScore score) =>
            kinds.Select(kind => score.Body?.Events.GetValueOrDefault(kind)).OfType<EventScore>();
        IEnumerable<EventPair> Pairs(RecordingScore score) =>
            Scores(score).SelectMany(events => events.Pairs(score.Window)).OrderBy(pair => pair.TimeS);

        // Each kind is a stratum: bed exits come in wake, wherever a bug is.
        ErrorSamples Over(string noun, Func<EventPair, bool> counts, Func<EventPair, double> cost) =>
            new(noun, score =>
                from kind in kinds.Index()
                from pair in score.Body?.Events.GetValueOrDefault(kind.Item)?.Pairs(score.Window) ?? []
                where counts(pair)
                orderby pair.TimeS
                select new ErrorSample(pair.Reference ?? pair.Claim!.Value.Time, cost(pair)) { Stratum = kind.Index }
            );
        ErrorSamples OfFound(Func<Interval, double> readS) =>
            Over("error", pair => pair.IsMatched, pair => Math.Abs(readS(pair.Claim!.Value.Time) - readS(pair.Reference!.Value)));

        // Any moment on the bed is a chance for a false event. Many are true ones that were split, misplaced or misnamed, so true events of
        // each kind and length are strata.
        IEnumerable<ErrorSample> False(RecordingScore score)
        {
            double[] falseS = [.. Pairs(score).Where(pair => pair.Reference is null).Select(pair => pair.TimeS)];
            List<TimeSet> strata =
            [
                .. from events in Scores(score)
                from shortestS in EventLengthsS
                let truth = events.Pairs(score.Window).Select(pair => pair.Reference).OfType<Interval>()
                select new TimeSet(truth.Where(time => time.DurationS >= shortestS).Select(time => time.Widen(NearS))),
            ];
            return (Scores(score).FirstOrDefault()?.OnBed.And(score.Window).Spans ?? [])
                .SelectMany(span => Steps(span, StepS))
                .Select(time => new ErrorSample(time, falseS.Within(time, timeS => timeS).Count())
                {
                    Stratum = strata.FindLastIndex(near => near.Contains(time.MiddleS)),
                });
        }

        return figure switch
        {
            "false_per_hour" or "precision" => new("false events", False),
            "onset_error" => OfFound(time => time.StartS),
            "duration_error" => OfFound(time => time.DurationS),
            "f1" => Over("missed and false events", _ => true, pair => pair.IsMatched ? 0 : 1),
            "confident_sensitivity" => Over(
                "missed and doubted events",
                pair => pair.Reference is not null,
                pair => pair.Claim?.IsConfident == true ? 0 : 1
            ),
            _ => Over("missed events", pair => pair.Reference is not null, pair => pair.IsMatched ? 0 : 1),
        };
    }
}
