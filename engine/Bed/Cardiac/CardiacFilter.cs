using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Cardiac;

/// <summary>The first three steps of the cardiac chain: high-pass, band-pass and mains notch. Then every other sample is enough.</summary>
internal sealed class CardiacFilter
{
    public const double InputHz = 200;
    public const double OutputHz = 100;
    private const double NotchFromHz = 100;

    private readonly Biquad[] sections;
    private readonly TrackingNotch? notch;
    private double[] filtered = [];
    private long count;

    /// <param name="options">The corners.</param>
    /// <param name="recordedHz">The sensor's own rate, which says whether the mains is below its Nyquist frequency.</param>
    public CardiacFilter(BedDetector options, double recordedHz)
    {
        sections =
        [
            Butterworth.SecondOrderHighPass(options.HighPassHz, InputHz),
            .. Butterworth.BandPass(4, options.CardiacLowHz, options.CardiacHighHz, InputHz),
        ];
        notch = options.Notch && recordedHz > NotchFromHz ? new TrackingNotch(InputHz) : null;
    }

    public void Process(ReadOnlySpan<double> samples, SampleQueue output)
    {
        if (filtered.Length < samples.Length)
        {
            filtered = new double[samples.Length];
        }

        var stages = sections.AsSpan(0, 5);
        for (int i = 0; i < samples.Length; i++)
        {
            filtered[i] = stages[4].Next(stages[3].Next(stages[2].Next(stages[1].Next(stages[0].Next(samples[i])))));
            if ((count + i) % 256 == 0)
            {
                foreach (ref var section in stages)
                {
                    section.FlushTiny();
                }
            }
        }

        notch?.Process(filtered.AsSpan(0, samples.Length), samples);
        for (int i = (int)(count % 2); i < samples.Length; i += 2)
        {
            output.Add(filtered[i]);
        }

        count += samples.Length;
    }
}
