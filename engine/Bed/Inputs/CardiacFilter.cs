using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Inputs;

/// <summary>The first three steps of the cardiac chain: high-pass, band-pass and mains notch.</summary>
/// <param name="options">The corners.</param>
/// <param name="recordedHz">The sensor's own rate, which says whether the mains is below its Nyquist frequency.</param>
internal sealed class CardiacFilter(BedDetector options, double recordedHz)
{
    public const double RateHz = 100;
    private const double NotchFromHz = 100;

    // The band-pass leaves next to nothing of most hum. So the notch rests, unless hum has this share of the power as a stretch begins.
    private const int StretchSamples = 200;
    private const int HeardSamples = 4 * Singles.Lanes;
    private const double AudibleHumShare = 0.01;

    private readonly BlockFilter filter = new([
        Butterworth.SecondOrderHighPass(options.HighPassHz, RateHz),
        .. Butterworth.BandPass(4, options.CardiacLowHz, options.CardiacHighHz, RateHz),
    ]);
    private readonly TrackingNotch? notch = options.Notch && recordedHz > NotchFromHz ? new TrackingNotch(RateHz) : null;
    private readonly float[] heard = new float[HeardSamples];
    private bool hums;

    /// <summary>Filters what the output lacks of the input, in whole blocks.</summary>
    public void Process(SampleQueue<float> input, SampleQueue<float> output)
    {
        long first = output.Count;
        var samples = input.Slice(first, (int)(input.Count - first) & -BlockFilter.Block);
        var filtered = output.Add(samples);
        filter.Process(filtered);
        for (int done = 0, length; notch is not null && done < samples.Length; done += length)
        {
            int place = (int)((first + done) % StretchSamples);
            length = Math.Min(samples.Length - done, (place < HeardSamples ? HeardSamples : StretchSamples) - place);
            if (place < HeardSamples)
            {
                filtered.Slice(done, length).CopyTo(heard.AsSpan(place));
            }

            if (hums)
            {
                notch.Process(filtered.Slice(done, length), samples.Slice(done, length));
            }

            hums = place + length == HeardSamples ? HumShare() > AudibleHumShare : hums;
        }
    }

    // The fourth difference keeps two thirds or more of the power of any mains, and under 0.002 of that at 15 Hz.
    private double HumShare()
    {
        Span<double> wide = stackalloc double[HeardSamples];
        Singles.Widen(heard, wide);
        var (hum, all) = (Vector256<double>.Zero, Vector256<double>.Zero);
        for (int i = 0; i + (2 * Lanes.Count) <= HeardSamples; i += Lanes.Count)
        {
            var middle = Vector256.Create<double>(wide[(i + 2)..]);
            var inner = Vector256.Create<double>(wide[(i + 1)..]) + Vector256.Create<double>(wide[(i + 3)..]);
            var outer = Vector256.Create<double>(wide[i..]) + Vector256.Create<double>(wide[(i + 4)..]);
            var difference = (outer - (4 * inner) + (6 * middle)) * (1.0 / 16);
            (hum, all) = (hum + (difference * difference), all + (middle * middle));
        }

        return Vectors.Sum(hum) / Vectors.Sum(all);
    }
}
