using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SleepBench.Engine.Dsp;

/// <summary>Four complex numbers, with their real parts in one vector and their imaginary parts in another.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal struct FourComplex(Vector256<double> real, Vector256<double> imaginary)
{
    public Vector256<double> Real = real;
    public Vector256<double> Imaginary = imaginary;

    public readonly Vector256<double> Power
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (Real * Real) + (Imaginary * Imaginary);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static FourComplex operator +(FourComplex a, FourComplex b) => new(a.Real + b.Real, a.Imaginary + b.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static FourComplex operator -(FourComplex a, FourComplex b) => new(a.Real - b.Real, a.Imaginary - b.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static FourComplex operator *(FourComplex a, Vector256<double> factors) => new(a.Real * factors, a.Imaginary * factors);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static FourComplex operator *(FourComplex a, FourComplex b) =>
        new((a.Real * b.Real) - (a.Imaginary * b.Imaginary), (a.Real * b.Imaginary) + (a.Imaginary * b.Real));

    public static FourComplex Of(Func<int, Complex> lane)
    {
        var (a, b, c, d) = (lane(0), lane(1), lane(2), lane(3));
        return new(Vector256.Create(a.Real, b.Real, c.Real, d.Real), Vector256.Create(a.Imaginary, b.Imaginary, c.Imaginary, d.Imaginary));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly FourComplex TimesConjugateOf(FourComplex b) =>
        new((Real * b.Real) + (Imaginary * b.Imaginary), (Imaginary * b.Real) - (Real * b.Imaginary));
}
