using System.IO.Compression;
using System.Runtime.InteropServices;

namespace SleepBench.Reports.Viewer;

/// <summary>Where an array of numbers lies among a page's packed bytes.</summary>
/// <param name="At">Its first byte.</param>
/// <param name="Count">Its numbers.</param>
/// <param name="Size">The bytes of each: 4 or 8.</param>
internal sealed record Packed(long At, int Count, int Size);

/// <summary>
/// Gathers a page's numbers, without loss, into one gzipped text. An array is stored as all its first bytes, then all its second ones
/// and so on, since neighbours share their high bytes and then compress well.
/// </summary>
internal sealed class PackedArrays : IDisposable
{
    private readonly MemoryStream packed = new();
    private readonly GZipStream zip;
    private long bytes;

    public PackedArrays() => zip = new GZipStream(packed, CompressionLevel.Optimal, leaveOpen: true);

    public Packed Add(ReadOnlySpan<float> values) => Add(MemoryMarshal.AsBytes(values), sizeof(float));

    public Packed Add(IEnumerable<double> values) => Add(MemoryMarshal.AsBytes<double>(values.ToArray()), sizeof(double));

    /// <summary>Nothing can be added afterwards.</summary>
    public string ToBase64()
    {
        zip.Dispose();
        return Convert.ToBase64String(packed.GetBuffer(), 0, (int)packed.Length);
    }

    public void Dispose()
    {
        zip.Dispose();
        packed.Dispose();
    }

    private Packed Add(ReadOnlySpan<byte> raw, int size)
    {
        var plane = new byte[raw.Length / size];
        for (int place = 0; place < size; place++)
        {
            for (int i = 0; i < plane.Length; i++)
            {
                plane[i] = raw[(i * size) + place];
            }

            zip.Write(plane);
        }

        bytes += raw.Length;
        return new Packed(bytes - raw.Length, plane.Length, size);
    }
}
