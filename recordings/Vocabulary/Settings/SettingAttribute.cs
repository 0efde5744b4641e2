namespace SleepBench.Recordings.Settings;

/// <summary>
/// Marks a property as a scenario key, named as the property in snake_case. The parser, the JSON Schema and the
/// reference page are all made from these, so they cannot disagree.
/// </summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class SettingAttribute(string description, double min = double.NegativeInfinity, double max = double.PositiveInfinity)
    : Attribute
{
    public string Description { get; } = description;

    /// <summary>The least value allowed; in seconds for a duration.</summary>
    public double Min { get; } = min;

    /// <summary>The greatest value allowed; in seconds for a duration.</summary>
    public double Max { get; } = max;

    public bool Required { get; init; }
}
