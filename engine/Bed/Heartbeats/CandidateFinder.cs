using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;
using Floats = System.Runtime.Intrinsics.Vector256<float>;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>Slides a template along a window, and weighs each peak of the fit as a place where a beat may be.</summary>
internal sealed class CandidateFinder(CardiacWindow window)
{
    private const int ShapeLength = TemplateMatcher.ShapeLength;
    private const int Taps = ShapeLength / 2;
    private const int SlideWidth = Taps / 3;
    private const int MaxPeaks = CardiacWindow.HalfLength / 2;

    // Breathing changes the height of real beats by about a quarter.
    private const float HeightVariance = 0.06f;
    private const float MinNoise = 0.25f;

    // The share of a template's power that is taken for real, and so out of the noise.
    private const double TemplatePowerShare = 0.9;

    // The limits on a candidate: its log-likelihood against noise, and its width as a share of the period.
    private const float MinLogRatio = -3.5f;
    private const float MaxLogRatio = 60;
    private const double MaxWidthShare = 0.15;

    // How much a peak between two samples tops the nearer one. A parabola would give 0.25, and a matched peak is sharper.
    private const float PeakRise = 0.28f;

    private readonly Spectrum coarse = new(CardiacWindow.CoarseLength, CardiacWindow.RateHz);
    private readonly float[] powers = new float[(CardiacWindow.CoarseLength / 2) + Singles.Lanes];
    private readonly float[] filter = new float[ShapeLength];
    private readonly float[] taps = new float[Taps];
    private readonly float[] energies = new float[CardiacWindow.Length / Singles.Lanes];

    // The fit starts after a template's length less a vector, which the slide fills with partial sums.
    private readonly ArraySegment<float> slid = Singles.NewAligned(CardiacWindow.HalfLength);
    private readonly int[] peaks = new int[CardiacWindow.HalfLength];
    private readonly float[] samples = new float[MaxPeaks];
    private readonly float[] weights = new float[MaxPeaks];
    private int count;
    private float widestS;

    /// <summary>Where the template's middle lies at each peak, with a fraction.</summary>
    public ReadOnlySpan<float> Samples => samples.AsSpan(0, count);

    /// <summary>
    /// The likelihood of a beat at each against none, integrated over the peak in seconds; 0 for one that is too unlikely.
    /// </summary>
    public ReadOnlySpan<float> Weights => weights.AsSpan(0, count);

    /// <summary>The template's, for each bin of a transform of <see cref="CardiacWindow.CoarseLength"/> points.</summary>
    public ReadOnlySpan<float> Powers => powers.AsSpan(1, CardiacWindow.CoarseLength / 2);

    /// <summary>How much worse the noise that the template leaves explains a window without beats, by Whittle's likelihood.</summary>
    public double NoiseCost { get; private set; }

    /// <summary>How far noise moves a beat, by the sharpness of the template.</summary>
    public double TimingSdS { get; private set; }

    /// <summary>
    /// Takes a template. The window was whitened with the beats in it. The true noise is what they leave, so the filter leans toward
    /// their frequencies.
    /// </summary>
    public void Use(float[] shape, double periodS)
    {
        coarse.Of(shape).Powers(powers.AsSpan(1, CardiacWindow.CoarseLength / 2));
        powers[0] = powers[2];
        Span<float> gains = stackalloc float[CardiacWindow.CoarseLength / 2];
        var (costs, products) = (Floats.Zero, Floats.One);
        float share = (float)(TemplatePowerShare / (3 * periodS * CardiacWindow.RateHz));
        for (int bin = 0; bin < gains.Length; bin += Singles.Lanes)
        {
            var near = Vector256.Create(powers, bin) + Vector256.Create(powers, bin + 1) + Vector256.Create(powers, bin + 2);
            var noise = Vector256.MaxNative(Vector256.Create(MinNoise), Floats.One - (near * share));
            var gain = Floats.One / noise;
            gain.CopyTo(gains[bin..]);
            products *= noise;
            costs += Vector256.Create(window.CoarsePower, bin) * (gain - Floats.One);
        }

        coarse.Filter(gains, filter);
        var product = Vector256.WidenLower(products) * Vector256.WidenUpper(products);
        double binsEach = window.UsableS * CardiacWindow.RateHz / CardiacWindow.CoarseLength;
        NoiseCost = Singles.Sum(costs) + (binsEach * Math.Log(product[0] * product[1] * product[2] * product[3]));
        double sharpness = (2.0 * Singles.Dot(shape, filter)) - Singles.Dot(shape.AsSpan(1), filter) - Singles.Dot(filter.AsSpan(1), shape);
        (TimingSdS, widestS) = (1 / (CardiacWindow.RateHz * Math.Sqrt(sharpness)), (float)(MaxWidthShare * periodS));

        // Half the samples give half the sum.
        Shuffles.Halve(filter, taps);
        Singles.Scale(taps, 2);
        MeasureEnergies(shape);
    }

