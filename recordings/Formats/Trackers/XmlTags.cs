using System.Net;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>
/// Streams the tags of an XML file, without their nesting. An XML parser will not do for Apple Health: several versions of iOS write
/// a broken DTD, control characters or attribute names with spaces. Nothing is expanded or fetched, and an entity's declaration is refused.
/// </summary>
internal sealed class XmlTags(string path, TextReader text, CancellationToken cancellation)
{
    private const int MaxTagChars = 1 << 22;

    private readonly char[] buffer = new char[MaxTagChars];
    private int start;
    private int end;
    private int filled;
    private long linesBefore;

    /// <summary>From a tag's opening bracket up to the next tag's.</summary>
    public ReadOnlySpan<char> Current => buffer.AsSpan(start, end - start);

    public bool MoveNext()
    {
        start = end;
        while (true)
        {
            var rest = buffer.AsSpan(start, filled - start);
            string closer =
                rest.StartsWith("<!--") ? "-->"
                : rest.StartsWith("<![CDATA[") ? "]]>"
                : "";
            int closed = closer.Length > 0 ? rest.IndexOf(closer) : 0;
            if (closed >= 0 && rest.Length > closed && rest[(closed + 1)..].IndexOf('<') is var next and >= 0)
            {
                end = start + closed + 1 + next;
                break;
            }

            if (!Refill())
            {
                end = filled;
                break;
            }
        }

        return Current.StartsWith("<!ENTITY")
            ? throw Error("found the declaration of an XML entity, expected none; entities are never expanded")
            : end > start;
    }

    public bool Is(string name) =>
        Current is ['<', .. var rest] && rest.Length > name.Length && rest.StartsWith(name) && !char.IsLetterOrDigit(rest[name.Length]);

    /// <summary>The first attribute of this name; null if the tag has none.</summary>
    public string? Attribute(string name)
    {
        for (var rest = Current; rest.IndexOfAny('"', '\'', '>') is var open and >= 0 && rest[open] != '>';)
        {
            int length = rest[(open + 1)..].IndexOf(rest[open]);
            if (length < 0)
            {
                throw Error("found a quotation mark that is never closed, expected the file as it was exported");
            }

            var key = rest[..open].TrimEnd().TrimEnd('=').TrimEnd();
            if (key.EndsWith(name) && key.Length > name.Length && char.IsWhiteSpace(key[^(name.Length + 1)]))
            {
                return WebUtility.HtmlDecode(rest.Slice(open + 1, length).ToString());
            }

            rest = rest[(open + length + 2)..];
        }

        return null;
    }

    public InputException Error(string message) => new(path, linesBefore + buffer.AsSpan(0, start).Count('\n') + 1, message);

    public InputException Error(string attribute, string expected) =>
        Error($"found {(Attribute(attribute) is { } value ? Words.Quote(value) : "nothing")} as {attribute}, expected {expected}");

    private bool Refill()
    {
        cancellation.ThrowIfCancellationRequested();
        linesBefore += buffer.AsSpan(0, start).Count('\n');
        buffer.AsSpan(start, filled - start).CopyTo(buffer);
        (filled, start) = (filled - start, 0);
        if (filled == buffer.Length)
        {
            throw Error(Invariant($"found over {MaxTagChars:N0} characters in one tag or between two, expected fewer"));
        }

        int count = InputFile.Guard(path, () => text.ReadBlock(buffer, filled, buffer.Length - filled));
        filled += count;
        return count > 0;
    }
}
