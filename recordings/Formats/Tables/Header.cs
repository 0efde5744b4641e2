using System.Collections.Concurrent;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>A table's column names, found without regard to case, spaces or punctuation.</summary>
internal sealed class Header(string path, IReadOnlyList<string> names)
{
    public const int Absent = -1;

    // Every format asks for its names of each line that may be a header.
    private static readonly ConcurrentDictionary<string, string> AliasKeys = [];

    private readonly List<string> keys = [.. names.Select(Spelling.ColumnKey)];

    public IReadOnlyList<string> Names => names;

    private string Initials => field ??= string.Concat(keys.Where(key => key.Length > 0).Select(key => key[0]));

    public bool Has(params ReadOnlySpan<string> aliases)
    {
        foreach (string alias in aliases)
        {
            if (MayHave(alias) && keys.Contains(AliasKeys.GetOrAdd(alias, Spelling.ColumnKey)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The column with the first of these names that the table has, or <see cref="Absent"/>.</summary>
    public int Find(params IEnumerable<string> aliases)
    {
        foreach (string alias in aliases)
        {
            string key = AliasKeys.GetOrAdd(alias, Spelling.ColumnKey);
            var matches = Enumerable.Range(0, keys.Count).Where(column => keys[column] == key).ToList();
            var exact = matches.Where(column => names[column] == alias).ToList();
            if (matches.Count > 1 && exact.Count != 1)
            {
                throw new InputException(path, $"found {matches.Count} columns named {Words.Quote(alias)}, expected one");
            }

            if (matches.Count > 0)
            {
                return matches.Count == 1 ? matches[0] : exact[0];
            }
        }

        return Absent;
    }

    public int Require(string name) =>
        Find(name) is var column and not Absent ? column : throw new InputException(path, Words.Unknown("column", name, names));

    // Most lines that are asked hold data, and their first letters show that without a look-up.
    private bool MayHave(string alias) => alias is not [>= 'a' and <= 'z' and var initial, ..] || Initials.Contains(initial);
}
