using SleepBench.Engine;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Detectors;
using SleepBench.Scenarios.Settings;

namespace SleepBench.Scenarios.Files;

/// <summary>
/// Builds a built-in detector from its name and <c>key=value</c> pairs, by the same rules as a scenario's <c>options</c>.
/// </summary>
internal static class DetectorOptions
{
    public static DetectorEntry Parse(string name, params IEnumerable<string> pairs)
    {
        var kind = DetectorCatalog.Find(name)
            ?? throw new InputException(Words.Unknown("detector", name, DetectorCatalog.All.Select(known => known.Name)));
        var detector = kind.Defaults with { };
        var keys = SettingKey.Of(detector.GetType());
        foreach (string pair in pairs)
        {
            if (pair.Split('=', 2, StringSplitOptions.TrimEntries) is not [var written, var value])
            {
                throw new InputException($"found the option {Words.Quote(pair)}, expected key=value");
            }

            var key = keys.Find(known => Words.Key(known.Name) == Words.Key(written))
                ?? throw new InputException(Words.Unknown($"{kind.Name} option", written, keys.Select(known => known.Name)));
            try
            {
                key.Property.SetValue(detector, ScalarParser.Parse(value, key.ValueType, key.Rules));
            }
            catch (InputException error)
            {
                throw new InputException($"{key.Name}: {error.Message}");
            }
        }

        return DetectorEntry.BuiltIn(kind.Name, kind, detector.Prepare(""));
    }
}
