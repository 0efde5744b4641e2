using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;
using Floats = System.Runtime.Intrinsics.Vector256<float>;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>Sums a window around each of a match's beats, by the beat's probability.</summary>
internal static class BeatSums
{
    // This many sums stay in registers through all the beats.
    private const int Together = 4 * Singles.Lanes;

    /// <summary>
    /// From <paramref name="reach"/> samples before the place that lies <paramref name="shift"/> after a beat, to as many after.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float[] Of(float[] signal, ReadOnlySpan<ProbableBeat> beats, int shift, int reach)
    {
        Span<float> sums = stackalloc float[((2 * reach) + Together - 1) & -Together];
        for (int done = 0; done < sums.Length; done += Together)
        {
            var (a, b, c, d) = (Floats.Zero, Floats.Zero, Floats.Zero, Floats.Zero);
            foreach (var (sample, probability) in beats)
            {
                int whole = float.ConvertToIntegerNative<int>(sample);
                if ((uint)(whole + shift - reach) < (uint)(signal.Length - sums.Length))
                {
                    ref float near = ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(signal), whole + shift - reach + done);
                    var later = Vector256.Create(probability * (sample - MathF.Floor(sample)));
                    var own = Vector256.Create(probability) - later;
                    a += (own * Vector256.LoadUnsafe(ref near, 0)) + (later * Vector256.LoadUnsafe(ref near, 1));
                    b += (own * Vector256.LoadUnsafe(ref near, 8)) + (later * Vector256.LoadUnsafe(ref near, 9));
                    c += (own * Vector256.LoadUnsafe(ref near, 16)) + (later * Vector256.LoadUnsafe(ref near, 17));
                    d += (own * Vector256.LoadUnsafe(ref near, 24)) + (later * Vector256.LoadUnsafe(ref near, 25));
                }
            }

            var eights = Singles.Of(sums.Slice(done, Together));
            (eights[0], eights[1], eights[2], eights[3]) = (a, b, c, d);
        }

        return [.. sums[..(2 * reach)]];
    }

    /// <summary>The same for the window's weights, over the sixteen steps from where a template starts.</summary>
    public static void OfWeights(CardiacWindow window, ReadOnlySpan<ProbableBeat> beats, int shift, Span<float> sums)
    {
        var (lower, upper) = (Floats.Zero, Floats.Zero);
        foreach (var (sample, probability) in beats)
        {
            int first = (int)sample + shift - TemplateMatcher.HalfLengthSamples;
            if ((uint)first < CardiacWindow.Length - TemplateMatcher.ShapeLength)
            {
                var near = Singles.Read(window.Weights.AsSpan((first + (Singles.Lanes / 2)) >> 3, 2 * Singles.Lanes));
                (lower, upper) = (lower + (probability * near[0]), upper + (probability * near[1]));
            }
        }

        lower.CopyTo(sums);
        upper.CopyTo(sums[Singles.Lanes..]);
    }
}
