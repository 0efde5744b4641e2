using SleepBench.Recordings.Settings;
using SleepBench.Reports.Explaining;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Metrics;

namespace SleepBench.Reports.Html;

/// <summary>The report's table of people, and the reasons that lead from its verdict to their nights.</summary>
internal static class PeopleSection
{
    private const int MaxColumns = 6;
    private const int MaxNightsOfAPerson = 10;
    private const double LeastMarginS = 15;

    /// <summary>Null for a scenario with no detector.</summary>
    /// <param name="scenario">What is reported.</param>
    /// <param name="links">Its rows and pages.</param>
    /// <param name="headlines">The metrics to show if there are no gates.</param>
    public static object? Table(ScenarioResult scenario, NightLinks links, IReadOnlyList<Metric> headlines)
    {
        if (scenario.Detectors.Count == 0)
        {
            return null;
        }

        var columns = Columns(scenario, headlines).Take(MaxColumns).ToList();
        var failures = scenario.Gates.SelectMany(gate => gate.BySubject).Where(one => one.Fails).ToLookup(one => one.Subject);
        var groups = scenario.Detectors[0].Scores.Where(score => score.Group.Length > 0).ToLookup(score => score.Subject, one => one.Group);
        object Row(string subject) =>
            new
            {
                Id = Invariant($"{links.Table}{links.RowOf(subject)}"),
                Subject = subject,
                Group = string.Join(", ", groups[subject].Distinct()),
                Failures = failures[subject].Count(),
                Cells = columns.ConvertAll(column =>
                    column.Values.TryGetValue(subject, out var own)
                        ? new { Text = column.Metric.Format(own.Value), own.Fails }
                        : new { Text = "", Fails = false }
                ),
                Nights = links
                    .NightsOf[subject]
                    .Select(night => new { Name = night, Page = links.PageOf(night) })
                    .OrderBy(night => night.Page is null)
                    .Take(MaxNightsOfAPerson)
                    .ToList(),
                MoreNights = links.NightsOf[subject].Count() - MaxNightsOfAPerson,
            };
        return new
        {
            Id = links.Table,
            Count = Words.Count(scenario.Subjects, "subject")
                + (links.People.Count < scenario.Subjects ? Invariant($", of whom {links.People.Count:N0} are listed") : ""),
            IsOpen = failures.Count > 0,
            HasGates = scenario.Gates.Count > 0,
            HasGroups = groups.Count > 0,
            Columns = columns.ConvertAll(column => new
            {
                column.Detector,
                Title = column.Metric.TitleWithUnit,
                column.Scope,
            }),
            Rows = links.People.Select(Row).ToList(),
        };
    }

    /// <summary>Everything that keeps a scenario from passing. A failed gate leads to its episodes, or its worst nights.</summary>
    public static List<object> Problems(ScenarioResult scenario, NightLinks links)
    {
        var failed = scenario.Gates.Index().Where(gate => gate.Item.Fails).ToList();
        return
        [
            .. scenario.Problems.SkipLast(failed.Count).Select(text => new { Text = text }),
            .. failed.Select(gate => new { Text = gate.Item.Explained, Leads = Leads(gate.Item, gate.Index, links) }),
        ];
    }

    private static List<object> Leads(GateResult gate, int place, NightLinks links)
    {
        string errors = $"errors={NightLinks.KeyOfGate(place)}";
        object Lead(Episode episode)
        {
            var view = episode.Time.Widen(Math.Max(LeastMarginS, episode.Time.DurationS / 4));
            string words = episode.Words.Length > 0 ? $", {episode.Words}" : "";
            return new
            {
                Where = $"{episode.Score.Night} at {Whereabouts.Clock(episode.Time.StartS)}",
                Page = links.PageOf(episode.Score.Night, view, episode.Peak.MiddleS) is { } page ? $"{page}&{errors}" : null,
                Words = Invariant($"for {Length(episode.Time.DurationS)}: {100 * episode.Share:0.#}% of the ")
                    + $"{(episode.IsOfExcess ? "excess " : "")}error{words}",
            };
        }

        return gate.Episodes.Value is [_, ..] episodes
            ? [.. episodes.Take(Episode.MostListed).Select(Lead)]
            :
            [
                .. gate
                    .BySubject.Where(one => one.Fails)
                    .SelectMany(one => links.NightsOf[one.Subject])
                    .Where(night => links.PageOf(night) is not null)
                    .Take(Episode.MostListed)
                    .Select(night => new { Where = $"The night of {night}", Page = $"{links.PageOf(night)}#{errors}" }),
            ];
    }

    private static string Length(double lengthS) => lengthS < 120 ? Invariant($"{lengthS:0.#} s") : Invariant($"{lengthS / 60:0} min");

    private static IEnumerable<Column> Columns(ScenarioResult scenario, IReadOnlyList<Metric> headlines) =>
        scenario.Gates.Any(gate => gate.BySubject.Count > 0)
            ? scenario
                .Gates.Where(gate => gate.BySubject.Count > 0 && MetricCatalog.Find(gate.Metric)!.IsOfEachPerson)
                .OrderBy(gate => gate.Passed)
                .DistinctBy(gate => (gate.Detector, gate.Metric, gate.Scope))
                .Select(gate => new Column(
                    gate.Detector,
                    MetricCatalog.Find(gate.Metric)!,
                    gate.Scope,
                    gate.BySubject.ToDictionary(one => one.Subject, one => (one.Value, one.Fails))
                ))
            : from metric in headlines
              from detector in scenario.Detectors
              let people = detector.Metrics.GetValueOrDefault(metric.Name)?.BySubject
              where people is [_, ..]
              select new Column(detector.Name, metric, null, people.ToDictionary(one => one.Subject, one => (one.Reading.Value, false)));

    private sealed record Column(string Detector, Metric Metric, string? Scope, Dictionary<string, (double? Value, bool Fails)> Values);
}
