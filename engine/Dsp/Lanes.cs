using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace SleepBench.Engine.Dsp;

/// <summary>Moves values between the four lanes of vectors. Nothing is rounded, so the result is the same with or without AVX.</summary>
internal static class Lanes
{
    public const int Count = 4;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Vector256<double>> Of(Span<double> values) => MemoryMarshal.Cast<double, Vector256<double>>(values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<Vector256<double>> Read(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, Vector256<double>>(values);

    /// <summary>Eight values in order become those at even places, and those at odd ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Unzip(Vector256<double> first, Vector256<double> second, out Vector256<double> even, out Vector256<double> odd)
    {
        var lower = LowerHalves(first, second);
        var upper = UpperHalves(first, second);
        even = Evens(lower, upper);
        odd = Odds(lower, upper);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Transpose(ref Vector256<double> a, ref Vector256<double> b, ref Vector256<double> c, ref Vector256<double> d)
    {
        var evensAb = Evens(a, b);
        var oddsAb = Odds(a, b);
        var evensCd = Evens(c, d);
        var oddsCd = Odds(c, d);
        a = LowerHalves(evensAb, evensCd);
        b = LowerHalves(oddsAb, oddsCd);
        c = UpperHalves(evensAb, evensCd);
        d = UpperHalves(oddsAb, oddsCd);
    }

    /// <summary>The first lane of one, then the last three of the vector before it, backwards.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> BackFrom(Vector256<double> one, Vector256<double> before) =>
        Avx2.IsSupported
            ? Avx2.Permute4x64(Avx.Blend(before, one, 1), 0b01_10_11_00)
            : Vector256.Create(one[0], before[3], before[2], before[1]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Evens(Vector256<double> a, Vector256<double> b) =>
        Avx.IsSupported ? Avx.UnpackLow(a, b) : Vector256.Create(a[0], b[0], a[2], b[2]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Odds(Vector256<double> a, Vector256<double> b) =>
        Avx.IsSupported ? Avx.UnpackHigh(a, b) : Vector256.Create(a[1], b[1], a[3], b[3]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> LowerHalves(Vector256<double> a, Vector256<double> b) => a.WithUpper(b.GetLower());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> UpperHalves(Vector256<double> a, Vector256<double> b) =>
        Avx.IsSupported ? Avx.Permute2x128(a, b, 0x31) : Vector256.Create(a.GetUpper(), b.GetUpper());
}
