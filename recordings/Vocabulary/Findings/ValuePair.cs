namespace SleepBench.Recordings;

/// <summary>Two measurements of one thing.</summary>
internal readonly record struct ValuePair(string Subject, double Reference, double Predicted)
{
    /// <summary>Where in a run they were taken, if they are of one moment.</summary>
    public (string Night, double TimeS)? At { get; init; }

    public double Difference => Predicted - Reference;
}
