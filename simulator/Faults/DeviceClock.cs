using SleepBench.Recordings;

namespace SleepBench.Simulator.Faults;

/// <summary>
/// Moves one sensor's frames from true time to the even grid of a clock that drifts and jumps, interpolating between them.
/// </summary>
internal sealed class DeviceClock(IReadOnlyList<FaultInjector> faults, double rateHz, int width)
{
    private readonly (FaultInjector Injector, ClockFault Fault, IEnumerator<Interval> Windows)[] clocks =
    [
        .. faults.Select(one => (one, (ClockFault)one.Fault, Started(one.Windows()))),
    ];
    private readonly float[] previous = new float[width];

    // Positions are in samples of the device's grid; the lead is how far it has run ahead of true time.
    private double lead;
    private double previousPosition = -1;
    private long next;

    public void Take(ReadOnlySpan<float> frame, long sample, List<float>[] output)
    {
        bool leapt = false;
        double timeS = sample / rateHz;
        foreach (var (injector, fault, windows) in clocks)
        {
            for (; timeS >= windows.Current.StartS; windows.MoveNext())
            {
                injector.Note(windows.Current);
                if (timeS < windows.Current.EndS)
                {
                    lead += sample > 0 ? fault.Gain : 0;
                    break;
                }

                lead = lead + Math.Round(fault.LeapS * rateHz);
                leapt = leapt || fault.LeapS != 0;
            }
        }

        double position = sample + lead;
        for (; next <= position + 1e-9; next++)
        {
            float part = (float)((next - previousPosition) / (position - previousPosition));
            for (int channel = 0; channel < width; channel++)
            {
                output[channel]
                    .Add(
                        part >= 1 || (leapt && position - next < 1) ? frame[channel]
                        : leapt ? float.NaN
                        : Linear.Between(previous[channel], frame[channel], part)
                    );
            }
        }

        frame.CopyTo(previous);
        previousPosition = position;
    }

    private static IEnumerator<Interval> Started(IEnumerable<Interval> windows)
    {
        var endless = windows.Append(new Interval(double.PositiveInfinity, double.PositiveInfinity)).GetEnumerator();
        endless.MoveNext();
        return endless;
    }
}
