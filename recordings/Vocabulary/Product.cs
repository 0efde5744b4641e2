using System.Reflection;

namespace SleepBench.Recordings;

/// <summary>The name and version that outputs carry.</summary>
internal static class Product
{
    public const string Name = "SleepBench";

    public static string Version { get; } =
        typeof(Product).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
}
