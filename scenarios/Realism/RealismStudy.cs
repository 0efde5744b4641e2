using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Realism;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Running;
using SleepBench.Scenarios.Settings;

namespace SleepBench.Scenarios.Realism;

/// <summary>Sets a scenario's output beside real recordings, and can move chosen keys until the two are closer.</summary>
internal sealed class RealismStudy(
    Scenario scenario,
    IReadOnlyList<(Layer Layer, List<Sample> Real)> layers,
    RunOptions options,
    Action<string> warn,
    CancellationToken cancellation
)
{
    private const int MaxStepsAtOneSize = 4;
    private static readonly double[] StepFactors = [1.4, 1.18, 1.08];

    private readonly List<SimulatedSubject> subjects =
        scenario.Settings.Recordings.Count == 0
            ? [.. SimulatedSubjects.Of(scenario, warn, cancellation)]
            : throw new InputException(scenario.Target, "lists recordings, so there is no simulation to compare");

    public long Seed => options.Seed ?? scenario.Settings.Seed;

    public List<LayerComparison> Compare(IReadOnlyDictionary<string, double> values)
    {
        var settings = values.Aggregate(scenario.Settings, (changed, value) =>
            (ScenarioSettings)With(changed, value.Key.Split('.'), value.Value)
        );
        var changedRoles = subjects.ConvertAll(subject =>
            subject with
            {
                Plan = subject.Plan with { Sleeper = settings.Sleeper, Bed = settings.Bed, Environment = settings.Environment },
            }
        );
        return
        [
            .. layers.Select(layer => new LayerComparison(
                layer.Layer,
                layer.Real,
                SimulatedSamples.Of(layer.Layer, changedRoles, Seed, options.Jobs, cancellation) is [_, ..] simulated
                    ? simulated
                    : throw new InputException(
                        scenario.Target,
                        $"the simulation gives no {layer.Layer.Unit} for the {layer.Layer.Name} layer; make it longer"
                    )
            )),
        ];
    }

    /// <summary>
    /// A coordinate search from the scenario's values, in ever smaller ratios. Every trial uses the same seed, so the same command
    /// finds the same values.
    /// </summary>
    public OrderedDictionary<string, double> Fit(IEnumerable<string> paths, Action<string> report)
    {
        OrderedDictionary<string, double> values = new(paths.Distinct().Select(path => KeyValuePair.Create(path, Resolve(path).Value)));
        double Distance() => Compare(values).Average(layer => layer.Distance);
        double best = values.Count == 0 ? 0 : Distance();
        foreach (var (factor, path) in StepFactors.SelectMany(factor => values.Keys.Select(path => (factor, path))).ToList())
        {
            var rules = Resolve(path).Rules;
            bool Improves(double ratio)
            {
                double before = values[path];
                values[path] = Math.Clamp(ThreeDigits(before * ratio), rules.Min, rules.Max);
                (best, values[path]) =
                    values[path] != before && Distance() is var distance && distance < best ? (distance, values[path]) : (best, before);
                return values[path] != before;
            }

            int Walk(double ratio) => Enumerable.Range(0, MaxStepsAtOneSize).TakeWhile(_ => Improves(ratio)).Count();
            if (Walk(factor) > 0 || Walk(1 / factor) > 0)
            {
                report(Invariant($"{path}: {values[path]} (distance {best:F3})"));
            }
        }

        return values;
    }

    private static double ThreeDigits(double value) =>
        double.Parse(Invariant($"{value:G3}"), System.Globalization.CultureInfo.InvariantCulture);

    private static SettingKey KeyOf(object settings, string name)
    {
        var keys = SettingKey.Of(settings.GetType());
        return keys.Find(key => key.Name == name)
            ?? throw new InputException("--fit: " + Words.Unknown("key", name, keys.Select(key => key.Name)));
    }

    private static object With(object settings, string[] path, double value)
    {
        var property = KeyOf(settings, path[0]).Property;
        object copy = settings.GetType().GetMethod("<Clone>$")!.Invoke(settings, null)!;
        property.SetValue(copy, path.Length == 1 ? value : With(property.GetValue(settings)!, path[1..], value));
        return copy;
    }

    private (double Value, SettingAttribute Rules) Resolve(string path)
    {
        object? value = path.Split('.')[0] is "sleeper" or "bed" or "environment" ? scenario.Settings : null;
        SettingKey? key = null;
        foreach (string name in path.Split('.'))
        {
            key = value is null ? null : KeyOf(value, name);
            value = key?.Property.GetValue(value);
        }

        return value is double number and not 0
            ? (number, key!.Rules)
            : throw new InputException(
                $"--fit: {Words.Quote(path)} must be a number under sleeper, bed or environment that is set, and not 0, "
                    + "such as sleeper.stage_model.deep_min"
            );
    }
}
