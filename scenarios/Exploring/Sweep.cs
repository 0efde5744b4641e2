using System.Globalization;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Reports;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Outside;

namespace SleepBench.Scenarios.Exploring;

/// <summary>
/// Runs one scenario over a grid of its keys. The seed stays, so every point has the same people and the same draws of each fault.
/// </summary>
internal sealed class Sweep(Scenario scenario, IReadOnlyList<SweepAxis> axes, RunOptions options, CancellationToken cancellation)
{
    public const int MaxPoints = 1000;

    private readonly Dictionary<string, ScenarioResult> known = [];
    private readonly List<SweepPoint> tried = [];

    /// <summary>How often the step around a breaking point is halved.</summary>
    public int Halvings { get; init; } = 4;

    /// <summary>Reads <c>KEY=A,B,C</c>, or <c>KEY=FROM..TO:COUNT</c>.</summary>
    public static SweepAxis ParseAxis(string text)
    {
        var error = new InputException(
            $"--vary: found {Words.Quote(text)}, expected KEY=A,B,C, "
                + "or KEY=FROM..TO:COUNT with plain numbers and a count from 2 to 1000, such as faults.noise.sd=0..0.1:6"
        );
        if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [[_, ..] key, var list])
        {
            throw error;
        }

        string[] values = list.Split(',', StringSplitOptions.TrimEntries);
        if (list.Split("..") is [var from, var rest])
        {
            values =
                rest.Split(':') is [var to, var many]
                && Number(from) is { } first
                && Number(to) is { } last
                && int.TryParse(many, CultureInfo.InvariantCulture, out int count)
                && count is >= 2 and <= MaxPoints
                    ? [.. Enumerable.Range(0, count).Select(step => Text(Linear.Between(first, last, step / (count - 1.0))))]
                    : throw error;
        }

        return values.Contains("") || values.Distinct().Count() < values.Length
            ? throw error
            : new SweepAxis(
                key,
                values,
                values.All(value => Number(value) is not null) ? [.. values.Select(value => Number(value)!.Value)] : null
            );
    }

    public SweepResult Run()
    {
        if (
            axes.Aggregate(1.0, (count, axis) => count * axis.Values.Count) > MaxPoints
            || axes.DistinctBy(axis => Words.Key(axis.Key)).Count() < axes.Count
            || scenario.Settings.Detectors.Count + scenario.Settings.Recordings.Count == 0
        )
        {
            throw new InputException(Invariant($"a sweep needs a detector, each key once, and at most {MaxPoints} points"));
        }

        if (
            axes.FirstOrDefault(axis =>
                Words.Key(axis.Key.Split('.')[0]) is var key && (key is "gates" or "name" || (key == "seed" && options.Seed is not null))
            ) is
            { } fixedAxis
        )
        {
            throw new InputException(
                $"--vary: {Words.Quote(fixedAxis.Key)} cannot vary; the name and the gates stay, and so does the seed once --seed is given"
            );
        }

        var others = axes.Skip(1)
            .Aggregate(
                (IEnumerable<string[]>)
                    [
                        [],
                    ],
                (sofar, axis) => sofar.SelectMany(values => axis.Values.Select(value => (string[])[.. values, value]))
            )
            .ToList();
        List<string[]> grid = [.. others.SelectMany(rest => axes[0].Values.Select(value => (string[])[value, .. rest]))];
        new IdleAxes(scenario, axes, options.Seed, cancellation).Refuse(grid);
        var results = Results(grid);
        return new SweepResult(
            scenario.Name,
            axes,
            [.. grid.Zip(results, (values, result) => new SweepPoint(values, result))],
            results.Exists(result => result.Verdict == Verdict.Error)
                ? []
                : [.. others.SelectMany(rest => results[0].Gates.Select((_, gate) => Break(rest, gate)))]
        )
        {
            Refinements = [.. tried.Skip(grid.Count)],
        };
    }

    private static double? Number(string text) => Numbers.TryParsePlain(text, out double value) && Math.Abs(value) < 1e20 ? value : null;

    private static string Text(double value) =>
        Invariant($"{(decimal)double.Parse(Invariant($"{value:G6}"), CultureInfo.InvariantCulture)}");

    private string Name(string[] values) => string.Join(", ", axes.Zip(values, (axis, value) => $"{axis.Key}={value}"));

    private List<ScenarioResult> Results(List<string[]> points)
    {
        var unknown = points.FindAll(values => !known.ContainsKey(Name(values)));
        var fresh = unknown.ConvertAll(values =>
        {
            try
            {
                return scenario.Edited(yaml =>
                {
                    axes.Zip(values).ToList().ForEach(one => yaml.Set(one.First.Key, one.Second));
                    yaml.Put("name", Name(values));
                });
            }
            catch (InputException error)
            {
                throw new InputException($"with {Words.Printable(Name(values))}: {error.Message}");
            }
        });
        foreach (var result in fresh.Count > 0 ? ScenarioRunner.Run(fresh, options, cancellation).Scenarios : [])
        {
            known[result.Name] = result;
        }

        tried.AddRange(unknown.Select(values => new SweepPoint(values, known[Name(values)])));
        return points.ConvertAll(values => known[Name(values)]);
    }

    private BreakingPoint Break(string[] rest, int gate)
    {
        GateResult At(string value) =>
            Results([
                [value, .. rest],
            ])[0]
                is { Verdict: not Verdict.Error } result
                ? result.Gates[gate]
                : throw new DetectorException(known[Name([value, .. rest])].Problems.First());
        var values = axes[0].Values;
        string? pass = values.TakeWhile(value => At(value).Passed).LastOrDefault();
        string? fail = values.FirstOrDefault(value => !At(value).Passed);
        try
        {
            for (int step = 0; step < Halvings && pass is not null && fail is not null && axes[0].Numbers is not null; step++)
            {
                string middle = Text((Number(pass)!.Value + Number(fail)!.Value) / 2);
                (pass, fail) = At(middle).Passed ? (middle, fail) : (pass, middle);
            }
        }
        catch (InputException)
        {
            // The key takes only whole numbers, and there is no finer answer.
        }

        var first = At(values[0]);
        return new BreakingPoint(first.Label, rest, pass, fail);
    }
}
