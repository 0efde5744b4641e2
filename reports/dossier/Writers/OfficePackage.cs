using System.IO.Compression;
using System.Text;
using DocumentFormat.OpenXml.Packaging;
using SleepBench.Recordings;

namespace SleepBench.Reports.Dossier;

/// <summary>What the workbook and the Word file share: each is a zip that names the program that last saved it.</summary>
internal static class OfficePackage
{
    private const string Mark = $"<Application>{Product.Name}</Application>";
    private const int LongestProperties = 4096;
    private static readonly DateTimeOffset EarliestInAZip = new(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public static void Sign(ExtendedFilePropertiesPart part) =>
        Fill(part, $"<Properties xmlns=\"http://schemas.openxmlformats.org/officeDocument/2006/extended-properties\">{Mark}</Properties>");

    public static void Fill(OpenXmlPart part, string xml)
    {
        using var stream = part.GetStream(FileMode.Create);
        stream.Write(Encoding.UTF8.GetBytes(xml));
    }

    /// <summary>False once Word or another program has saved it, since it then holds somebody's work.</summary>
    public static bool IsAsWritten(string path)
    {
        try
        {
            using var zip = ZipFile.OpenRead(path);
            using var reader = new StreamReader(zip.GetEntry("docProps/app.xml")?.Open() ?? Stream.Null);
            var head = new char[LongestProperties];
            return head.AsSpan(0, reader.ReadBlock(head)).Contains(Mark, StringComparison.Ordinal);
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }

    /// <summary>The library stamps each entry with the time, and equal runs must give equal bytes.</summary>
    public static void CopyWithoutTimes(MemoryStream package, Stream target)
    {
        using var from = new ZipArchive(package, ZipArchiveMode.Read, leaveOpen: true);
        using var to = new ZipArchive(target, ZipArchiveMode.Create, leaveOpen: true);
        foreach (var entry in from.Entries.OrderBy(entry => entry.FullName, StringComparer.Ordinal))
        {
            var copy = to.CreateEntry(entry.FullName);
            (copy.LastWriteTime, copy.ExternalAttributes) = (EarliestInAZip, 0);
            using var source = entry.Open();
            using var sink = copy.Open();
            source.CopyTo(sink);
        }
    }
}
