using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Inputs;

/// <summary>The first three steps of the cardiac chain: high-pass, band-pass and mains notch.</summary>
internal sealed class CardiacFilter
{
    public const double RateHz = 100;
    private const double NotchFromHz = 100;
    private const int FlushSamples = 256;

    private readonly TrackingNotch? notch;
    private Biquad highPass;
    private FourBiquads bandPass;
    private double[] filtered = [];
    private long count;

    /// <param name="options">The corners.</param>
    /// <param name="recordedHz">The sensor's own rate, which says whether the mains is below its Nyquist frequency.</param>
    public CardiacFilter(BedDetector options, double recordedHz)
    {
        highPass = Butterworth.SecondOrderHighPass(options.HighPassHz, RateHz);
        bandPass = new FourBiquads(Butterworth.BandPass(4, options.CardiacLowHz, options.CardiacHighHz, RateHz));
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
            if ((count + done + length) % FlushSamples == 0)
            {
                highPass.FlushTiny();
                bandPass.FlushTiny();
            }
        }

        notch?.Process(filtered.AsSpan(0, samples.Length), samples);
        output.Add(filtered.AsSpan(0, samples.Length));
        count += samples.Length;
    }

    // The band-pass's four sections work at once, each a sample behind the one before. Working on copies keeps the states in registers.
    private void Filter(ReadOnlySpan<float> samples, Span<double> output)
    {
        const int lag = Lanes.Count - 1;
        var first = highPass;
        var rest = bandPass;
        var passed = Vector256<double>.Zero;
        for (int step = 0; step < samples.Length + lag; step++)
        {
            var inputs = Lanes.ShiftIn(step < samples.Length ? first.Next(samples[step]) : 0, passed);
            if (step >= lag && step < samples.Length)
            {
                passed = rest.Next(inputs);
            }
            else
            {
                var places = (Vector256.Create((long)step) - Vector256<long>.Indices).AsUInt64();
                passed = rest.Next(inputs, Vector256.LessThan(places, Vector256.Create((ulong)samples.Length)).AsDouble());
            }

            if (step >= lag)
            {
                output[step - lag] = passed[lag];
            }
        }

        highPass = first;
        bandPass = rest;
    }
}
