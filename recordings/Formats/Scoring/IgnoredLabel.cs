using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>A label that nothing was made of, and how often a file has it.</summary>
internal sealed record IgnoredLabel(string Label, int Count)
{
    private const int TooManyToList = 200;
    private const int ListedOfTooMany = 30;

    /// <summary>Those that hold an event's name go first, as the likeliest to be lost events; then the commonest.</summary>
    public static List<IgnoredLabel> Tally(IEnumerable<string> labels) =>
        [
            .. labels
                .CountBy(label => label.Trim())
                .Where(same => same.Key.Length > 0)
                .OrderByDescending(same => ScoringWords.HoldsAnEventsName(same.Key))
                .ThenByDescending(same => same.Value)
                .ThenBy(same => same.Key, StringComparer.Ordinal)
                .Select(same => new IgnoredLabel(same.Key, same.Value)),
        ];

    public static void Warn(IReadOnlyList<IgnoredLabel> labels, string path, ReadOptions options)
    {
        if (labels.Count == 0)
        {
            return;
        }

        int listed = labels.Count < TooManyToList ? labels.Count : ListedOfTooMany;
        string list = string.Join(", ", labels.Take(listed).Select(one => Invariant($"{Words.Quote(one.Label)} ({one.Count})")));
        string more = listed < labels.Count ? Invariant($" and {labels.Count - listed} more, which 'sleepbench inspect' lists") : "";
        options.Warn(
            $"{options.NameOf(path)}: ignored the labels {list}{more}. A scenario's event_labels can give each a type of event, or 'ignore'"
        );
    }
}
