using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SleepBench.Recordings.Algorithms;
using Floats = System.Runtime.Intrinsics.Vector512<float>;

namespace SleepBench.Engine.Dsp;

/// <summary>
/// Up to eight <see cref="Biquad"/>s in a row, sixteen samples at a time, in Burrus's block form (1972): the next outputs and the next
/// state are each a weighted sum of the inputs and of the state. So no sample waits for the one before it.
/// </summary>
internal sealed class BlockFilter
{
    public const int Block = 16;

    // Added to each state, which on a flat line would otherwise become subnormal, and a hundred times slower.
    private const float TinyState = 1e-30f;

    // What each input, and then each state, adds to the outputs and to the states.
    private readonly ArraySegment<float> effects;
    private readonly ArraySegment<float> state = Singles.NewAligned(Block);
    private readonly int states;

    public BlockFilter(params Biquad[] sections)
    {
        states = 2 * sections.Length;
        effects = Singles.NewAligned(2 * Block * (Block + states));
        for (int cause = 0; cause < Block + states; cause++)
        {
            var values = new double[2 * Block];
            values[cause] = 1;
            for (int section = 0; section < sections.Length; section++)
            {
                var (b0, b1, b2, a1, a2) = sections[section].Coefficients;
                var held = values.AsSpan(Block + (2 * section), 2);
                foreach (ref double value in values.AsSpan(0, Block))
                {
                    double output = (b0 * value) + held[0];
                    (held[0], held[1], value) = ((b1 * value) + held[1] - (a1 * output), (b2 * value) - (a2 * output), output);
                }
            }

            Singles.Narrow(values, effects.AsSpan(2 * Block * cause));
        }
    }

    /// <summary>In place. The samples come in whole blocks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Process(Span<float> samples)
    {
        ref var ofInputs = ref MemoryMarshal.Cast<float, Floats>(effects.AsSpan())[0];
        ref float held = ref state.AsSpan()[0];
        nint count = states;
        foreach (ref var block in MemoryMarshal.Cast<float, Floats>(samples))
        {
            var (outputs, next) = (Floats.Zero, Vector512.Create(TinyState));
            Add(ref Unsafe.As<Floats, float>(ref block), Block, ref ofInputs, ref outputs, ref next);
            Add(ref held, count, ref Unsafe.Add(ref ofInputs, 2 * Block), ref outputs, ref next);
            next.StoreUnsafe(ref held);
            block = outputs;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(ref float causes, nint count, ref Floats effects, ref Floats outputs, ref Floats next)
    {
        for (nint i = 0; i < count; i += 2)
        {
            var (one, other) = (Vector512.Create(Unsafe.Add(ref causes, i)), Vector512.Create(Unsafe.Add(ref causes, i + 1)));
            ref var own = ref Unsafe.Add(ref effects, 2 * i);
            next += (one * Unsafe.Add(ref own, 1)) + (other * Unsafe.Add(ref own, 3));
            outputs += (one * own) + (other * Unsafe.Add(ref own, 2));
        }
    }
}
