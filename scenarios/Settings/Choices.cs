using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Settings;

/// <summary>The settings whose value is one word of a fixed list: the enums, and the kinds of sensor.</summary>
internal static class Choices
{
    public static bool Exist(Type type) => type.IsEnum || type == typeof(SensorKind);

    public static IEnumerable<string> WordsOf(Type type) => Of(type).Select(choice => choice.Word);

    public static object Parse(string text, Type type) =>
        Of(type).FirstOrDefault(choice => Words.Key(choice.Word) == Words.Key(text)).Value
        ?? throw new InputException(Words.Unknown("value", text, WordsOf(type)));

    private static IEnumerable<(string Word, object Value)> Of(Type type) =>
        type == typeof(SensorKind)
            ? SensorKind.All.Select(kind => (kind.Name, (object)kind))
            : Enum.GetValues(type).Cast<Enum>().Select(value => (Words.Of(value), (object)value));
}
