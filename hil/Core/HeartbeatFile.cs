using SleepBench.Recordings;

namespace SleepBench.Hil;

/// <summary>
/// A file whose time of last change shows that the board's side is alive. Its content is not public, so it is never read or replaced.
/// </summary>
internal static class HeartbeatFile
{
    public const double StaleAfterS = 30;

    public static void Touch(string path)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            using var file = File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete);
            File.SetLastWriteTimeUtc(file, TimeProvider.System.GetUtcNow().UtcDateTime);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(path, $"cannot be kept as the heartbeat file: {error.Message}");
        }
    }

    /// <summary>Null while it is fresh.</summary>
    public static string? Problem(string path) =>
        !File.Exists(path) ? "the heartbeat file is missing"
        : (TimeProvider.System.GetUtcNow().UtcDateTime - File.GetLastWriteTimeUtc(path)).TotalSeconds > StaleAfterS
            ? Invariant($"the heartbeat file is stale: it has not changed for over {StaleAfterS} s")
        : null;
}
