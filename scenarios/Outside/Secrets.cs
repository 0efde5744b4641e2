namespace SleepBench.Scenarios.Outside;

/// <summary>The environment variables that hold secrets. Outside programs are started without them.</summary>
internal static class Secrets
{
    public const string Cluster = "SLEEPBENCH_SECRET";
    public const string Redis = "SLEEPBENCH_REDIS_PASSWORD";
}
