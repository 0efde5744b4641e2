using System.Text.Json.Serialization;

namespace SleepBench.Recordings;

/// <summary>What decided an epoch's stage.</summary>
internal enum StageMethod
{
    /// <summary>One of the stage rules.</summary>
    Rule,

    /// <summary>The movement and vitals around it, which tell only sleep from wake.</summary>
    Activity,

    /// <summary>The model.</summary>
    Ml,

    /// <summary>The smoother, against the epoch's own evidence.</summary>
    Smoother,
}

/// <summary>One 30 s epoch. An unscored one has no confidence and no method.</summary>
internal readonly record struct EpochCall(Stage Stage, double Confidence, StageMethod? Method);

/// <summary>One value for each epoch, unscaled, with the person's mean and SD that turn it into a z-score. NaN is unknown.</summary>
internal sealed record Feature(string Name, double[] Values, FeatureScale Scale);

/// <summary>The measures of one stay in bed. Null is unknown.</summary>
internal sealed record NightSummary
{
    /// <summary>From getting in to getting up for good.</summary>
    [JsonIgnore]
    public Interval Time { get; init; }

    public double StartS => Time.StartS;

    public double EndS => Time.EndS;

    public required double InBedMin { get; init; }

    public required double OutOfBedMin { get; init; }

    public required int BedExits { get; init; }

    public required double UnscoredMin { get; init; }

    public required double TotalSleepMin { get; init; }

    /// <summary>The minutes of each label that the night has.</summary>
    public required IReadOnlyDictionary<Stage, double> StageMin { get; init; }

    /// <summary>Each label of sleep as a share of the total sleep.</summary>
    public IReadOnlyDictionary<Stage, double> StagePercent =>
        new OrderedDictionary<Stage, double>(
            StageMin.Where(stage => stage.Key.IsAsleep()).Select(stage => KeyValuePair.Create(stage.Key, 100 * stage.Value / TotalSleepMin))
        );

    public double? EfficiencyPercent { get; init; }

    public double? LatencyMin { get; init; }

    public double? RemLatencyMin { get; init; }

    public int? Awakenings { get; init; }

    /// <summary>As scoring has it: wake after the first sleep, the final wake and time out of bed included.</summary>
    public double? WasoMin { get; init; }

    public double? ShiftsPerHour { get; init; }

    /// <summary>The part of <see cref="AhiAllEvents"/> that has high confidence.</summary>
    public double? Ahi { get; init; }

    /// <summary>The AHI as scoring has it: apneas and hypopneas that overlap sleep, for each hour of it.</summary>
    public double? AhiAllEvents { get; init; }

    public IReadOnlyDictionary<Posture, PostureAhi> AhiByPosture { get; init; } = new Dictionary<Posture, PostureAhi>();

    public int? Snores { get; init; }

    public double? SnoresPerHour { get; init; }

    public double? SnoringMinPerHour { get; init; }

    public string? AhiSeverity =>
        AhiAllEvents switch
        {
            null => null,
            < 5 => "none",
            < 15 => "mild",
            < 30 => "moderate",
            _ => "severe",
        };

    /// <summary>The severity as a reader sees it: "none" would read as no events at all.</summary>
    public string? SeverityInWords() => AhiSeverity is "none" ? "under 5" : AhiSeverity;
}

internal sealed record PostureAhi(double SleepMin, double Ahi, double AhiAllEvents);

/// <summary>What the bed engine knows beyond the common tables.</summary>
internal sealed record BedAnalysis(
    Side? Side,
    IReadOnlyList<EpochCall> Epochs,
    IReadOnlyList<Feature> Features,
    IReadOnlyList<NightSummary> Nights,
    PersonFile Person
)
{
    /// <summary>The length of the signals that the engine read.</summary>
    public double DurationS { get; init; }

    /// <summary>What each of <see cref="Nights"/> shows of the piezo; null for one that shows too little.</summary>
    public IReadOnlyList<SensorReading?> Readings { get; init; } = [];
}
