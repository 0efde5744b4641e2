using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SleepBench.Recordings.Algorithms;
using Doubles = System.Runtime.Intrinsics.Vector256<double>;

namespace SleepBench.Engine.Dsp;

/// <summary>Four <see cref="Biquad"/>s side by side, which start at rest. Each lane gives the very bits that its section would.</summary>
internal struct FourBiquads
{
    private readonly Doubles b0;
    private readonly Doubles b1;
    private readonly Doubles b2;
    private readonly Doubles a1;
    private readonly Doubles a2;
    private Doubles state1;
    private Doubles state2;

    public FourBiquads(Biquad[] sections)
    {
        Doubles Each(Func<Biquad, double> part) => Vector256.Create<double>([.. sections.Select(part)]);
        b0 = Each(section => section.Coefficients.B0);
        b1 = Each(section => section.Coefficients.B1);
        b2 = Each(section => section.Coefficients.B2);
        a1 = Each(section => section.Coefficients.A1);
        a2 = Each(section => section.Coefficients.A2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Doubles Next(Doubles inputs)
    {
        var outputs = (b0 * inputs) + state1;
        state1 = (b1 * inputs) + state2 - (a1 * outputs);
        state2 = (b2 * inputs) - (a2 * outputs);
        return outputs;
    }

    /// <summary>Moves on only the lanes whose bits are set in the mask. The others' outputs mean nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Doubles Next(Doubles inputs, Doubles mask)
    {
        var (before1, before2) = (state1, state2);
        var outputs = Next(inputs);
        state1 = Vector256.ConditionalSelect(mask, state1, before1);
        state2 = Vector256.ConditionalSelect(mask, state2, before2);
        return outputs;
    }

    /// <inheritdoc cref="Biquad.FlushTiny"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FlushTiny()
    {
        var isTiny = Vector256.LessThan(Vector256.Abs(state1) + Vector256.Abs(state2), Vector256.Create(Biquad.TinyState));
        state1 = Vector256.AndNot(state1, isTiny);
        state2 = Vector256.AndNot(state2, isTiny);
    }
}
