using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats;

/// <summary>The first filled rows of a workbook's sheet, among which its header must be.</summary>
internal sealed record SheetHead(string Name, IReadOnlyList<string[]> Rows)
{
    private const int MostRowsSearched = 10_000;

    // Opening a sheet parses all of it, and each format in turn asks for the same heads.
    [ThreadStatic]
    private static Tuple<FileChecksum, List<SheetHead>>? last;

    /// <summary>Of each visible sheet.</summary>
    public static IReadOnlyList<SheetHead> AllOf(string path)
    {
        var content = InputFile.Guard(path, () => FileChecksum.Of(path));
        if (last is { } known && known.Item1 == content)
        {
            return known.Item2;
        }

        using var workbook = new Workbook(path);
        List<SheetHead> heads = [];
        while (workbook.NextSheet())
        {
            heads.Add(new SheetHead(workbook.SheetName, [.. FirstRows(workbook)]));
        }

        last = Tuple.Create(content, heads);
        return heads;
    }

    /// <summary>Reads on in the open sheet only as far as is asked.</summary>
    public static IEnumerable<string[]> FirstRows(Workbook workbook)
    {
        for (int count = 0; count <= TextPreview.MaxTitleLines && workbook.Row < MostRowsSearched && workbook.NextRow() is { } row;)
        {
            string[] texts = Array.ConvertAll(row, Workbook.TextOf);
            if (Array.Exists(texts, text => text.Length > 0))
            {
                count++;
                yield return texts;
            }
        }
    }
}
