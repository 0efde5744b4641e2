using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SleepBench.Engine.Dsp;

/// <summary>Four complex numbers in single precision, each real part followed by its imaginary one.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal struct FourComplex(Vector256<float> parts)
{
    public Vector256<float> Parts = parts;

    /// <summary>In double precision, since the square of a signal in any unit may not fit a float.</summary>
    public readonly Vector256<double> Power
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Lanes.Unzip(Vector256.WidenLower(Parts), Vector256.WidenUpper(Parts), out var real, out var imaginary);
            return (real * real) + (imaginary * imaginary);
        }
    }

    public readonly FourComplex Conjugate
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Parts ^ Vector256.Create(0f, -0f, 0f, -0f, 0f, -0f, 0f, -0f));
    }

    /// <summary>With the real and imaginary parts exchanged.</summary>
    public readonly FourComplex Swapped
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Vector256.Shuffle(Parts, Vector256.Create(1, 0, 3, 2, 5, 4, 7, 6)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static FourComplex operator +(FourComplex a, FourComplex b) => new(a.Parts + b.Parts);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static FourComplex operator -(FourComplex a, FourComplex b) => new(a.Parts - b.Parts);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static FourComplex operator *(FourComplex a, float factor) => new(a.Parts * factor);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static FourComplex operator *(FourComplex a, Vector128<float> factors) =>
        new(a.Parts * Vector256.Shuffle(factors.ToVector256Unsafe(), Vector256.Create(0, 0, 1, 1, 2, 2, 3, 3)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static FourComplex operator *(FourComplex a, in Factor b) => new((a.Parts * b.Straight) + (a.Swapped.Parts * b.Crossed));

    public static FourComplex Of(Func<int, Complex> lane)
    {
        Span<float> parts = stackalloc float[2 * Lanes.Count];
        for (int i = 0; i < Lanes.Count; i++)
        {
            var value = lane(i);
            (parts[2 * i], parts[(2 * i) + 1]) = ((float)value.Real, (float)value.Imaginary);
        }

        return new(Vector256.Create<float>(parts));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly FourComplex TimesConjugateOf(in Factor b) => new((Parts * b.Straight) - (Swapped.Parts * b.Crossed));

    /// <summary>Four numbers laid out to multiply by.</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal readonly struct Factor(FourComplex values)
    {
        public readonly Vector256<float> Straight = Vector256.Shuffle(values.Parts, Vector256.Create(0, 0, 2, 2, 4, 4, 6, 6));
        public readonly Vector256<float> Crossed =
            Vector256.Shuffle(values.Parts, Vector256.Create(1, 1, 3, 3, 5, 5, 7, 7)) * Vector256.Create(-1f, 1, -1, 1, -1, 1, -1, 1);
    }
}
