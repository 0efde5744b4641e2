namespace SleepBench.Scenarios.Outside;

/// <summary>A detector crashed, or gave findings that make no sense.</summary>
internal sealed class DetectorException(string message) : Exception(message);
