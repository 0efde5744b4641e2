namespace SleepBench.Scenarios.Files;

/// <summary>Spells commands that users paste into a shell.</summary>
internal static class Shell
{
    /// <summary>Quotes a path so that pasting the command runs nothing but SleepBench.</summary>
    public static string Word(string word)
    {
        word = word.StartsWith('-') ? "./" + word : word;
        bool plain = word.All(character =>
            char.IsLetterOrDigit(character) || "._-/:".Contains(character) || character == Path.DirectorySeparatorChar
        );
        return plain ? word : $"'{word.Replace("'", OperatingSystem.IsWindows() ? "''" : @"'\''", StringComparison.Ordinal)}'";
    }

    public static IEnumerable<string> Flag(string name, IEnumerable<string> values) => values.Select(value => $"{name} {Word(value)}");

    public static IEnumerable<string> Flag(string name, string? value) => value is null ? [] : Flag(name, [value]);
}
