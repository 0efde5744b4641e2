namespace SleepBench.Engine.Dsp;

/// <summary>The mean and SD of a stream in one pass. Counting from the first value gives equal values no spread at all.</summary>
internal struct Spread
{
    private double origin;
    private double sum;
    private double squares;

    public int Count { get; private set; }

    public readonly double Total => (origin * Count) + sum;

    public readonly double Mean => origin + (sum / Count);

    /// <summary>NaN with fewer than two values.</summary>
    public readonly double Sd => Count > 1 ? Math.Sqrt(Math.Max(0, squares - (sum * sum / Count)) / (Count - 1)) : double.NaN;

    public void Add(double value)
    {
        origin = Count++ == 0 ? value : origin;
        sum += value - origin;
        squares += (value - origin) * (value - origin);
    }
}
