namespace SleepBench.Reports;

/// <summary>Which figure across subjects a gate tests.</summary>
public enum GateStatistic
{
    /// <summary>The mean over subjects.</summary>
    Mean,

    /// <summary>The subject nearest to, or furthest past, the limits.</summary>
    Worst,

    /// <summary>The lower end of the mean's 95% interval.</summary>
    LowerBound,

    /// <summary>The upper end of that interval.</summary>
    UpperBound,

    /// <summary>All subjects' epochs, events or nights together.</summary>
    Pooled,
}
