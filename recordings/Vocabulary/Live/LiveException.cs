namespace SleepBench.Recordings;

/// <summary>A live detector stalled, flooded, crashed or answered nonsense.</summary>
internal sealed class LiveException(string message) : Exception(message);
