using System.Numerics;
using System.Runtime.InteropServices;
using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>
/// Makes the surrogate for a test against narrow-band rumble, which fits a template well. In a heartbeat all frequencies are locked in
/// phase, and in rumble they are not. So the frequencies away from the template's strongest one are delayed.
/// </summary>
internal sealed class RumbleSurrogate(CardiacWindow window)
{
    private const double BinHz = CardiacWindow.RateHz / CardiacWindow.Length;
    private const double CoarseBinHz = CardiacWindow.RateHz / CardiacWindow.CoarseLength;
    private const int Blocks = CardiacWindow.HalfLength / (2 * Lanes.Count);

    // A template could be rumble if this share of its power lies this near its strongest frequency.
    private const double ToneShare = 0.3;
    private const double ToneWidthHz = 0.8;
    private const double KeptWithinHz = 0.6;

    // A delay and a small shift of frequency break the lock of a beat's phases, however steady the rate.
    private const double DelayS = 2.6;
    private const int ShiftBins = 6;

    private static readonly FourComplex.Factor[] Delay = MakeDelay();

    private readonly RealFft transform = new(CardiacWindow.HalfLength);
    private readonly FourComplex[] whole = new FourComplex[Blocks + 2];
    private readonly FourComplex[] moved = new FourComplex[Blocks + 1];
    private readonly float[] signal = new float[CardiacWindow.HalfLength];

    /// <summary>
    /// In place of <see cref="CardiacWindow.HalfWeighted"/>; null if the template, whose powers are given, is not like a tone.
    /// </summary>
    public float[]? For(ReadOnlySpan<float> powers)
    {
        powers = powers[..(CardiacWindow.CoarseLength / 4)];
        var (peak, near, total) = (Vectors.IndexOfMax(powers), 0.0, 0.0);
        foreach (float power in powers)
        {
            total += power;
        }

        const int width = (int)(ToneWidthHz / CoarseBinHz);
        foreach (float power in powers[Math.Max(0, peak - width)..Math.Min(powers.Length, peak + width + 1)])
        {
            near += power;
        }

        if (near / total < ToneShare)
        {
            return null;
        }

        transform.Forward(window.HalfWeighted, whole.AsSpan(0, Blocks));
        var bins = MemoryMarshal.Cast<FourComplex, Vector2>(whole.AsSpan());
        var shifted = MemoryMarshal.Cast<Vector2, FourComplex>(bins[ShiftBins..]);
        for (int block = 0; block < Blocks; block++)
        {
            moved[block] = shifted[block] * Delay[block];
        }

        int centre = peak * CardiacWindow.Length / CardiacWindow.CoarseLength;
        const int reach = (int)(KeptWithinHz / BinHz);
        var kept = Math.Max(0, centre - reach)..Math.Min(Lanes.Count * Blocks, centre + reach + 1);
        bins[kept].CopyTo(MemoryMarshal.Cast<FourComplex, Vector2>(moved.AsSpan())[kept]);
        transform.Inverse(moved, signal);
        return signal;
    }

    private static FourComplex.Factor[] MakeDelay()
    {
        var factors = new FourComplex.Factor[Blocks];
        for (int block = 0; block < Blocks; block++)
        {
            int first = block * Lanes.Count;
            factors[block] = new(FourComplex.Of(lane => Complex.FromPolarCoordinates(1, -2 * Math.PI * DelayS * BinHz * (first + lane))));
        }

        return factors;
    }
}
