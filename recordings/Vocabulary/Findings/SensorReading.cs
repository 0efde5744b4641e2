namespace SleepBench.Recordings;

/// <summary>A shape of beat that one night had.</summary>
/// <param name="Share">Of the night's time with a template.</param>
/// <param name="Height">The RMS of the beat, in the sensor's own unit.</param>
/// <param name="Shape">As in a <see cref="SavedTemplate"/>.</param>
internal sealed record NightTemplate(double Share, double Height, double[] Shape)
{
    public bool IsSound() => Share is > 0 and <= 1 && Height is > 0 and < double.PositiveInfinity && Shape?.Length == SavedTemplate.Length;
}

/// <summary>What one stay in bed shows of the piezo.</summary>
/// <param name="CardiacSqi">The mean over the time in bed, with 0 where no heart was found.</param>
/// <param name="Templates">The commonest first; none if no heart was followed for long.</param>
internal sealed record SensorReading(double CardiacSqi, IReadOnlyList<NightTemplate> Templates);

/// <summary>A reading in its place among a person's nights. The date and times are null for a recording with no date.</summary>
internal sealed record SensorNight(
    string Recording,
    string Fingerprint,
    string? Date,
    double? StartUnixS,
    double? EndUnixS,
    SensorReading Reading
)
{
    /// <summary>Null until it is stored.</summary>
    public long? Session { get; init; }

    public string Label => Date ?? Recording;
}

internal enum SensorChangeKind
{
    /// <summary>It changed from one night to the next.</summary>
    Moved,

    /// <summary>It changed over several nights.</summary>
    Drifted,
}

/// <summary>A lasting change of a sensor.</summary>
/// <param name="Kind">How it came about.</param>
/// <param name="Since">The night on which it seems to have begun.</param>
/// <param name="ToldOn">The night that made it certain.</param>
/// <param name="Message">For the user.</param>
internal sealed record SensorChangeFound(SensorChangeKind Kind, SensorNight Since, SensorNight ToldOn, string Message);
