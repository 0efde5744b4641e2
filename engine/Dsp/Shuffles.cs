using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Floats = System.Runtime.Intrinsics.Vector256<float>;

namespace SleepBench.Engine.Dsp;

/// <summary>As <see cref="Lanes"/>, for the eight lanes of floats.</summary>
internal static class Shuffles
{
    /// <summary>Keeps every other value. They come in sixteens.</summary>
    public static void Halve(ReadOnlySpan<float> values, Span<float> halved)
    {
        var results = Singles.Of(halved);
        var pairs = Singles.Read(values)[..(2 * results.Length)];
        for (int i = 0; i < results.Length; i++)
        {
            results[i] = Evens(pairs[2 * i], pairs[(2 * i) + 1]);
        }
    }

    /// <summary>Of sixteen values in order, those at even places.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats Evens(Floats first, Floats second) =>
        Avx2.IsSupported
            ? Avx2.Permute4x64(Avx.Shuffle(first, second, 0b10_00_10_00).AsDouble(), 0b11_01_10_00).AsSingle()
            : Vector256.Narrow(first.AsUInt64(), second.AsUInt64()).AsSingle();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats Odds(Floats first, Floats second) =>
        Evens((first.AsUInt64() >> 32).AsSingle(), (second.AsUInt64() >> 32).AsSingle());

    /// <summary>Undoes <see cref="Evens"/> and <see cref="Odds"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Zip(Floats even, Floats odd, out Floats first, out Floats second)
    {
        first = (Vector256.WidenLower(even.AsUInt32()) | (Vector256.WidenLower(odd.AsUInt32()) << 32)).AsSingle();
        second = (Vector256.WidenUpper(even.AsUInt32()) | (Vector256.WidenUpper(odd.AsUInt32()) << 32)).AsSingle();
    }

    /// <summary>Transposes the lower halves of four vectors, and their upper halves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void TransposeHalves(ref Floats a, ref Floats b, ref Floats c, ref Floats d)
    {
        if (Avx.IsSupported)
        {
            var (lowAb, lowCd) = (Avx.UnpackLow(a, b).AsDouble(), Avx.UnpackLow(c, d).AsDouble());
            var (highAb, highCd) = (Avx.UnpackHigh(a, b).AsDouble(), Avx.UnpackHigh(c, d).AsDouble());
            (a, b) = (Avx.UnpackLow(lowAb, lowCd).AsSingle(), Avx.UnpackHigh(lowAb, lowCd).AsSingle());
            (c, d) = (Avx.UnpackLow(highAb, highCd).AsSingle(), Avx.UnpackHigh(highAb, highCd).AsSingle());
            return;
        }

        static Floats Column(Floats a, Floats b, Floats c, Floats d, int at) =>
            Vector256.Create(a[at], b[at], c[at], d[at], a[at + 4], b[at + 4], c[at + 4], d[at + 4]);
        (a, b, c, d) = (Column(a, b, c, d, 0), Column(a, b, c, d, 1), Column(a, b, c, d, 2), Column(a, b, c, d, 3));
    }

    /// <summary>The values at eight places, and those one, two and three later.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Floats, Floats, Floats, Floats) GatherFours(ReadOnlySpan<float> values, ReadOnlySpan<int> places, int shift = 0)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Floats Two(ReadOnlySpan<float> values, int one, int other) =>
            Vector256.Create(Vector128.Create(values.Slice(one, 4)), Vector128.Create(values.Slice(other, 4)));
        var (a, b) = (Two(values, places[0] >> shift, places[4] >> shift), Two(values, places[1] >> shift, places[5] >> shift));
        var (c, d) = (Two(values, places[2] >> shift, places[6] >> shift), Two(values, places[3] >> shift, places[7] >> shift));
        TransposeHalves(ref a, ref b, ref c, ref d);
        return (a, b, c, d);
    }
}
