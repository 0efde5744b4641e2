using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace SleepBench.Recordings;

/// <summary>One breath from the start of its in-breath. A depth of 1 is usual for the person, and 0 is a central apnea.</summary>
internal readonly record struct Breath(double StartS, double DurationS, double Depth)
{
    private const double InhaleShare = 0.4;

    public double EndS => StartS + DurationS;

    /// <summary>How full the chest is: up to the depth and, more slowly, back to 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Volume(double timeS)
    {
        double part = (timeS - StartS) / DurationS;
        if (!(part is > 0 and < 1))
        {
            return 0;
        }

        double rise = part < InhaleShare ? part / InhaleShare : (1 - part) / (1 - InhaleShare);
        return Depth * rise * rise * (3 - (2 * rise));
    }

    /// <summary>Adds a multiple of <see cref="Volume"/> to each sample.</summary>
    public void AddVolumes(Span<float> samples, double fromS, double rateHz, double gain)
    {
        var (first, step, height) = ((float)((fromS - StartS) / DurationS), (float)(1 / (rateHz * DurationS)), (float)(gain * Depth));
        var lanes = MemoryMarshal.Cast<float, Vector256<float>>(DurationS > 0 ? samples : []);
        for (int i = 0; i < lanes.Length; i++)
        {
            var places = Vector256.ConvertToSingle(Vector256.Create(i * Vector256<float>.Count) + Vector256<int>.Indices);
            var parts = Vector256.Create(first) + (places * step);
            var exhaled = (Vector256<float>.One - parts) * (float)(1 / (1 - InhaleShare));
            var rises = Vector256.MaxNative(Vector256<float>.Zero, Vector256.MinNative(parts * (float)(1 / InhaleShare), exhaled));
            lanes[i] += height * rises * rises * (Vector256.Create(3f) - (2 * rises));
        }

        for (int i = lanes.Length * Vector256<float>.Count; i < samples.Length && DurationS > 0; i++)
        {
            float part = first + (i * step);
            float rise = float.MaxNative(0, float.MinNative(part * (float)(1 / InhaleShare), (1 - part) * (float)(1 / (1 - InhaleShare))));
            samples[i] += height * rise * rise * (3 - (2 * rise));
        }
    }
}
