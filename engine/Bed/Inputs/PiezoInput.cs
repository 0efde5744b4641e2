using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Inputs;

/// <summary>One piezo or belt, reduced as it arrives to the slow streams that the analyses read.</summary>
internal sealed class PiezoInput
{
    public const double SlowHz = 8;

    /// <summary>A coarse belt stands still through an apnea, so only a longer stillness is a fault.</summary>
    public const double BeltStuckAfterS = 90;

    // A rate worked out from rounded times is a little off.
    private const double RateShare = 0.999;

    // Longer than the silence between two beats of a slow, noiseless pulse.
    private const double StuckAfterS = 2.5;

    private readonly Resampler toFast;
    private readonly Resampler toSlow = new(CardiacFilter.RateHz, SlowHz);
    private readonly CardiacFilter? filter;
    private readonly float[] filled = new float[EpochAnalysis.PieceSamples];

    public PiezoInput(BedDetector options, double rateHz, bool isPiezo)
    {
        RateHz = rateHz;
        Gaps = new GapFiller(rateHz, isPiezo ? StuckAfterS : BeltStuckAfterS);
        Raw = isPiezo && rateHz >= RateShare * BedSensors.SnoresFromHz ? new SampleQueue<float>() : null;
        toFast = new Resampler(rateHz, CardiacFilter.RateHz);
        filter = isPiezo ? new CardiacFilter(options, rateHz) : null;
    }

    public double RateHz { get; }

    public GapFiller Gaps { get; }

    /// <summary>The channel at its own rate, for snores.</summary>
    public SampleQueue<float>? Raw { get; }

    public SampleQueue<double> Cardiac { get; } = new();

    public SampleQueue<double> Slow { get; } = new();

    public void Write(ReadOnlySpan<float> samples)
    {
        Gaps.Fill(samples, filled);
        Raw?.Add(filled.AsSpan(0, samples.Length));
        var fast = toFast.Process(filled.AsSpan(0, samples.Length));
        filter?.Process(fast, Cardiac);
        foreach (float sample in toSlow.Process(fast))
        {
            Slow.Add(sample);
        }
    }

    public void Release(double beforeS)
    {
        Raw?.Release((long)(beforeS * RateHz));
        Cardiac.Release((long)(beforeS * CardiacFilter.RateHz));
        Slow.Release((long)(beforeS * SlowHz));
    }
}
