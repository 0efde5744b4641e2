namespace SleepBench.Recordings;

/// <summary>What a figure rests on, from weakest to strongest.</summary>
public enum Evidence
{
    /// <summary>A simulated sleeper through simulated sensors.</summary>
    Simulated,

    /// <summary>Real physiology through simulated sensors.</summary>
    Replayed,

    /// <summary>A real signal with a real reference.</summary>
    Recorded,
}
