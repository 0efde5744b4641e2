using System.Runtime.CompilerServices;

namespace SleepBench.Simulator.Core;

/// <summary>A damped spring: a two-pole band-pass that turns white noise of SD 1 into ringing of SD 1.</summary>
internal struct Resonator
{
    private readonly double feedback1;
    private readonly double feedback2;
    private readonly double gain;
    private double in1;
    private double in2;
    private double out1;
    private double out2;

    public Resonator(double frequencyHz, double q, double rateHz)
    {
        double angle = 2 * Math.PI * Math.Min(frequencyHz / rateHz, 0.45);
        double radius = Math.Exp(-angle / (2 * q));
        feedback1 = 2 * radius * Math.Cos(angle);
        feedback2 = -radius * radius;
        gain = Math.Sqrt((1 - (radius * radius)) / 2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Next(double input)
    {
        double output = (gain * (input - in2)) + (feedback1 * out1) + (feedback2 * out2);
        in2 = in1;
        in1 = input;
        out2 = out1;
        out1 = output;
        return output;
    }
}
