using System.Collections;
using SleepBench.Recordings.Formats;
using SleepBench.Scenarios.Settings;
using SleepBench.Simulator.Faults;

namespace SleepBench.Scenarios.Files;

/// <summary>Lists settings with their defaults and ranges, for <c>list</c> and the reference page.</summary>
internal static class KeyReference
{
    public static string[] Columns => ["key", "default", "values", "meaning"];

    /// <summary>Every key under some settings, by its path. A partner repeats the sleeper's, so those are listed once.</summary>
    public static IEnumerable<string[]> Rows(object defaults, string prefix = "")
    {
        foreach (var key in SettingKey.Of(defaults.GetType()))
        {
            var type = SettingKey.ItemTypeOf(key.ValueType) ?? key.ValueType;
            string spelled = key.Spell(defaults) switch
            {
                IList items => string.Join(", ", items.Cast<object>()),
                bool on => on ? "true" : "false",
                var value => Invariant($"{value}"),
            };
            yield return [prefix + key.Name, key.Rules.Required ? "required" : spelled, Values(type, key), key.Rules.Description];
            object? section =
                type == key.ValueType
                    ? key.Property.GetValue(defaults)
                        ?? (type == typeof(MitigationSettings) ? Activator.CreateInstance(type) : null)
                : type.IsAbstract || SettingKey.Of(type).Count == 0 ? null
                : Activator.CreateInstance(type);
            foreach (string[] row in section is null ? [] : Rows(section, $"{prefix}{key.Name}."))
            {
                yield return row;
            }
        }
    }

    /// <summary>The keys that all faults share, then each type's own.</summary>
    public static IEnumerable<string[]> FaultRows()
    {
        var shared = SettingKey.Of(typeof(Fault)).ConvertAll(key => key.Name);
        return Rows(new NoiseFault())
            .Where(row => shared.Contains(row[0]))
            .Concat(
                Fault.Types.Values.SelectMany(fault =>
                    Rows(fault)
                        .Where(row => !shared.Contains(row[0]) && row[0] is not ("sensor" or "channel" or "side"))
                        .Select(row => (string[])[$"{fault.Type}: {row[0]}", .. row[1..]])
                )
            );
    }

    private static string Values(Type type, SettingKey key) =>
        Choices.Exist(type) ? string.Join(", ", Choices.WordsOf(type))
        : type == typeof(EventLabels) ? string.Join(", ", EventLabels.Targets)
        : !double.IsFinite(key.Rules.Min) ? ""
        : type == typeof(TimeSpan) ? $"{Durations.Format(key.Rules.Min)} to {Durations.Format(key.Rules.Max)}"
        : Invariant($"{key.Rules.Min:G8} to {key.Rules.Max:G8}");
}
