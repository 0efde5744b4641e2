using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>A place where a beat may be.</summary>
/// <param name="Sample">Its position in the window, with a fraction.</param>
/// <param name="Weight">The likelihood of a beat there against none, integrated over the peak in seconds.</param>
/// <param name="Breath">The value and slope of the breathing there.</param>
internal readonly record struct Candidate(float Sample, float Weight, Vector2 Breath = default);

/// <summary>The links that end at one candidate.</summary>
/// <param name="FirstSource">Earlier candidates lie too far back to be the beat before, so a run that ends there has stopped.</param>
/// <param name="First">The number of the link from there. Those from the later sources follow it.</param>
/// <param name="Count">How many there are.</param>
internal readonly record struct LinkRange(int FirstSource, int First, int Count);

/// <summary>
/// Every possible interval, as a link from a source to a later candidate. Each array has a vector of room past its last value.
/// </summary>
internal sealed class BeatLinks
{
    // Of each candidate.
    private float[] samples = [];
    private float[] values = [];
    private float[] slopes = [];

    public int Count { get; private set; }

    /// <summary>For each candidate.</summary>
    public LinkRange[] Ending { get; private set; } = [];

    public float[] LengthsS { get; private set; } = [];

    /// <summary>As each interval begins.</summary>
    public float[] BreathValues { get; private set; } = [];

    /// <inheritdoc cref="BreathValues"/>
    public float[] BreathSlopes { get; private set; } = [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Join(ReadOnlySpan<Candidate> candidates, double shortestS, double longestS)
    {
        if (samples.Length < candidates.Length + Singles.Lanes)
        {
            int room = 2 * (candidates.Length + Singles.Lanes);
            (samples, values, slopes, Ending) = (new float[room], new float[room], new float[room], new LinkRange[room]);
        }

        for (int i = 0; i < candidates.Length; i++)
        {
            (samples[i], values[i], slopes[i]) = (candidates[i].Sample, candidates[i].Breath.X, candidates[i].Breath.Y);
        }

        samples.AsSpan(candidates.Length, Singles.Lanes).Fill(float.PositiveInfinity);
        var (shortest, longest) = ((float)(shortestS * CardiacWindow.RateHz), (float)(longestS * CardiacWindow.RateHz));
        int count = 0;
        for (int to = 0, first = 0, end = 0; to < candidates.Length; count += Ending[to++].Count)
        {
            (first, end) = (FirstFrom(first, samples[to] - longest), FirstFrom(end, samples[to] - shortest));
            Ending[to] = new LinkRange(first, count, Math.Max(0, end - first));
        }

        if (LengthsS.Length < (Count = count) + Singles.Lanes)
        {
            int room = 2 * (count + Singles.Lanes);
            (LengthsS, BreathValues, BreathSlopes) = (new float[room], new float[room], new float[room]);
        }

        // Each candidate writes whole vectors, and the next writes over what was too much.
        for (int to = 0; to < candidates.Length; to++)
        {
            var (source, link, left) = Ending[to];
            do
            {
                var lengths = Vector256.Create(samples[to]) - Vector256.Create(samples, source);
                (lengths * (float)(1 / CardiacWindow.RateHz)).CopyTo(LengthsS, link);
                Vector256.Create(values, source).CopyTo(BreathValues, link);
                Vector256.Create(slopes, source).CopyTo(BreathSlopes, link);
                (source, link, left) = (source + Singles.Lanes, link + Singles.Lanes, left - Singles.Lanes);
            } while (left > 0);
        }

        Vector256<float>.One.CopyTo(LengthsS, count);
    }

    // Counting eight at a time spares a branch that noise would make unpredictable.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FirstFrom(int known, float sample)
    {
        int before;
        do
        {
            before = Vector256.CountWhereAllBitsSet(Vector256.LessThan(Vector256.Create(samples, known), Vector256.Create(sample)));
            known += before;
        } while (before == Singles.Lanes);

        return known;
    }
}
