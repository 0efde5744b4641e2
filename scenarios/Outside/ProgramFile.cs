namespace SleepBench.Scenarios.Outside;

/// <summary>Which file runs when a command's first word names no folder.</summary>
internal static class ProgramFile
{
    private static readonly string[] SystemFolders = ["/bin", "/sbin", "/usr/bin", "/usr/sbin", "/usr/local/bin", "/usr/local/sbin"];

    /// <summary>Looks where .NET does, in its order. Null if there is none, or the word is a path.</summary>
    public static string? Find(string word)
    {
        string?[] folders =
        [
            Path.GetDirectoryName(Environment.ProcessPath),
            Environment.CurrentDirectory,
            .. (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator),
        ];
        string[] names = OperatingSystem.IsWindows() ? [word + ".exe", word] : [word];
        return word.AsSpan().ContainsAny('/', '\\', '\0')
            ? null
            : folders
                .Where(folder => !string.IsNullOrEmpty(folder))
                .SelectMany(folder => names.Select(name => Path.GetFullPath(Path.Combine(folder!, name))))
                .FirstOrDefault(CanBeRun);
    }

    /// <summary>The files beside such a program, as beside <c>/usr/bin/python3</c>, are no part of a detector.</summary>
    public static bool IsOfTheSystem(string path) => SystemFolders.Contains(Path.GetDirectoryName(path));

    private static bool CanBeRun(string path) =>
        File.Exists(path)
        && (
            OperatingSystem.IsWindows()
            || (File.GetUnixFileMode(path) & (UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute)) != 0
        );
}
