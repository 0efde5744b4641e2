namespace SleepBench.Simulator.Core;

/// <summary>A damped spring: a two-pole band-pass that turns white noise of SD 1 into ringing of SD 1.</summary>
internal struct Resonator
{
    private readonly double feedback1, feedback2, gain;
    private double in1, in2, out1, out2;

    public Resonator(double frequencyHz, double q, double rateHz)
    {
        double angle = 2 * Math.PI * Math.Min(frequencyHz / rateHz, 0.45), radius = Math.Exp(-angle / (2 * q));
        (feedback1, feedback2, gain) = (2 * radius * Math.Cos(angle), -radius * radius, Math.Sqrt((1 - (radius * radius)) / 2));
    }

    public double Next(double input)
    {
        double output = (gain * (input - in2)) + (feedback1 * out1) + (feedback2 * out2);
        (in2, in1, out2, out1) = (in1, input, out1, output);
        return output;
    }
}
