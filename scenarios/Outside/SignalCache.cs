using System.IO.Hashing;
using System.Text.RegularExpressions;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;

namespace SleepBench.Scenarios.Outside;

/// <summary>
/// Keeps the folders of signals that outside programs were given, for later runs. A program gets a copy, which is checked as it is made,
/// so neither a program nor damage can change what a later run sees. Any trouble here costs only time. Runs may share one cache.
/// </summary>
/// <param name="folder">It may hold other files, which are left alone.</param>
/// <param name="maxBytes">The most that the kept folders may take.</param>
/// <param name="warn">Told once if nothing can be kept.</param>
/// <param name="keyOf">It must differ wherever the files would.</param>
internal sealed partial class SignalCache(string folder, long maxBytes, Action<string> warn, SignalCache.Key keyOf)
{
    public const double UsualGb = 20;
    private const string Kind = "cached-signals";
    private const int Version = 1;
    private const string ListName = "entry.json";
    private const string Prefix = "signals-";

    // Files that were made quicker than this are made again, since copying them would be no quicker.
    private const double CopyBytesPerS = 1e9;

    private readonly Lock room = new();
    private readonly HashSet<string> usedNow = [];
    private bool hasWarned;

    public delegate string Key(RecordingInfo recording, SignalFormat format, string checksum);

    public Key KeyOf => keyOf;

    public static bool IsEntry(string path) => EntryName().IsMatch(Path.GetFileName(path)) && File.Exists(Path.Combine(path, ListName));

    /// <summary>Copies the kept folder to a new one. If that cannot be done, it leaves nothing there.</summary>
    public bool TryFetch(string key, string target)
    {
        string entry = EntryOf(key);
        if (!IsEntry(entry))
        {
            return false;
        }

        try
        {
            Use(entry);
            var (ownKey, files) = ListOf(entry);
            Directory.CreateDirectory(target);
            bool IsCopied(CachedFile file) => Copy(Path.Combine(entry, Path.GetFileName(file.Name)), target) == file;
            bool listsAll = files.Count > 0 && files.Count == Directory.GetFiles(entry).Count(path => Path.GetFileName(path) != ListName);
            if (ownKey == key && listsAll && files.All(IsCopied))
            {
                File.SetLastWriteTimeUtc(Path.Combine(entry, ListName), TimeProvider.System.GetUtcNow().UtcDateTime);
                return true;
            }
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            // It is damaged, or another run has just dropped it.
        }

        Remove(target);
        Remove(entry);
        return false;
    }

    /// <summary>Keeps a copy of a folder, if that is worth it and there is room.</summary>
    public void Offer(string key, string source, TimeSpan making)
    {
        var files = new DirectoryInfo(source).GetFiles();
        long bytes = files.Sum(file => file.Length);
        if (making.TotalSeconds <= bytes / CopyBytesPerS)
        {
            return;
        }

        // One at a time, or two could take the same room.
        lock (room)
        {
            string? draft = null;
            try
            {
                Directory.CreateDirectory(folder);
                if (!Directory.Exists(EntryOf(key)) && MakeRoom(bytes))
                {
                    draft = Directory.CreateDirectory(Leftovers.NewName(folder)).FullName;
                    var list = new Listing(key, Array.ConvertAll(files, file => Copy(file.FullName, draft)));
                    VersionedJson.Write(File.Create(Path.Combine(draft, ListName)), Kind, Version, list);
                    Directory.Move(draft, EntryOf(key));
                    Use(EntryOf(key));
                }
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                Remove(draft);
                if (!Directory.Exists(EntryOf(key)) && !hasWarned)
                {
                    hasWarned = true;
                    warn($"signals could not be kept in {folder}: {error.Message}");
                }
            }
        }
    }

    private static Listing ListOf(string entry) => VersionedJson.Read<Listing>(Path.Combine(entry, ListName), Kind, Version, true);

    private static CachedFile Copy(string path, string toFolder)
    {
        var (hash, buffer) = (new XxHash3(), new byte[1 << 16]);
        using var from = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete, bufferSize: 0);
        using var to = new FileStream(Path.Combine(toFolder, Path.GetFileName(path)), FileMode.CreateNew, FileAccess.Write, 0, 0);
        for (int count; (count = from.Read(buffer)) > 0;)
        {
            hash.Append(buffer.AsSpan(0, count));
            to.Write(buffer, 0, count);
        }

        return new CachedFile(Path.GetFileName(path), Convert.ToHexStringLower(hash.GetCurrentHash()));
    }

    private static void Remove(string? path)
    {
        try
        {
            if (Directory.Exists(path))
            {
                Directory.Delete(path, recursive: true);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Another run is removing it too.
        }
    }

    [GeneratedRegex($"^{Prefix}[0-9a-f]{{32}}$")]
    private static partial Regex EntryName();

    private string EntryOf(string key) => Path.GetFullPath(Path.Combine(folder, Prefix + key));

    private void Use(string entry)
    {
        lock (usedNow)
        {
            usedNow.Add(entry);
        }
    }

    // The longest unused go first. This run's own stay, or a suite that is larger than the cache would drop each night before its turn.
    private bool MakeRoom(long bytes)
    {
        var entries = new DirectoryInfo(folder)
            .GetDirectories()
            .Where(entry => IsEntry(entry.FullName))
            .Select(entry => (Path: entry.FullName, Bytes: entry.GetFiles().Where(file => file.Name != ListName).Sum(file => file.Length)))
            .ToList();
        long excessBytes = entries.Sum(entry => entry.Bytes) + bytes - maxBytes;
        lock (usedNow)
        {
            entries.RemoveAll(entry => usedNow.Contains(entry.Path));
        }

        if (excessBytes > entries.Sum(entry => entry.Bytes))
        {
            return false;
        }

        foreach (var entry in entries.OrderBy(one => File.GetLastWriteTimeUtc(Path.Combine(one.Path, ListName))))
        {
            Remove(excessBytes > 0 ? entry.Path : null);
            excessBytes -= entry.Bytes;
        }

        return true;
    }

    private sealed record CachedFile(string Name, string Xxh3);

    private sealed record Listing(string Key, IReadOnlyList<CachedFile> Files);
}
