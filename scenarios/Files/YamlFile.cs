using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlDotNet.RepresentationModel;

namespace SleepBench.Scenarios.Files;

/// <summary>Parses one YAML document within limits far above real use.</summary>
internal static class YamlFile
{
    public const int MaxChars = 4_000_000;
    private const int MaxDepth = 20;
    private const int MaxAliases = 1000;
    private const int MaxValues = 1_000_000;

    // Keys are matched however they are spelled, and so one by one.
    private const int MaxKeys = 1000;

    public static YamlNode Parse(string text, string file)
    {
        if (text.Length > MaxChars)
        {
            throw new InputException(file, Invariant($"found over {MaxChars:N0} characters, expected a scenario of fewer"));
        }

        // Text pasted from a web page brings no-break spaces, which YAML does not take for spaces.
        text = text.Replace('\u00A0', ' ');
        long line = 1;
        try
        {
            var parser = new Parser(new StringReader(text));
            for (var limits = new Limits(file); parser.MoveNext();)
            {
                line = parser.Current!.Start.Line;
                limits.Count(parser.Current);
            }

            var stream = new YamlStream();
            stream.Load(new StringReader(text));
            var maps = stream.Documents.SelectMany(document => document.AllNodes).OfType<YamlMappingNode>();
            if (maps.FirstOrDefault(map => map.Children.Count > MaxKeys) is { } crowded)
            {
                throw new InputException(file, crowded.Start.Line, Invariant($"found over {MaxKeys:N0} keys side by side, expected fewer"));
            }

            return stream.Documents.Where(document => !IsNull(document.RootNode)).ToList() switch
            {
                [] => throw new InputException(file, 1, "found nothing, expected a scenario with at least a name"),
                [var only] => only.RootNode,
                var several => throw new InputException(
                    file,
                    several[1].RootNode.Start.Line,
                    "found a second YAML document, expected one scenario a file"
                ),
            };
        }
        catch (YamlException error)
        {
            // For a tab, YamlDotNet gives the line on which the enclosing mapping began.
            int tab = text.IndexOf("\n\t", StringComparison.Ordinal);
            bool blamesTab = tab >= 0 && error.Message.Contains("tab", StringComparison.Ordinal);
            throw new InputException(
                file,
                Math.Max(blamesTab ? text.AsSpan(0, tab).Count('\n') + 2 : 1, error.Start.Line),
                $"invalid YAML: {Words.Printable(error.Message)}{(tab >= 0 ? " Indent with spaces, not tabs." : "")}"
            );
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException)
        {
            // YamlDotNet's scanner gives up this way on some unclosed brackets.
            throw new InputException(file, line, "invalid YAML here or on the next line; is a bracket or quotation mark left open?");
        }
    }

    public static bool IsNull(YamlNode node) => node is YamlScalarNode { Style: ScalarStyle.Plain, Value: null or "" or "~" or "null" };

    /// <summary>Measures a document as if its aliases were written out, since a few can stand for billions of values.</summary>
    private sealed class Limits(string file)
    {
        // Null while the anchored value is still open.
        private readonly Dictionary<AnchorName, (long Values, int Levels)?> anchors = [];
        private readonly Stack<(AnchorName Anchor, long ValuesBefore, int Levels)> open = [];
        private long values;
        private int aliases;

        public void Count(ParsingEvent next)
        {
            switch (next)
            {
                case AnchorAlias alias:
                    var size = anchors.TryGetValue(alias.Value, out var known)
                        ? known ?? throw Error(next, $"found the alias {Words.Quote(alias.Value.Value)} inside its own anchor")
                        : throw Error(next, $"invalid YAML: no anchor is named {Words.Quote(alias.Value.Value)}");
                    (aliases, values) = (aliases + 1, values + size.Values);
                    Close(next, AnchorName.Empty, size);
                    break;
                case Scalar scalar:
                    values++;
                    Close(next, scalar.Anchor, (1, 0));
                    break;
                case NodeEvent collection:
                    anchors[collection.Anchor] = null;
                    open.Push((collection.Anchor, values++, 1));
                    Check(next, 0);
                    break;
                case SequenceEnd or MappingEnd:
                    var (anchor, before, levels) = open.Pop();
                    Close(next, anchor, (values - before, levels));
                    break;
            }
        }

        private void Close(ParsingEvent at, AnchorName anchor, (long Values, int Levels) size)
        {
            anchors[anchor] = size;
            Check(at, size.Levels);
            if (open.TryPop(out var parent))
            {
                open.Push(parent with { Levels = Math.Max(parent.Levels, size.Levels + 1) });
            }
        }

        private void Check(ParsingEvent at, int levelsBelow)
        {
            if (open.Count + levelsBelow > MaxDepth || aliases > MaxAliases)
            {
                throw Error(at, Invariant($"found over {MaxDepth} levels of nesting or {MaxAliases} aliases"));
            }

            if (values > MaxValues)
            {
                throw Error(at, Invariant($"found over {MaxValues:N0} values, counting those that aliases repeat"));
            }
        }

        private InputException Error(ParsingEvent at, string message) => new(file, at.Start.Line, message);
    }
}
