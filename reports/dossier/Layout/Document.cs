namespace SleepBench.Reports.Dossier;

internal enum Style
{
    Body,
    Title,
    Bullet,
    Note,
    Command,
    Passed,
    NotPassed,
}

internal abstract record Block;

internal sealed record Heading(int Level, string Text) : Block;

internal sealed record Paragraph(string Text, Style Style) : Block;

/// <summary>A table. One without a number has no caption or header either, and lists facts by name.</summary>
internal sealed record Table(int? Number, string Caption, IReadOnlyList<string> Header, IReadOnlyList<string[]> Rows) : Block
{
    /// <summary>Whether its rows are to be filled in by hand, on one page.</summary>
    public bool IsAForm { get; init; }
}

internal sealed record Figure(int Number, string Caption, Drawing Drawing) : Block;

/// <summary>What a dossier says, in no file's format. It numbers its sections, tables and figures. Lengths are in points, on A4.</summary>
internal sealed class Document(string title, string footer, DateOnly date)
{
    public const double PageWidth = 595.3;
    public const double PageHeight = 841.9;
    public const double Margin = 50;
    public const double TextWidth = PageWidth - (2 * Margin);
    public const double FormRowHeight = 44;

    private readonly List<Block> blocks = [];
    private readonly int[] sections = new int[3];
    private int tables;
    private int figures;

    public string Title => Plain(title);

    public string Footer => Plain(footer);

    public DateOnly Date => date;

    public IReadOnlyList<Block> Blocks => blocks;

    public void Heading(int level, string text)
    {
        sections[level - 1]++;
        Array.Clear(sections, level, sections.Length - level);
        blocks.Add(new Heading(level, $"{string.Join('.', sections.Take(level))} {Plain(text)}"));
    }

    public void Say(string text, Style style = Style.Body)
    {
        if (text.Length > 0)
        {
            blocks.Add(new Paragraph(Plain(text), style));
        }
    }

    public void Facts(IEnumerable<string[]> rows) => blocks.Add(new Table(null, "", [], Plain(rows)));

    /// <summary>A table without rows is left out, and so is a column without any text.</summary>
    public void Table(string caption, string[] header, IEnumerable<string[]> rows, string note = "")
    {
        var all = Plain(rows);
        int[] used = [.. Enumerable.Range(0, header.Length).Where(column => all.Exists(row => row[column].Length > 0))];
        if (used.Length > 0)
        {
            string[] Used(string[] row) => Array.ConvertAll(used, column => row[column]);
            blocks.Add(new Table(++tables, Plain(caption), Array.ConvertAll(Used(header), Plain), all.ConvertAll(Used)));
            Say(note, Style.Note);
        }
    }

    public void Form(string caption, string[] header, IEnumerable<string[]> rows) =>
        blocks.Add(new Table(++tables, caption, header, [.. rows]) { IsAForm = true });

    public void Figure(string caption, Drawing drawing) => blocks.Add(new Figure(++figures, Plain(caption), drawing));

    private static List<string[]> Plain(IEnumerable<string[]> rows) => [.. rows.Select(row => Array.ConvertAll(row, Plain))];

    // XML cannot hold control characters, and those that turn the direction of text could make a line say something else.
    private static string Plain(string text) =>
        !text.AsSpan().ContainsAnyExceptInRange(' ', '~')
            ? text
            : string.Concat(
                text.EnumerateRunes()
                    .Select(rune =>
                        rune.Value switch
                        {
                            '\t' or '\n' or '\r' or 0x2028 or 0x2029 => " ",
                            < ' ' or (>= 0x7F and < 0xA0) or (>= 0x202A and <= 0x202E) or (>= 0x2066 and <= 0x2069) or 0xFFFE or 0xFFFF =>
                                Typeface.CodeOf(rune),
                            _ => rune.ToString(),
                        }
                    )
            );
}
