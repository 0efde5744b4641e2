using System.IO.Compression;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>One file of an export, on disk or in a zip archive.</summary>
/// <param name="Path">Where it is; for an entry, the archive and then the entry's name.</param>
/// <param name="Entry">Null for a file on disk.</param>
internal sealed record ExportFile(string Path, ZipArchiveEntry? Entry = null)
{
    public string Name => System.IO.Path.GetFileName(Path);

    public string Folder => System.IO.Path.GetDirectoryName(Path) ?? "";

    public static ExportFile In(string archive, ZipArchiveEntry entry) =>
        new($"{archive}/{Words.Printable(entry.FullName.Replace('\\', '/'))}", entry);

    public StreamReader OpenText() =>
        Entry is null ? InputFile.OpenText(Path) : new StreamReader(BoundedZip.Open(Entry, Path), bufferSize: 1 << 16);

    public string Head(int lengthChars)
    {
        if (Entry is null)
        {
            return InputFile.HeadText(Path, lengthChars);
        }

        using var reader = new StreamReader(BoundedZip.Open(Entry, Path));
        var text = new char[lengthChars];
        return new string(text, 0, reader.ReadBlock(text));
    }

    /// <summary>Hands over each row. Tables are read from disk, so an entry is unpacked to a temporary file meanwhile.</summary>
    public void ReadRows(ReadOptions options, Func<Header, bool> isHeader, Action<TableRow> read)
    {
        string? folder = Entry is null ? null : Leftovers.NewFolder().FullName;
        string path = folder is null ? Path : System.IO.Path.Combine(folder, "table.csv");
        try
        {
            if (Entry is not null)
            {
                using var packed = BoundedZip.Open(Entry, Path);
                using var copy = File.Create(path);
                packed.CopyTo(copy);
                var warn = options.Warn;
                options = options with { Warn = text => warn(text.Replace("table.csv", Name, StringComparison.Ordinal)) };
            }

            using var table = Table.Open(path, options, isHeader, "the header that the vendor writes");
            var row = new TableRow(table);
            while (table.Read())
            {
                read(row);
            }
        }
        catch (InputException error) when (folder is not null)
        {
            throw new InputException(error.Message.Replace(path, Path, StringComparison.Ordinal));
        }
        finally
        {
            if (folder is not null)
            {
                Directory.Delete(folder, recursive: true);
            }
        }
    }
}
