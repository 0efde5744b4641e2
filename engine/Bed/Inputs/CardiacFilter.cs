using SleepBench.Engine.Dsp;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Inputs;

/// <summary>The first three steps of the cardiac chain: high-pass, band-pass and mains notch.</summary>
internal sealed class CardiacFilter
{
    public const double RateHz = 100;
    private const double NotchFromHz = 100;
    private const int FlushSamples = 256;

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
            Butterworth.SecondOrderHighPass(options.HighPassHz, RateHz),
            .. Butterworth.BandPass(4, options.CardiacLowHz, options.CardiacHighHz, RateHz),
        ];
        notch = options.Notch && recordedHz > NotchFromHz ? new TrackingNotch(RateHz) : null;
    }

    public void Process(ReadOnlySpan<float> samples, SampleQueue<double> output)
    {
        if (filtered.Length < samples.Length)
        {
            filtered = new double[samples.Length];
        }

        for (int done = 0, length; done < samples.Length; done += length)
        {
            length = (int)Math.Min(samples.Length - done, FlushSamples - ((count + done) % FlushSamples));
            Filter(samples.Slice(done, length), filtered.AsSpan(done, length));
            for (int i = 0; i < sections.Length && (count + done + length) % FlushSamples == 0; i++)
            {
                sections[i].FlushTiny();
            }
        }

        notch?.Process(filtered.AsSpan(0, samples.Length), samples);
        output.Add(filtered.AsSpan(0, samples.Length));
        count += samples.Length;
    }

    // Working on copies keeps the states in registers.
    private void Filter(ReadOnlySpan<float> samples, Span<double> output)
    {
        var (first, second, third, fourth, fifth) = (sections[0], sections[1], sections[2], sections[3], sections[4]);
        for (int i = 0; i < samples.Length; i++)
        {
            output[i] = fifth.Next(fourth.Next(third.Next(second.Next(first.Next(samples[i])))));
        }

        (sections[0], sections[1], sections[2], sections[3], sections[4]) = (first, second, third, fourth, fifth);
    }
}
