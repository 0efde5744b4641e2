namespace SleepBench.Recordings.Storage;

/// <summary>
/// A set of output files that appear only when all are complete. Each is written under a temporary name and renamed by
/// <see cref="Commit"/>; disposing without that removes every trace. A file that SleepBench did not write is never replaced.
/// </summary>
internal sealed class StagedOutput : IDisposable
{
    private const string LockName = ".sleepbench-lock";

    // EWOULDBLOCK on Linux and on macOS, and Windows' sharing violation.
    private static readonly int[] HeldElsewhere = [11, 35, unchecked((int)0x80070020)];

    private readonly Lock gate = new();
    private readonly List<(string Temporary, string Final, Stream Stream)> files = [];
    private readonly List<string> createdFolders = [];
    private readonly List<string> outdated = [];
    private FileStream? reservation;

    /// <summary>An output that only holds a folder, as <see cref="Reserve"/> does.</summary>
    public static StagedOutput Reserving(string folder)
    {
        var output = new StagedOutput();
        try
        {
            output.Reserve(folder);
            return output;
        }
        catch
        {
            output.Dispose();
            throw;
        }
    }

    /// <summary>Opens a file for writing. The caller may close the stream.</summary>
    /// <param name="path">Where it will appear.</param>
    /// <param name="isOurs">Whether a file already there was written by SleepBench.</param>
    /// <param name="isSecret">Whether only its owner may read it, from its first moment. On Windows it has its folder's rights.</param>
    public Stream Create(string path, Func<string, bool> isOurs, bool isSecret = false)
    {
        if (Directory.Exists(path) || (File.Exists(path) && !isOurs(path)))
        {
            throw new InputException(path, "already exists and is not SleepBench's to replace. Move it, or write somewhere else");
        }

        string final = Path.GetFullPath(path);
        string temporary = final;
        try
        {
            lock (gate)
            {
                CreateFolder(Path.GetDirectoryName(final)!);
                temporary = Leftovers.NewName(Path.GetDirectoryName(final)!);
                var options = new FileStreamOptions
                {
                    Mode = FileMode.CreateNew,
                    Access = FileAccess.Write,
                    Share = FileShare.None,
                    BufferSize = 1 << 16,
                };
                if (isSecret && !OperatingSystem.IsWindows())
                {
                    options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
                }

                var stream = new FileStream(temporary, options);
                files.Add((temporary, final, stream));
                return stream;
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(path, $"cannot be written: {error.Message.Replace(temporary, path, StringComparison.Ordinal)}");
        }
    }

    /// <summary>Keeps other runs out of a folder until this is disposed of. The system lets go if the process is killed.</summary>
    /// <exception cref="InputException">Another run has it.</exception>
    public void Reserve(string folder)
    {
        string path = Path.Combine(Path.GetFullPath(folder), LockName);
        try
        {
            CreateFolder(Path.GetDirectoryName(path)!);
            reservation = new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
        }
        catch (IOException error) when (HeldElsewhere.Contains(error.HResult))
        {
            throw new InputException(folder, "another run is writing to this folder. Wait for it to end, or give this one another --out");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(folder, $"cannot be written: {error.Message.Replace(path, folder, StringComparison.Ordinal)}");
        }
    }

    /// <summary>Makes the folders that it has created outlast a power cut.</summary>
    public void SyncNewFolders() => createdFolders.ForEach(created => Disk.SyncFolder(Path.GetDirectoryName(created)!));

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

        reservation?.Dispose();
        foreach (string folder in Enumerable.Reverse(createdFolders))
        {
            try
            {
                Directory.Delete(folder);
            }
            catch (IOException)
            {
                // It is not empty, or another command that shared it has removed it.
            }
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
