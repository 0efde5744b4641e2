namespace SleepBench.Scenarios.Running;

/// <summary>Where the bed engine's nights are kept.</summary>
/// <param name="Path">The SQLite file.</param>
/// <param name="Person">Whose they are; without it, each recording's name.</param>
/// <param name="Recall">Whether to start from what the store has learned of the person.</param>
internal sealed record StoreTarget(string Path, string? Person, bool Recall);
