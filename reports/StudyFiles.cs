using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;

namespace SleepBench.Reports;

/// <summary>
/// Saves every table of a report as CSV and every plot as SVG. They are cut from the finished page, which is ours and has all users'
/// text escaped, so that none can be forgotten and each says what the page does.
/// </summary>
internal static partial class StudyFiles
{
    public const string Folder = "study";
    private const int LongestName = 90;
    private const int MaxRowsOnThePage = 300;

    /// <summary>With no page, it only clears out the files of an earlier study.</summary>
    public static void Write(StagedOutput output, string folder, string? html)
    {
        folder = Path.Combine(folder, Folder);
        if (html is null && (!File.Exists(Path.Combine(folder, FolderManifest.FileName)) || FolderManifest.Read(folder)?.Tool is null))
        {
            return;
        }

        var files = new FolderWriter(output, folder, simulatedAs: null);
        Dictionary<string, int> taken = [];
        string scenario = "";
        foreach (Match part in Part().Matches(html ?? ""))
        {
            if (part.Groups["scenario"].Success)
            {
                scenario = part.Groups["scenario"].Value;
                continue;
            }

            string title = NotALetter()
                .Replace(WebUtility.HtmlDecode($"{scenario} {part.Groups["name"].Value}").ToLowerInvariant(), "-")
                .Trim('-');
            string extension = part.Groups["svg"].Success ? ".svg" : ".csv";
            title = title[..Math.Min(title.Length, LongestName)];
            taken[title + extension] = taken.GetValueOrDefault(title + extension) + 1;
            using var stream = files.Create(
                title + (taken[title + extension] > 1 ? Invariant($".{taken[title + extension]}") : "") + extension
            );
            if (part.Groups["svg"].Success)
            {
                stream.Write(
                    Encoding.UTF8.GetBytes(
                        "<svg xmlns=\"http://www.w3.org/2000/svg\" font-family=\"Liberation Sans, Arial, sans-serif\""
                            + Link().Replace(part.Groups["svg"].Value, "")
                    )
                );
            }
            else
            {
                WriteTable(stream, part.Groups["rows"].Value);
            }
        }

        files.Finish(new { Report = RunFiles.Report });
    }

    /// <summary>The page with each long table cut short, since its file has it whole and a study of thousands would not open.</summary>
    public static string Abridged(string html) =>
        LongTable()
            .Replace(html, table =>
                Row().Matches(table.Value) is { Count: > MaxRowsOnThePage + 1 } rows
                    ? table.Value[..rows[MaxRowsOnThePage + 1].Index]
                        + Invariant($"<tr><th colspan=\"{Cell().Count(rows[0].Value)}\">{rows.Count - 1 - MaxRowsOnThePage:N0} more ")
                        + $"in the folder {Folder}</th></tr></tbody></table>"
                    : table.Value
            );

    private static void WriteTable(Stream stream, string html)
    {
        // A cell that spans rows is repeated in each.
        List<List<string>> rows = [];
        (string Text, int Left) spanning = ("", 0);
        foreach (Match row in Row().Matches(html))
        {
            var cells = Cell().Matches(row.Value);
            List<string> texts =
            [
                .. cells
                    .Select(cell =>
                        WebUtility
                            .HtmlDecode(
                                cell.Groups["value"].Success ? cell.Groups["value"].Value : Tag().Replace(cell.Groups["text"].Value, " ")
                            )
                            .Trim()
                    )
                    .Select(text => Spaces().Replace(text, " ")),
            ];
            texts = spanning.Left-- > 0 ? [spanning.Text, .. texts] : texts;
            spanning =
                cells is [var first, ..] && first.Groups["span"].Success
                    ? (texts[0], int.Parse(first.Groups["span"].Value, System.Globalization.CultureInfo.InvariantCulture) - 1)
                    : spanning;
            rows.Add(texts);
        }

        rows.RemoveAll(row => row.Count < rows[^1].Count);
        using var table = new TableWriter(stream, rows[0]);
        foreach (var row in rows.Skip(1))
        {
            // Only the first cell can be a user's text that looks like a number.
            foreach (var (column, text) in row.Index())
            {
                _ =
                    column > 0 && Figure().IsMatch(text)
                        ? table.Number(decimal.Parse(text, System.Globalization.CultureInfo.InvariantCulture))
                        : table.Text(text);
            }

            table.EndRow();
        }
    }

    [GeneratedRegex(
        @"<section class=""scenario""[^>]* data-name=""(?<scenario>[^""]*)"""
            + """|<table[^>]* data-name="(?<name>[^"]*)"[^>]*>(?<rows>.*?)</table>"""
            + """|<figure[^>]* data-name="(?<name>[^"]*)".*?<svg(?<svg>.*?</svg>)""",
        RegexOptions.Singleline
    )]
    private static partial Regex Part();

    [GeneratedRegex("<tr[ >].*?</tr>", RegexOptions.Singleline)]
    private static partial Regex Row();

    [GeneratedRegex(
        """<t[dh](?: rowspan="(?<span>\d+)")?(?: data-value="(?<value>[^"]*)")?(?: [^>]*)?>(?<text>.*?)</t[dh]>""",
        RegexOptions.Singleline
    )]
    private static partial Regex Cell();

    [GeneratedRegex("<table class=\"study\".*?</table>", RegexOptions.Singleline)]
    private static partial Regex LongTable();

    [GeneratedRegex("<a [^>]*>|</a>")]
    private static partial Regex Link();

    [GeneratedRegex("<[^>]*>")]
    private static partial Regex Tag();

    [GeneratedRegex(" {2,}")]
    private static partial Regex Spaces();

    [GeneratedRegex("[^a-z0-9]+")]
    private static partial Regex NotALetter();

    [GeneratedRegex(@"^-?(0|[1-9]\d{0,2}(,\d{3}){1,4}|[1-9]\d{0,14})(\.\d{1,12})?$")]
    private static partial Regex Figure();
}
