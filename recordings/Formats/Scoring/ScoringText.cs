using System.Text;

namespace SleepBench.Recordings.Formats;

/// <summary>What the readers of scorings share.</summary>
internal static class ScoringText
{
    /// <summary>The ASCII in a file's first bytes, whatever its encoding.</summary>
    public static string Of(ReadOnlySpan<byte> head) => Encoding.ASCII.GetString(head).Replace("\0", "", StringComparison.Ordinal);

    public static OpenedFile Opened(string format, string name, WallClock clock, List<Annotation> notes, string path) =>
        notes.Count == 0
            ? throw new InputException(path, "found a header but no rows")
            : new OpenedFile(format, name, clock)
            {
                Annotations = [.. notes.OrderBy(note => note.StartS)],
                DurationS = notes.Max(note => note.StartS + note.DurationS),
            };
}
