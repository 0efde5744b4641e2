using System.Globalization;
using System.Text;
using System.Text.Json;
using CsvHelper;
using CsvHelper.Configuration;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats;

/// <summary>The first lines of a text file, from which its header, separator and decimal mark are worked out.</summary>
internal sealed class TextPreview
{
    /// <summary>How many lines that are not empty may stand above the header.</summary>
    public const int MaxTitleLines = 100;

    /// <summary>For each cell with a stray quotation mark, the parser copies the whole row.</summary>
    public const int MaxStrayQuotes = 100;

    public static readonly string[] Separators = [",", ";", "\t", "|"];

    private const int LengthChars = 1 << 17;
    private const string Vendors = Trackers.TrackerFormats.Vendors;

    // One format after another looks at the same file.
    [ThreadStatic]
    private static TextPreview? last;

    private readonly string head;

    private TextPreview(string path, string text)
    {
        (Path, head) = (path, text);
        IsBinary = text.AsSpan(0, Math.Min(text.Length, 256)).Contains('\0');
        string[] lines = text.Contains('\r') ? text.Split(["\r\n", "\n", "\r"], StringSplitOptions.None) : text.Split('\n');
        IsOneLongLine = text.Length == LengthChars && lines.SkipLast(1).All(string.IsNullOrWhiteSpace);
        Lines =
            IsBinary ? []
            : text.Length == LengthChars ? lines[..^1]
            : lines;
    }

    public string Path { get; }

    public IReadOnlyList<string> Lines { get; }

    /// <summary>Each way to read a line as the header, from the top, and for one line from the most columns down.</summary>
    public IReadOnlyList<(int Line, string Separator, Header Header)> Headers =>
        field ??= [
            .. from row in Lines.Index().Where(row => row.Item.Trim().Length > 0).Take(MaxTitleLines + 1)
            from reading in Separators
                .Where(separator => separator == "," || row.Item.Contains(separator, StringComparison.Ordinal))
                .Select(separator => (Separator: separator, Header: new Header(Path, Split(row.Item, separator))))
                .OrderByDescending(reading => reading.Header.Names.Count)
            select (row.Index + 1, reading.Separator, reading.Header),
        ];

    private bool IsBinary { get; }

    private bool IsOneLongLine { get; }

    /// <summary>The file is read each time, and split into lines again only if it has changed.</summary>
    public static TextPreview Of(string path)
    {
        string text = InputFile.HeadText(path, LengthChars);
        return last = last is { } same && same.Path == path && same.head == text ? same : new TextPreview(path, text);
    }

    public static CsvConfiguration Dialect(string separator, Action onStrayQuote) =>
        new(CultureInfo.InvariantCulture)
        {
            Delimiter = separator,
            BadDataFound = _ => onStrayQuote(),
            IgnoreBlankLines = false,
            MaxFieldSize = 1 << 16,
            TrimOptions = TrimOptions.Trim,
            WhiteSpaceChars = [' '],
        };

    public static string[] Split(string line, string separator)
    {
        if (separator is not " " && !string.IsNullOrWhiteSpace(line) && !line.AsSpan().ContainsAny('"', '\r', '\n'))
        {
            return line.Split(separator, StringSplitOptions.TrimEntries);
        }

        int strays = 0;
        using var parser = new CsvParser(new StringReader(line), Dialect(separator, () => strays++) with { MaxFieldSize = 0 });
        List<string> cells = [];
        for (int count = parser.Read() ? parser.Count : 0; cells.Count < count && strays <= MaxStrayQuotes;)
        {
            cells.Add(parser[cells.Count].Trim());
        }

        return strays <= MaxStrayQuotes ? [.. cells] : line.Split(separator, StringSplitOptions.TrimEntries);
    }

    /// <summary>The separator that cuts the line into the most cells.</summary>
    public static string SeparatorOf(string line) => Separators.MaxBy(separator => Split(line, separator).Length)!;

    public string Describe()
    {
        if (IsBinary)
        {
            using var zip = BoundedZip.TryOpen(Path);
            return zip is not null ? $"a zip archive or a damaged workbook, with no sleep from {Vendors} in it"
                : InputFile.Head(Path, 2) is [(byte)'P', (byte)'K'] ? "a workbook or zip archive that is cut short or damaged"
                : "binary data";
        }

        if (JsonKeys() is { } keys)
        {
            string listed = keys.Count > 0 ? $" with the keys {Words.Some(keys, 6)}" : "";
            return $"JSON{listed}, which is not the sleep of an export from {Vendors}";
        }

        if (IsOneLongLine)
        {
            return Invariant($"a first line of over {LengthChars:N0} characters, which is the limit for a header");
        }

        static int Width(string line) => Split(line, SeparatorOf(line)).Count(cell => cell.Length > 0);
        var filled = Lines.Where(line => line.Trim().Length > 0).ToList();
        if (
            filled.Skip(MaxTitleLines + 1).Take(10 * MaxTitleLines).Select(Width).DefaultIfEmpty().Max()
            > filled.Take(MaxTitleLines + 1).Select(Width).DefaultIfEmpty().Max()
        )
        {
            return Invariant($"a table under more than {MaxTitleLines} lines of title, which is the limit");
        }

        string? widest = filled.Take(20).MaxBy(Width);
        return widest is null ? "no lines of text" : $"the columns {Words.Some(Split(widest, SeparatorOf(widest)), 12)}";
    }

    // Null unless the file starts as JSON does.
    private List<string>? JsonKeys()
    {
        string text = head.TrimStart();
        if (text is not ['{' or '[', ..])
        {
            return null;
        }

        List<string> keys = [];
        var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(text), isFinalBlock: false, default);
        try
        {
            while (reader.Read())
            {
                if (reader is { TokenType: JsonTokenType.PropertyName, CurrentDepth: <= 2 })
                {
                    keys.Add(Encoding.UTF8.GetString(reader.ValueSpan));
                }
            }
        }
        catch (JsonException) when (text[0] == '[' && keys.Count == 0)
        {
            return null;
        }
        catch (JsonException)
        {
            // The keys before the fault still say what the file is.
        }

        return [.. keys.Distinct()];
    }
}
