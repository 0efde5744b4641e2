using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>What one reading of a file could not use, gathered so that a thousand bad records make one warning.</summary>
internal sealed class Losses
{
    private readonly OrderedDictionary<(string Noun, string Why), long> counts = [];
    private readonly List<string> notes = [];

    public static void Warn(string path, ReadOptions options, string message) => options.Warn($"{Path.GetFileName(path)}: {message}");

    public void Skip(string noun, string why, long count = 1) => counts[(noun, why)] = counts.GetValueOrDefault((noun, why)) + count;

    public void Note(string message)
    {
        if (!notes.Contains(message))
        {
            notes.Add(message);
        }
    }

    public void NoteBrokenCompression() => Note("the compressed data is damaged or cut short; what follows that point is lost");

    public void Report(string path, ReadOptions options)
    {
        foreach (string message in counts.Select(pair => $"skipped {Words.Count(pair.Value, pair.Key.Noun)} {pair.Key.Why}").Concat(notes))
        {
            Warn(path, options, message);
        }
    }
}
