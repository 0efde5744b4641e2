using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlDotNet.RepresentationModel;

namespace SleepBench.Scenarios.Files;

/// <summary>Parses one YAML document within limits far above real use.</summary>
internal static class YamlFile
{
    public const int MostChars = 4_000_000;
    private const int MostDepth = 20;
    private const int MostAliases = 1000;

    public static YamlNode Parse(string text, string file)
    {
        if (text.Length > MostChars)
        {
            throw new InputException(file, Invariant($"found over {MostChars:N0} characters, expected a scenario of fewer"));
        }

        // Text pasted from a web page brings no-break spaces, which YAML does not take for spaces.
        text = text.Replace('\u00A0', ' ');
        long line = 1;
        try
        {
            var parser = new Parser(new StringReader(text));
            HashSet<AnchorName> anchors = [];
            for (int depth = 0, aliases = 0; parser.MoveNext();)
            {
                if (parser.Current is NodeEvent node)
                {
                    anchors.Add(node.Anchor);
                }
                else if (parser.Current is AnchorAlias alias && !anchors.Contains(alias.Value))
                {
                    throw new InputException(file, alias.Start.Line, $"invalid YAML: no anchor is named {Words.Quote(alias.Value.Value)}");
                }

                line = parser.Current!.Start.Line;
                depth = depth + parser.Current.NestingIncrease;
                aliases = aliases + (parser.Current is AnchorAlias ? 1 : 0);
                if (depth > MostDepth || aliases > MostAliases)
                {
                    throw new InputException(file, line, Invariant($"found over {MostDepth} levels of nesting or {MostAliases} aliases"));
                }
            }

            var stream = new YamlStream();
            stream.Load(new StringReader(text));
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
            string hint = text.Contains("\n\t", StringComparison.Ordinal) ? " Indent with spaces, not tabs." : "";
            throw new InputException(file, Math.Max(1, error.Start.Line), $"invalid YAML: {Words.Printable(error.Message)}{hint}");
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException)
        {
            // YamlDotNet's scanner gives up this way on some unclosed brackets.
            throw new InputException(file, line, "invalid YAML here or on the next line; is a bracket or quotation mark left open?");
        }
    }

    public static bool IsNull(YamlNode node) => node is YamlScalarNode { Style: ScalarStyle.Plain, Value: null or "" or "~" or "null" };
}
