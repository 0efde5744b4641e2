namespace SleepBench.Recordings.Storage;

/// <summary>
/// A set of output files that appear only when all are complete. Each is written under a temporary name and renamed by
/// <see cref="Commit"/>; disposing without that removes every trace. A file that SleepBench did not write is never replaced.
/// </summary>
internal sealed class StagedOutput : IDisposable
{
    private readonly Lock gate = new();
    private readonly List<(string Temporary, string Final, Stream Stream)> files = [];
    private readonly List<string> createdFolders = [];
    private readonly List<string> outdated = [];

    /// <summary>Opens a file for writing. The caller may close the stream.</summary>
    /// <param name="path">Where it will appear.</param>
    /// <param name="isOurs">Whether a file already there was written by SleepBench.</param>
    public Stream Create(string path, Func<string, bool> isOurs)
    {
        if (Directory.Exists(path) || (File.Exists(path) && !isOurs(path)))
        {
            throw new InputException(path, "already exists and is not SleepBench's to replace. Move it, or write somewhere else");
        }

        string final = Path.GetFullPath(path);
        string temporary = Path.Combine(Path.GetDirectoryName(final)!, $".{Path.GetFileName(final)}.{Guid.NewGuid():N}.tmp");
        try
        {
            lock (gate)
            {
                CreateFolder(Path.GetDirectoryName(final)!);
                var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.None, 1 << 16);
                files.Add((temporary, final, stream));
                return stream;
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(path, $"cannot be written: {error.Message.Replace(temporary, path, StringComparison.Ordinal)}");
        }
    }

    /// <summary>Marks an earlier output of ours that would mislead if it stayed beside the new ones.</summary>
    public void DeleteOnCommit(string path)
    {
        lock (gate)
        {
            outdated.Add(path);
        }
    }

    public void Commit(Action<string>? beforeRenaming = null)
    {
        files.ForEach(file => file.Stream.Dispose());
        files.ForEach(file => beforeRenaming?.Invoke(file.Temporary));

        // Windows cannot replace a file that is open in a spreadsheet, and that must show before any other has been replaced.
        foreach (var file in files.Where(file => OperatingSystem.IsWindows() && File.Exists(file.Final)))
        {
            File.Open(file.Final, FileMode.Open, FileAccess.Write, FileShare.None).Dispose();
        }

        files.ForEach(file => File.Move(file.Temporary, file.Final, overwrite: true));
        outdated.ForEach(File.Delete);
        files.Clear();
        createdFolders.Clear();
    }

    public void Dispose()
    {
        foreach (var (temporary, _, stream) in files)
        {
            try
            {
                stream.Dispose();
            }
            catch (IOException)
            {
                // A full disk fails the last flush too, and the file is about to go.
            }

            File.Delete(temporary);
        }

        foreach (string folder in Enumerable.Reverse(createdFolders).Where(folder => !Directory.EnumerateFileSystemEntries(folder).Any()))
        {
            Directory.Delete(folder);
        }

        files.Clear();
        createdFolders.Clear();
    }

    private void CreateFolder(string folder)
    {
        if (!Directory.Exists(folder) && Path.GetDirectoryName(folder) is { } parent)
        {
            CreateFolder(parent);
            Directory.CreateDirectory(folder);
            createdFolders.Add(folder);
        }
    }
}
