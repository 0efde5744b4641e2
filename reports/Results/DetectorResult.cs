using SleepBench.Recordings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;
using SleepBench.Reports.Study;

namespace SleepBench.Reports;

/// <summary>Which algorithm a detector is, down to its options, since one name can cover several.</summary>
internal sealed record DetectorIdentity(string Name, string Type, string Description, IReadOnlyDictionary<string, object?> Options);

/// <summary>How one detector did in one scenario.</summary>
public sealed class DetectorResult
{
    private static readonly string[] OfGroups = ["events.ap", "tst.bias", "tst.mae", "apnea.minute_sensitivity", "index.bias"];

    internal DetectorResult(
        DetectorIdentity identity,
        IReadOnlyList<RecordingScore> scores,
        string? error,
        AnalysisOptions? study = null,
        IReadOnlyCollection<string>? gated = null
    )
    {
        // A detector that broke on some recordings gets no figures from the rest, which may be the easy ones.
        scores = error is null ? scores : [];
        Identity = identity;
        Scores = scores;
        Error = error;
        bool isBed = scores.Any(score => score.GaveBody);
        var subjects = scores.ToLookup(score => score.Subject);
        bool IsGated(Metric metric) => gated?.Contains(metric.Name) == true;
        bool screens =
            subjects.Count >= ScreeningResult.FewestPeople || MetricCatalog.All.Any(metric => metric.Cohort is not null && IsGated(metric));
        Screening = screens ? ScreeningResult.Of(scores) : null;

        // Few detectors give each figure of a night, and the rest would only list it as undefined.
        bool IsShown(Metric metric) =>
            IsGated(metric)
            || (
                metric.Figure is not { } figure
                    ? Gives(EpochMetrics.OtherClassesOf(metric.Name))
                    : (screens || metric.Cohort is null)
                        && scores.Any(one => one.Body is { } body && figure.Read(body).Predicted is not null)
            );
        bool Gives(int? classes) => classes is null || scores.Any(score => score.EpochsIn(classes.Value)?.Whole.Epochs > 0);
        Metrics = new OrderedDictionary<string, MetricSummary>(
            MetricCatalog
                .All.Where(metric => (isBed || !metric.IsOfTheBody) && !metric.IsOfTheMachine && IsShown(metric))
                .Where(metric => metric.Needs is null || scores.Any(metric.Needs.Holds))
                .Select(metric => KeyValuePair.Create(metric.Name, new MetricSummary(metric, subjects)))
                .Where(entry =>
                    entry.Value is { Subjects: > 0 } own && (own.Metric.Needs is null || own.Mean is not null || IsGated(own.Metric))
                )
        );
        SleepWake = Pool(2, scores.Select(score => score.SleepWake));
        Stages = Pool(4, scores.Select(score => score.Stages));
        Events = new AveragePrecision(scores.SelectMany(score => score.Events), StepNumbers.KaggleTolerances);
        SleepMeasures = SleepMeasure.Agreement([.. scores.SelectMany(score => score.Nights.Select(night => (score.Subject, night)))]);
        Bed = isBed ? new BedResult(scores) : null;
        Milestones = !IsAScreener && (isBed || study is not null) ? Milestone.Of(Metrics, scores) : null;
        var sliced = Metrics.Where(metric => !IsAScreener || MetricCatalog.ScreeningHeadlines.Contains(metric.Key));
        Slices = Breakdown.Of(scores, sliced.ToDictionary());
        Analysis = study is null || IsAScreener ? null : StudyAnalysis.Of(scores, study);
        Groups = scores.Any(score => score.Group.Length > 0)
            ? [.. scores.GroupBy(score => score.Group).OrderBy(group => group.Key, StringComparer.Ordinal).Select(Group)]
            : null;
    }

    /// <summary>Its name in the scenario.</summary>
    public string Name => Identity.Name;

    /// <summary>Why it broke; null if it did not.</summary>
    public string? Error { get; }

