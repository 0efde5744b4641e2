namespace SleepBench.Scenarios.Files;

/// <summary>The scenario files embedded in the assembly, named <c>suite/scenario</c>.</summary>
internal static class ShippedSuites
{
    private const string Prefix = "suites/";
    private const string Extension = ".yaml";

    private static readonly SortedDictionary<string, string> ResourceByName = new(
        typeof(ShippedSuites)
            .Assembly.GetManifestResourceNames()
            .Where(resource => resource.StartsWith(Prefix, StringComparison.Ordinal))
            .ToDictionary(resource => resource[Prefix.Length..^Extension.Length].Replace('\\', '/')),
        StringComparer.Ordinal
    );

    public static IEnumerable<string> Scenarios => ResourceByName.Keys.Where(name => !Fragments.IsFragment(name + Extension));

    public static IEnumerable<string> Suites => Scenarios.Select(name => name.Split('/')[0]).Distinct();

    /// <summary>The scenarios that a suite's name, or one scenario's, stands for.</summary>
    public static List<string> Matching(string target) =>
        [.. Scenarios.Where(name => (name + "/").StartsWith(target + "/", StringComparison.OrdinalIgnoreCase))];

    public static string Text(string scenario) => Resource(ResourceByName[scenario]);

    /// <summary>A file such as <c>release/bed.fragment.yaml</c>; null if there is none.</summary>
    public static string? Fragment(string file) =>
        Fragments.IsFragment(file) && ResourceByName.TryGetValue(Path.ChangeExtension(file, null), out string? resource)
            ? Resource(resource)
            : null;

    public static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(ShippedSuites).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
