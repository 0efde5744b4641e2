using SleepBench.Recordings;
using SleepBench.Reports.Explaining;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Metrics;

namespace SleepBench.Reports.Viewer;

/// <summary>A place on the page that "next" and "previous" go to.</summary>
internal sealed record Stop(double FromS, double ToS, double PeakS, string Words);

/// <summary>One night's errors by one measure, the costliest first.</summary>
/// <param name="Key">What names it in the page's address.</param>
/// <param name="Title">In the menu.</param>
/// <param name="Topic">Of the tracks that show them.</param>
/// <param name="Figure">The night's own figure, in a sentence.</param>
/// <param name="Failed">Whether it is a gate that failed in the run.</param>
/// <param name="Stops">None for a figure that has no moments.</param>
internal sealed record ErrorList(string Key, string Title, string Topic, string Figure, bool Failed, IReadOnlyList<Stop> Stops)
{
    private const int MostChanges = 200;
    private const double ChangesJoinS = 60;

    // So that a night with few gates, or none, still has errors of each kind to step through.
    private static readonly string[] UsualMetrics =
    [
        "sleep_wake.accuracy",
        "stages.accuracy",
        "heart_rate.mae",
        "breathing_rate.mae",
        "apnea.f1",
        "posture.accuracy",
    ];

    /// <summary>The failed gates come first, and of those the ones that this night would fail alone.</summary>
    public static List<ErrorList> Of(ShownNight night)
    {
        var gates = night
            .Gates.Select((one, place) => Of(night, Html.NightLinks.KeyOfGate(place), one.Gate, one.Failed))
            .Where(one => one.List is not null)
            .OrderBy(one => (!one.List!.Failed, one.Passes))
            .Select(one => one.List!)
            .ToList();
        var usual = night.Answers.SelectMany(
            (answer, place) =>
                UsualMetrics
                    .Where(metric => !night.Gates.Any(one => one.Gate.Detector == answer.Name && one.Gate.Metric == metric))
                    .Select(metric => new Gate
                    {
                        Detector = answer.Name,
                        Metric = metric,
                        MinCoverage = 0,
                    })
                    .Select(gate => Of(night, Invariant($"{place + 1}.{gate.Metric}"), gate, failed: false).List)
        );
        return
        [
            .. gates.Where(list => list.Failed),
            .. night.Answers.Select(ChangesOf).OfType<ErrorList>(),
            .. gates.Where(list => !list.Failed),
            .. usual.OfType<ErrorList>(),
        ];
    }

    private static (ErrorList? List, bool Passes) Of(ShownNight night, string key, Gate gate, bool failed)
    {
        var metric = MetricCatalog.Find(gate.Metric)!;
        bool isAGate = (gate.Min ?? gate.Max) is not null;
        if (
            night.Answers.FirstOrDefault(answer => answer.Name == gate.Detector)?.Score is not { } score
            || !metric.IsOfEachPerson
            || new Judgement(gate with { On = GateStatistic.Worst }, [score]).Deciding is not { } slice
            || (!isAGate && slice.Value is null)
        )
        {
            return default;
        }

        string scope = string.Concat(new[] { slice.Slice, gate.Where?.ToString() }.OfType<string>().Select(part => " " + part));
        string value = slice.Value is null ? "undefined" : metric.WithUnit(metric.Format(slice.Value));
        string limits = (gate.Min, gate.Max) switch
        {
            ({ } min, { } max) => Invariant($" The gate needs {min} to {max}."),
            ({ } min, null) => Invariant($" The gate needs at least {min}."),
            (null, { } max) => Invariant($" The gate needs at most {max}."),
            _ => "",
        };
        string coverage = slice.IsCovered ? "" : $", with only {Scoring.Coverage.Percent(slice.Coverage ?? 0)} scored";
        Stop StopOf(Episode episode) =>
            new(
                episode.Time.StartS,
                episode.Time.EndS,
                episode.Peak.MiddleS,
                Invariant($"{100 * episode.Share:0}% of the night's error") + (episode.Words.Length > 0 ? $", {episode.Words}" : "")
            );
        string kind =
            failed ? "Failed gate: "
            : isAGate ? "Gate: "
            : "";
        var list = new ErrorList(
            key,
            $"{kind}{gate.Detector} {gate.Metric}{(gate.Scope is { } own ? $", {own}" : "")}",
            FindingTracks.TopicOf(metric),
            $"{metric.Title}{scope} is {value} on this night{coverage}.{limits}",
            failed,
            Episode.Of(slice).ConvertAll(StopOf)
        );
        return (list, slice.Passes);
    }

    private static ErrorList? ChangesOf(ShownAnswer answer, int place)
    {
        if (answer.Baseline is null)
        {
            return null;
        }

        var changes = BaselineChanges.Of(answer);
        var spells = changes.SelectMany(change =>
            SleepPeriods
                .Join(change.Times.OrderBy(time => time.StartS), ChangesJoinS)
                .Select(time => new Stop(time.StartS, time.EndS, time.MiddleS, $"{change.What} changed"))
        );
        return new ErrorList(
            Invariant($"{place + 1}.changes"),
            $"Changes: {answer.Name} against the baseline",
            FindingTracks.Changes,
            changes.Count == 0
                ? "Its stages, vitals, events and postures are those of the baseline."
                : $"Changed since the baseline: {string.Join(", ", changes.Select(change => change.What))}.",
            Failed: false,
            [.. spells.OrderByDescending(stop => stop.ToS - stop.FromS).Take(MostChanges)]
        );
    }
}