    /// <summary>Each metric that the reference supports, by name, such as <c>sleep_wake.kappa</c>.</summary>
    public IReadOnlyDictionary<string, MetricSummary> Metrics { get; }

    /// <summary>The subjects whom one of its models learned from.</summary>
    internal IReadOnlyList<string> TrainingPeople =>
        [.. Scores.Where(score => score.IsOfTrainingPerson).Select(score => score.Subject).Distinct()];

    internal DetectorIdentity Identity { get; }

    /// <summary>For those of its metrics that have been checked on people. Null unless its evidence is simulated.</summary>
    internal OrderedDictionary<string, PeopleGap>? PeopleGaps { get; private set; }

    internal IReadOnlyList<RecordingScore> Scores { get; }

    internal ConfusionMatrix? SleepWake { get; }

    internal ConfusionMatrix? Stages { get; }

    internal AveragePrecision Events { get; }

    internal OrderedDictionary<string, BlandAltman> SleepMeasures { get; }

    /// <summary>Null unless it gives an index of apnea, on enough people or under a gate.</summary>
    internal ScreeningResult? Screening { get; }

    /// <summary>Null unless it is a bed detector.</summary>
    internal BedResult? Bed { get; }

    /// <summary>Null for a wrist detector in simulation, which could meet none in full.</summary>
    internal IReadOnlyList<Milestone>? Milestones { get; }

    /// <summary>Only for real recordings.</summary>
    internal StudyAnalysis? Analysis { get; }

    internal IReadOnlyList<GroupResult>? Groups { get; }

    internal IReadOnlyList<Breakdown> Slices { get; }

    /// <summary>Whether it tells of breathing alone, so that stages and vitals would make a poor summary.</summary>
    internal bool IsAScreener =>
        Bed is { Vitals.Count: 0 } && SleepWake is null && (Metrics.ContainsKey("index.mae") || Metrics.ContainsKey("odi3.mae"));

    /// <summary>A subject's figures on a live detector's first answers, where they differ from the final; null if none does.</summary>
    internal OrderedDictionary<string, double?>? OfFirstAnswers(IReadOnlyList<RecordingScore> nights)
    {
        if (!nights.All(score => score.Live is not null))
        {
            return null;
        }

        List<RecordingScore> first = [.. nights.Select(score => score.OfFirstAnswers())];
        OrderedDictionary<string, double?> changed = new(
            from metric in Metrics.Values.Select(summary => summary.Metric)
            where metric.IsOfEachPerson
            let value = metric.Measure(first)?.Value
            where value != metric.Measure(nights)?.Value
            select KeyValuePair.Create(metric.Name, value)
        );
        return changed.Count > 0 ? changed : null;
    }

    private GroupResult Group(IGrouping<string, RecordingScore> scores)
    {
        var subjects = scores.ToLookup(score => score.Subject);
        return new GroupResult(
            scores.Key.Length > 0 ? scores.Key : "no group",
            subjects.Count,
            scores.Sum(score => score.NightCount),
            new OrderedDictionary<string, MetricSummary>(
                Metrics
                    .Where(metric =>
                        metric.Value.Mean is not null && (Milestone.Metrics.Contains(metric.Key) || OfGroups.Contains(metric.Key))
                    )
                    .Select(metric => KeyValuePair.Create(metric.Key, new MetricSummary(metric.Value.Metric, subjects)))
                    .Where(metric => metric.Value.Subjects > 0)
            )
        );
    }

    internal DetectorResult WithGaps(int edition, string? sensor)
    {
        PeopleGaps = new(PeopleGap.For(edition, sensor, Identity.Type).Where(gap => Metrics.ContainsKey(gap.Key)));
        return this;
    }

    private static ConfusionMatrix? Pool(int classes, IEnumerable<ConfusionMatrix?> matrices) =>
        ConfusionMatrix.Sum(classes, matrices.OfType<ConfusionMatrix>()) is { Epochs: > 0 } pooled ? pooled : null;
}
