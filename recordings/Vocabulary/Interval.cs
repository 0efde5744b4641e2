namespace SleepBench.Recordings;

/// <summary>Seconds from the first sample. The start is included and the end is not.</summary>
internal readonly record struct Interval(double StartS, double EndS)
{
    public double DurationS => EndS - StartS;

    public double MiddleS => (StartS + EndS) / 2;

    public bool Contains(double timeS) => timeS >= StartS && timeS < EndS;

    public Interval Shift(double byS) => new(StartS + byS, EndS + byS);

    public Interval Widen(double eachSideS) => new(StartS - eachSideS, EndS + eachSideS);

    public double OverlapS(Interval other) => Math.Max(0, Math.Min(EndS, other.EndS) - Math.Max(StartS, other.StartS));
}
