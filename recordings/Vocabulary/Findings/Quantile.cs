namespace SleepBench.Recordings;

/// <summary>A forecast of one epoch, where 1 is asleep and 0 awake: its 10th, 50th and 90th percentiles.</summary>
internal readonly record struct Quantile(float Low, float Median, float High);
