using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Floats = System.Runtime.Intrinsics.Vector256<float>;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>Student's t with three degrees of freedom, for the logarithm of an interval. Its tails make premature beats possible.</summary>
internal readonly struct IntervalDensity(double scatter)
{
    private readonly Floats spread = Vector256.Create((float)(3 * scatter * scatter));

    /// <summary>At the peak, which is 2 / (π √3) for a scatter of 1.</summary>
    public float Height { get; } = (float)(0.3676 / scatter);

    /// <summary>
    /// The logarithm of each length over the usual one, by the series of artanh: within 0.0002 for the ratios that can occur.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats Deviation(Floats lengthsS, double periodS)
    {
        var usual = Vector256.Create((float)periodS);
        var ratio = (lengthsS - usual) / (lengthsS + usual);
        var square = ratio * ratio;
        return ratio * (Vector256.Create(2f) + (square * (Vector256.Create(2f / 3) + (square * 0.42f))));
    }

    /// <summary>The weight of each error in a regression. The density is its square times the height.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Floats Robust(Floats errors) => spread / (spread + (errors * errors));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Floats At(Floats errors) => Robust(errors) is var robust ? Height * robust * robust : default;
}
