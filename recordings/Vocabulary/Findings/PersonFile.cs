namespace SleepBench.Recordings;

/// <summary>A whitened beat at 100 Hz, in one posture or in an unknown one, with the usual interval and the place of its J wave.</summary>
internal sealed record SavedTemplate(Posture? Posture, double PeriodS, double PeakOffsetS, IReadOnlyList<double> Shape)
{
    public const int Length = 96;

    public bool IsSound() =>
        (Posture is null || Enum.IsDefined(Posture.Value))
        && PeriodS is >= 0.2 and <= 3
        && Math.Abs(PeakOffsetS) <= 0.5
        && Shape?.Count == Length
        && Shape.All(value => Math.Abs(value) < 20);
}

internal sealed record FeatureScale(double Mean, double Sd);

/// <summary>What the bed engine has learned of one person, so that another night can start from it.</summary>
internal sealed record PersonFile(IReadOnlyList<SavedTemplate> Templates, IReadOnlyDictionary<string, FeatureScale> Normalisation)
{
    public const string FileName = "person.json";
    public const string Kind = "person";
    public const int Version = 1;

    public bool IsSound() =>
        Templates?.All(template => template?.IsSound() == true) == true && Normalisation?.Values.All(scale => scale?.Sd > 0) == true;
}
