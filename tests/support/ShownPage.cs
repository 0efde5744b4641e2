using System.IO.Compression;
using System.Text.Json.Nodes;

namespace SleepBench.Tests.Support;

/// <summary>Reads the data of a night's page without a browser.</summary>
internal sealed class ShownPage
{
    private readonly byte[] planes;

    public ShownPage(string path)
    {
        string html = File.ReadAllText(path);
        string Element(string id) => html.Split($"id=\"{id}\">")[1].Split("</script>")[0];
        Data = JsonNode.Parse(Element("data"))!;
        using var zip = new GZipStream(new MemoryStream(Convert.FromBase64String(Element("arrays"))), CompressionMode.Decompress);
        using var bytes = new MemoryStream();
        zip.CopyTo(bytes);
        planes = bytes.ToArray();
    }

    public JsonNode Data { get; }

    public List<string> Titles => [.. Data["tracks"]!.AsArray().Select(track => (string)track!["title"]!)];

    public JsonNode Track(string title) => Data["tracks"]!.AsArray().Single(track => (string?)track!["title"] == title)!;

    /// <summary>The starts and ends of one row of a track.</summary>
    public List<(double, double)> Spans(string title, string row)
    {
        var own = Track(title)["rows"]!.AsArray().Single(one => (string?)one!["name"] == row)!;
        return [.. Numbers(own["starts"]!).Zip(Numbers(own["ends"]!))];
    }

    public double[] Numbers(JsonNode packed)
    {
        var (at, count, size) = ((int)packed["at"]!, (int)packed["count"]!, (int)packed["size"]!);
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(index => Enumerable.Range(0, size).Select(place => planes[at + (place * count) + index]).ToArray())
                .Select(bytes => size == sizeof(float) ? BitConverter.ToSingle(bytes) : BitConverter.ToDouble(bytes)),
        ];
    }
}
