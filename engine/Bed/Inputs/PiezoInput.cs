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

    public PiezoInput(BedDetector options, double rateHz, bool isPiezo)
    {
        RateHz = rateHz;
        Gaps = new GapFiller(rateHz, isPiezo ? StuckAfterS : BeltStuckAfterS);
        toFast = new Resampler(rateHz, CardiacFilter.RateHz);
        Raw = isPiezo && rateHz >= RateShare * BedSensors.SnoresFromHz ? toFast.Input : null;
        filter = isPiezo ? new CardiacFilter(options, rateHz) : null;
    }

    public double RateHz { get; }

    public GapFiller Gaps { get; }

    /// <summary>The channel at its own rate, for snores.</summary>
    public SampleQueue<float>? Raw { get; }

    public SampleQueue<float> Cardiac { get; } = new();

    public SampleQueue<float> Slow { get; } = new();

    public void Write(ReadOnlySpan<float> samples)
    {
        Gaps.Fill(samples, toFast.Input.Grow(samples.Length));
        toFast.Process(toSlow.Input);
        toSlow.Process(Slow);
        filter?.Process(toSlow.Input, Cardiac);
        toSlow.Input.Release(toSlow.NeededFrom);
        if (Raw is null)
        {
            toFast.Input.Release(toFast.NeededFrom);
        }
    }

    public void Release(double rawBeforeS, double beforeS)
    {
        Raw?.Release(Math.Min(toFast.NeededFrom, (long)(rawBeforeS * RateHz)));
        Cardiac.Release((long)(beforeS * CardiacFilter.RateHz));
        Slow.Release((long)(beforeS * SlowHz));
    }

    /// <summary>Copies the slow stream from a time on. What lies before it or after its end is 0.</summary>
    public void CopySlow(double fromS, Span<double> target) =>
        Singles.Widen(Slow.Read((long)(fromS * SlowHz), stackalloc float[target.Length]), target);
}
