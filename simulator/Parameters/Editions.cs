namespace SleepBench.Simulator.Parameters;

/// <summary>The editions of the simulator. Stored baselines depend on exact nights, so a finished edition never changes.</summary>
internal static class Editions
{
    public const int First = 1;

    /// <summary>The newest that is finished, which a scenario gets unless it names another.</summary>
    public const int Default = 1;

    /// <summary>The newest of all. If it is not <see cref="Default"/>, its nights may still change.</summary>
    public const int Newest = 2;
}
