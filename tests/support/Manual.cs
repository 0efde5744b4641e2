using System.Text.RegularExpressions;

namespace SleepBench.Tests.Support;

/// <summary>The README and the pages under docs, named by their paths from the root.</summary>
internal static partial class Manual
{
    public static IEnumerable<string> Pages =>
        Directory
            .GetFiles(Path.Combine(Need.Root, "docs"), "*.md", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Need.Root, path).Replace('\\', '/'))
            .Order(StringComparer.Ordinal)
            .Prepend("README.md");

    public static string Text(string page) => File.ReadAllText(Path.Combine(Need.Root, page));

    public static IEnumerable<(string Language, string Text)> Blocks(string page) =>
        Fence().Matches(Text(page)).Select(block => (block.Groups[1].Value, block.Groups[2].Value));

    /// <summary>The links to files of the project in some text of a page. The anchor is empty if there is none.</summary>
    public static IEnumerable<(string File, string Anchor)> Links(string page, string text) =>
        from link in LocalLink().Matches(Fence().Replace(text, ""))
        let target = link.Groups[1].Value
        let file = target.Length == 0 ? page : Path.Combine(Path.GetDirectoryName(page)!, target)
        select (Path.GetRelativePath(Need.Root, Path.Combine(Need.Root, file)).Replace('\\', '/'), link.Groups[2].Value);

    /// <summary>The text under the heading that GitHub gives this anchor, up to the next heading; null if there is none.</summary>
    public static string? Section(string page, string anchor) =>
        Heading()
            .Split(Fence().Replace(Text(page), ""))
            .Skip(1)
            .Chunk(2)
            .FirstOrDefault(section => NotInAnAnchor().Replace(section[0].ToLowerInvariant(), "").Replace(' ', '-') == anchor)
            ?[1];

    [GeneratedRegex(@"```(\w*)\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Fence();

    [GeneratedRegex(@"\]\((?!https?:)([^)#]*)#?([^)]*)\)")]
    private static partial Regex LocalLink();

    [GeneratedRegex("^#+ (.*)$", RegexOptions.Multiline)]
    private static partial Regex Heading();

    [GeneratedRegex(@"[^\w\- ]")]
    private static partial Regex NotInAnAnchor();
}
