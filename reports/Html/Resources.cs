namespace SleepBench.Reports.Html;

/// <summary>The templates, styles, scripts and fonts embedded in this assembly.</summary>
internal static class Resources
{
    public static Stream Open(string name) => typeof(Resources).Assembly.GetManifestResourceStream(name)!;

    public static string Text(string name)
    {
        using var reader = new StreamReader(Open(name));

        // A browser hashes a script with these endings, whatever the checkout had.
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }
}
