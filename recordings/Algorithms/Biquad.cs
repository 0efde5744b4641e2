using System.Numerics;
using System.Runtime.CompilerServices;

namespace SleepBench.Recordings.Algorithms;

/// <summary>A second-order section, in transposed direct form II.</summary>
internal struct Biquad(double b0, double b1, double b2, double a1, double a2)
{
    private double state1;
    private double state2;

    public readonly (double B0, double B1, double B2, double A1, double A2) Coefficients => (b0, b1, b2, a1, a2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Next(double input)
    {
        double output = (b0 * input) + state1;
        state1 = (b1 * input) + state2 - (a1 * output);
        state2 = (b2 * input) - (a2 * output);
        return output;
    }

    public readonly Complex Response(double cyclesPerSample)
    {
        var delay = Complex.FromPolarCoordinates(1, -2 * Math.PI * cyclesPerSample);
        return (b0 + (delay * (b1 + (delay * b2)))) / (1 + (delay * (a1 + (delay * a2))));
    }
}
