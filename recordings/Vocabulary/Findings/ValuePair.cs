namespace SleepBench.Recordings;

/// <summary>Two measurements of one thing.</summary>
internal readonly record struct ValuePair(string Subject, double Reference, double Predicted)
{
    public double Difference => Predicted - Reference;
}