    /// <summary>Finds the peaks in every other sample of a weighted signal.</summary>
    public void Find(float[] halved)
    {
        Slide(halved);
        ReadOnlySpan<float> fit = slid.AsSpan((Taps - SlideWidth)..^SlideWidth);
        count = Singles.Peaks(fit, peaks);
        peaks.AsSpan(count, Singles.Lanes).Fill(1);
        for (int first = 0; first < count; first += Singles.Lanes)
        {
            var places = Vector256.Create(peaks, first);
            var (before, top, after, _) = Shuffles.GatherFours(slid.AsSpan(Taps - SlideWidth - 1), peaks.AsSpan(first, Singles.Lanes));
            var (earlier, later, _, _) = Shuffles.GatherFours(energies, peaks.AsSpan(first, Singles.Lanes), shift: 2);
            var energy = earlier + ((later - earlier) * Vector256.ConvertToSingle(places & Vector256.Create(3)) * 0.25f);
            Weigh(first, Vector256.ConvertToSingle(places), after - before, top, (top - before) + (top - after), energy);
        }
    }

    // What the template would give where it fits a beat exactly, for a start at each eighth sample.
    private void MeasureEnergies(float[] shape)
    {
        Array.Clear(energies);
        var sums = Singles.Of(energies);
        for (int step = 0; step < ShapeLength / Singles.Lanes; step++)
        {
            var own = Vector256.Create(Singles.Sum(Singles.Read(shape)[step] * Singles.Read(filter)[step]));
            var counted = Singles.Read(window.Weights.AsSpan(step))[..sums.Length];
            for (int i = 0; i < sums.Length; i++)
            {
                sums[i] += own * counted[i];
            }
        }
    }

    // Each pass is a transposed filter of three pairs of taps that lie a vector apart, so it reads the signal once for all three.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Slide(float[] signal)
    {
        const int width = SlideWidth;
        slid.AsSpan().Clear();
        var sums = MemoryMarshal.Cast<float, Vector512<float>>(slid.AsSpan(..^width));
        for (int phase = 0; phase < width; phase += 2)
        {
            var own = taps.AsSpan(phase, (2 * width) + 2);
            var (a0, a1, a2) = (Vector512.Create(own[0]), Vector512.Create(own[width]), Vector512.Create(own[2 * width]));
            var (b0, b1, b2) = (Vector512.Create(own[1]), Vector512.Create(own[width + 1]), Vector512.Create(own[(2 * width) + 1]));
            var (first, second) = (Vector512<float>.Zero, Vector512<float>.Zero);
            ref float near = ref signal.AsSpan(phase, (width * sums.Length) + 1)[0];
            for (int i = 0; i < sums.Length; i++)
            {
                var (a, b) = (Vector512.LoadUnsafe(ref near, (nuint)i * width), Vector512.LoadUnsafe(ref near, ((nuint)i * width) + 1));
                sums[i] += second + ((a2 * a) + (b2 * b));
                second = first + ((a1 * a) + (b1 * b));
                first = (a0 * a) + (b0 * b);
            }
        }
    }

    // A parabola gives each peak's place, and Laplace's approximation its width.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Weigh(int first, Floats places, Floats rise, Floats top, Floats bend, Floats energy)
    {
        var flatness = Floats.One / bend;
        var offset = 0.5f * rise * flatness;
        var excess = top + (PeakRise * offset * rise) - energy;
        var narrowing = Floats.One / (Floats.One + (HeightVariance * energy));
        var logRatio = excess + (0.5f * (energy + (HeightVariance * excess * excess * narrowing)));
        var counts = Vector256.GreaterThan(logRatio, Vector256.Create(MinLogRatio)) & Vector256.GreaterThan(energy, Floats.Zero);
        const float widthS2 = (float)(2 * Math.PI * 2 / CardiacWindow.RateHz * 2 / CardiacWindow.RateHz);
        var width = Vector256.Sqrt(Vector256.MinNative(Vector256.Create(widestS * widestS), widthS2 * flatness) * narrowing);
        ((Singles.Exp(Vector256.MinNative(logRatio & counts, Vector256.Create(MaxLogRatio))) * width) & counts).CopyTo(weights, first);
        ((2 * (places + (offset & counts))) + Vector256.Create((float)TemplateMatcher.HalfLengthSamples)).CopyTo(samples, first);
    }
}
