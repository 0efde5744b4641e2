using System.Collections;
using System.Globalization;
using System.Reflection;
using System.Text.Json;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Settings;

/// <summary>A property that users can set, and the key under which they do.</summary>
internal sealed record SettingKey(string Name, PropertyInfo Property, SettingAttribute Rules)
{
    public Type ValueType => Nullable.GetUnderlyingType(Property.PropertyType) ?? Property.PropertyType;

    public static List<SettingKey> Of(Type type) =>
        [
            .. type.GetProperties()
                .Where(property => property.IsDefined(typeof(SettingAttribute)))
                .OrderBy(property => property.DeclaringType != type)
                .ThenBy(property => property.MetadataToken)
                .Select(property => new SettingKey(
                    JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name),
                    property,
                    property.GetCustomAttribute<SettingAttribute>()!
                )),
        ];

    public static Type? ItemTypeOf(Type type) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyList<>) ? type.GenericTypeArguments[0] : null;

    public static OrderedDictionary<string, object?> ValuesOf(object settings) =>
        new(Of(settings.GetType()).Select(key => KeyValuePair.Create(key.Name, key.Spell(settings))));

    /// <summary>The value as a scenario would write it; null if it is unset or has keys of its own.</summary>
    public object? Spell(object settings) => Spelling(Property.GetValue(settings));

    private static object? Spelling(object? value) =>
        value switch
        {
            Enum word => Words.Of(word),
            SensorKind sensor => sensor.Name,
            TimeSpan duration => Durations.Format(duration.TotalSeconds),
            Timestamp time => time.Local.ToString("yyyy-MM-ddTHH:mm:ss", CultureInfo.InvariantCulture),
            bool or int or long or double or string => value,
            IEnumerable items => items.Cast<object>().Select(Spelling).ToList(),
            _ => null,
        };
}
