using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace SleepBench.Simulator.Core;

/// <summary>
/// Sums over short runs of samples. TensorPrimitives gives the same bits, but cannot be compiled ahead, which every command would pay for.
/// </summary>
internal static class Samples
{
    public static void AddScaled(Span<float> sums, ReadOnlySpan<float> values, float factor)
    {
        var eights = MemoryMarshal.Cast<float, Vector256<float>>(values);
        var sumEights = MemoryMarshal.Cast<float, Vector256<float>>(sums)[..eights.Length];
        for (int i = 0; i < eights.Length; i++)
        {
            sumEights[i] += eights[i] * factor;
        }

        for (int i = eights.Length * Vector256<float>.Count; i < values.Length; i++)
        {
            sums[i] += values[i] * factor;
        }
    }

    public static void Add(Span<float> sums, float value)
    {
        var eights = MemoryMarshal.Cast<float, Vector256<float>>(sums);
        foreach (ref var eight in eights)
        {
            eight += Vector256.Create(value);
        }

        foreach (ref float sum in sums[(eights.Length * Vector256<float>.Count)..])
        {
            sum += value;
        }
    }
}
