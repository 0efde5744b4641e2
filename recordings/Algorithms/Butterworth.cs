using System.Numerics;

namespace SleepBench.Recordings.Algorithms;

/// <summary>Butterworth filters by the bilinear transform with pre-warping. As in SciPy, a band-pass of order n has 2n poles.</summary>
internal static class Butterworth
{
    public static Biquad FirstOrderLowPass(double cornerHz, double rateHz)
    {
        double corner = Warp(cornerHz, rateHz);
        return new Biquad(corner / (1 + corner), corner / (1 + corner), 0, (corner - 1) / (1 + corner), 0);
    }

    public static Biquad SecondOrderHighPass(double cornerHz, double rateHz) =>
        Section(Warp(cornerHz, rateHz) * PrototypePole(0, 2), 1, -2, 1);

    public static Biquad SecondOrderLowPass(double cornerHz, double rateHz)
    {
        double corner = Warp(cornerHz, rateHz);
        return Section(corner * PrototypePole(0, 2), corner * corner, 2 * corner * corner, corner * corner);
    }

    /// <summary>The sections of a band-pass of even order.</summary>
    public static Biquad[] BandPass(int order, double lowHz, double highHz, double rateHz)
    {
        double low = Warp(lowHz, rateHz);
        double high = Warp(highHz, rateHz);
        double width = high - low;
        return
        [
            .. Enumerable
                .Range(0, order / 2)
                .SelectMany(index =>
                {
                    var half = PrototypePole(index, order) * width / 2;
                    var root = Complex.Sqrt((half * half) - (low * high));
                    return new[] { Section(half + root, width, 0, -width), Section(half - root, width, 0, -width) };
                }),
        ];
    }

    public static Complex Response(this IEnumerable<Biquad> sections, double cyclesPerSample) =>
        sections.Aggregate(Complex.One, (product, section) => product * section.Response(cyclesPerSample));

    private static double Warp(double frequencyHz, double rateHz) => Math.Tan(Math.PI * frequencyHz / rateHz);

    private static Complex PrototypePole(int index, int order) =>
        Complex.FromPolarCoordinates(1, Math.PI * ((2 * index) + order + 1) / (2 * order));

    // The section of an analogue pole and its conjugate, over a numerator that is already digital.
    private static Biquad Section(Complex pole, double b0, double b1, double b2)
    {
        double square = (pole.Real * pole.Real) + (pole.Imaginary * pole.Imaginary);
        double a0 = 1 - (2 * pole.Real) + square;
        return new Biquad(b0 / a0, b1 / a0, b2 / a0, 2 * (square - 1) / a0, (1 + (2 * pole.Real) + square) / a0);
    }
}
