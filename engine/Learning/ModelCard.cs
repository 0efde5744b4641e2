using System.Text.Json;
using System.Text.Json.Serialization;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Learning;

internal enum FeatureSet
{
    Bed,
    Heart,
    Wrist,
    WristSteps,
    Table,
    Oxygen,
    OxygenBeats,
}

/// <summary>What a model may give, in the order of its output.</summary>
internal static class Outputs
{
    public static string[] Stages { get; } = ["wake", "light", "deep", "rem"];

    public static string[] Apnea { get; } = ["apnea"];

    public static string[] Sleep { get; } = ["asleep"];

    public static string[] SleepAndEvents { get; } = ["asleep", "onset", "wakeup"];

    public static string[][] Of(FeatureSet features) =>
        features switch
        {
            FeatureSet.Heart => [Stages, Apnea],
            FeatureSet.Oxygen or FeatureSet.OxygenBeats => [Apnea],
            FeatureSet.Wrist or FeatureSet.WristSteps => [Sleep, SleepAndEvents],
            _ => [Stages],
        };
}

internal sealed record TrainingSource(string Name, Evidence Evidence, string Credit);

/// <summary>Pooled figures on people whom the model had not seen, in which an abstention is a miss.</summary>
internal sealed record HeldOut(Evidence Evidence, string Split, int People, long Rows, OrderedDictionary<string, double?> Figures);

/// <summary>What must be known of an ONNX model to run it, and to judge its results.</summary>
internal sealed record ModelCard
{
    public const string FileName = "card.json";
    public const string Kind = "model-card";
    public const int Version = 1;
    private const int LongestWindow = 100_000;
    private const int MostFeatures = 20_000;
    private const int MostInputs = 20_000_000;

    public string Architecture { get; init; } = "";

    public FeatureSet? FeatureSet { get; init; }

    /// <summary>The model's inputs, in order.</summary>
    public IReadOnlyList<string> Features { get; init; } = [];

    /// <summary>
    /// Each feature's scale; it then gets z-scores within ±10, and 0 for unknown. Without it, the model gets values as they are.
    /// </summary>
    public IReadOnlyDictionary<string, FeatureScale>? Normalisation { get; init; }

    public IReadOnlyList<string> Outputs { get; init; } = [];

    /// <summary>The rows that it sees at once; null if it takes each row alone.</summary>
    public int? Window { get; init; }

    /// <summary>The rows of a window for each row of output.</summary>
    public int Stride { get; init; } = 1;

    /// <summary>The length of the rows that it was trained on.</summary>
    public double? StepS { get; init; }

    /// <summary>The SD of the bell that it learned around each onset and wakeup, which turns its curves into chances.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? EventSdS { get; init; }

    public string? Sha256 { get; init; }

    public string? Command { get; init; }

    public JsonElement? Parameters { get; init; }

    public IReadOnlyList<TrainingSource> Data { get; init; } = [];

    public IReadOnlyList<HeldOut> HeldOut { get; init; } = [];

    /// <summary>The largest difference in a probability that was seen between OnnxRuntime and the library that trained it.</summary>
    public double? ExportError { get; init; }

    /// <summary>Required, even if empty, so that nobody is scored on them unawares.</summary>
    public IReadOnlyList<TrainingPerson>? TrainingPeople { get; init; }

    [JsonExtensionData]
    public Dictionary<string, JsonElement>? OtherKeys { get; init; }

    public bool Gives(IEnumerable<string> outputs) => Outputs.SequenceEqual(outputs);

    /// <summary>Why it cannot be used; null if it can.</summary>
    public string? Problem() =>
        OtherKeys?.Keys.Except(["tool", "kind", "format_version"]).FirstOrDefault() is { } unknown
            ? Words.Unknown(
                "key",
                unknown,
                Recordings.Storage.Json.Options.GetTypeInfo(typeof(ModelCard))
                    .Properties.Where(key => key is { IsExtensionData: false, Get: not null })
                    .Select(key => key.Name)
            )
        : FeatureSet is not { } set || !Enum.IsDefined(set)
            ? $"found no feature_set, expected one of {string.Join(", ", Enum.GetValues<FeatureSet>().Select(one => Words.Of(one)))}"
        : Features is not [_, ..] || Features.Any(string.IsNullOrEmpty)
            ? "found no features, expected the names of the model's inputs in order"
        : Outputs is null || !Learning.Outputs.Of(set).Any(Gives)
            ? $"found other outputs than {string.Join(" or ", Learning.Outputs.Of(set).Select(names => $"[{string.Join(", ", names)}]"))}"
        : Normalisation is not null && Features.FirstOrDefault(name => !(Normalisation.GetValueOrDefault(name)?.Sd > 0)) is { } unscaled
            ? $"found no mean and positive sd for {Words.Quote(unscaled)} in the normalisation"
        : Window is < 1 or > LongestWindow
        || Stride < 1
        || (Window ?? 1) % Stride != 0
        || (Stride > 1 && set != Learning.FeatureSet.WristSteps)
            ? Invariant(
                $"expected a window of 1 to {LongestWindow} rows that its stride divides, and a stride over 1 only with wrist-steps"
            )
        : (long)Features.Count * (Window ?? 1) > MostInputs || Features.Count > MostFeatures
            ? Invariant($"found {Features.Count:N0} features, expected at most {MostFeatures:N0}, and {MostInputs:N0} values in a window")
        : EventSdS is < 1 or > 3600 ? Invariant($"found an event_sd_s of {EventSdS}, expected 1 to 3600")
        : TrainingPeople?.All(person => person?.Name is not null && person.Marks is not null) != true
            ? "found no training_people, expected a list such as [{ \"name\": \"p01\" }], or [] if there were none"
        : null;
}
