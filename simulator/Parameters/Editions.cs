namespace SleepBench.Simulator.Parameters;

/// <summary>The editions of the simulator. Stored baselines depend on exact nights, so a released edition never changes.</summary>
internal static class Editions
{
    public const int First = 1;

    /// <summary>What a scenario gets unless it names another.</summary>
    public const int Newest = 2;
}
