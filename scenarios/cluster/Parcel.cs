using System.IO.Compression;
using System.Text.Json;
using SleepBench.Scenarios.Checkpoints;

namespace SleepBench.Scenarios.Cluster;

[GenerateSerializer]
internal sealed record Part(int Number, bool IsLast, byte[] Bytes);

/// <summary>A value as it travels. It goes in parts, so that no call outlasts its timeout however large the value is.</summary>
internal sealed class Parcel
{
    private const int PartBytes = 1 << 19;

    private readonly List<Part> parts = [];

    public int Count => parts.Count;

    public bool IsWhole => parts is [.., { IsLast: true }];

    public Part this[int number] => parts[number];

    public static Parcel Of<T>(T value)
    {
        using var packed = new MemoryStream();
        using (var text = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            JsonSerializer.Serialize(text, value, OutcomeJson.Options);
        }

        var parcel = new Parcel();
        for (packed.Position = 0; packed.Position < packed.Length;)
        {
            var bytes = new byte[Math.Min(PartBytes, packed.Length - packed.Position)];
            packed.ReadExactly(bytes);
            parcel.Add(new Part(parcel.Count, packed.Position == packed.Length, bytes));
        }

        return parcel;
    }

    /// <summary>Takes only the part that is due, since one that was sent again may come twice.</summary>
    public void Add(Part? part)
    {
        if (part?.Number == Count)
        {
            parts.Add(part);
        }
    }

    public T Unpack<T>()
    {
        using var packed = new MemoryStream(parts.Sum(part => part.Bytes.Length));
        parts.ForEach(part => packed.Write(part.Bytes));
        packed.Position = 0;
        using var text = new GZipStream(packed, CompressionMode.Decompress);
        return JsonSerializer.Deserialize<T>(text, OutcomeJson.Options)!;
    }
}
