using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Pulse;

/// <summary>A beat, and how like the usual beat it is, from 0 to 1.</summary>
internal readonly record struct RatedBeat(double TimeS, double Quality);

/// <summary>
/// Finds the pulses of a PPG of either polarity, a block at a time. A pulse is the steepest point of an upstroke. Its quality is its
/// correlation with the block's usual pulse, as in Orphanidou et al. 2015, who rate whole windows where we rate each beat.
/// </summary>
internal sealed class PulseFinder
{
    public const double LowestRateHz = 15;

    // Faster signals are averaged down to between this and twice it.
    private const double WorkingRateHz = 50;
    private const double LowHz = 0.6,
        HighHz = 7;

    // Every segment holds a pulse at 30 a minute or more, so the median of a few segments' steepest slopes is a usual pulse's.
    private const double SegmentS = 2;
    private const int CoreSegments = 15,
        MarginSegments = 3,
        NearSegments = 2;

    // A reflected wave rises under half as steeply as the pulse, and within this time of it.
    private const double RefractoryS = 0.25;
    private const double ReflectionS = 0.45,
        ReflectionShare = 0.55;
    private const double FaintShare = 0.3,
        TallShare = 2.5;

    // The part of a pulse that is compared, about its steepest point.
    private const double BeforeS = 0.16,
        AfterS = 0.3;

    // Peaks of mere noise look alike too, but less so than this.
    private const double MinUsualLikeness = 0.9;
    private const int FewestPulses = 8;

    private readonly int step;
    private readonly double rateHz;
    private readonly double firstS;
    private readonly int segment;
    private readonly float[] block;
    private readonly double[] slope;
    private readonly List<RatedBeat> beats = [];
    private double sum;
    private int summed;
    private int filled;
    private long firstSample;
    private double uprightness;

    public PulseFinder(double inputRateHz)
    {
        step = Math.Max(1, (int)(inputRateHz / WorkingRateHz));
        (rateHz, firstS) = (inputRateHz / step, (step - 1) / 2.0 / inputRateHz);
        segment = Samples(SegmentS);
        block = new float[(CoreSegments + (2 * MarginSegments)) * segment];
        slope = new double[block.Length];
    }

    public void Write(ReadOnlySpan<float> samples)
    {
        foreach (float sample in samples)
        {
            sum += sample;
            if (++summed < step)
            {
                continue;
            }

            (block[filled++], sum, summed) = ((float)(sum / step), 0, 0);
            if (filled == block.Length)
            {
                int core = CoreSegments * segment;
                Search(filled - (MarginSegments * segment));
                block.AsSpan(core).CopyTo(block);
                (filled, firstSample) = (filled - core, firstSample + core);
            }
        }
    }

    /// <summary>Every pulse in order, the poor ones too, once the last samples have been written.</summary>
    public List<RatedBeat> Finish()
    {
        if (filled >= segment)
        {
            Search(filled);
        }

        return beats;
    }

    private static double Correlation(ReadOnlySpan<double> one, ReadOnlySpan<double> other)
    {
        var (x, y, xx, yy, xy) = (0.0, 0.0, 0.0, 0.0, 0.0);
        for (int i = 0; i < one.Length; i++)
        {
            (x, y, xx, yy, xy) = (x + one[i], y + other[i], xx + (one[i] * one[i]), yy + (other[i] * other[i]), xy + (one[i] * other[i]));
        }

        int count = one.Length;
        return double.MaxNumber(0, ((count * xy) - (x * y)) / Math.Sqrt(((count * xx) - (x * x)) * ((count * yy) - (y * y))));
    }

    private int Samples(double seconds) => (int)Math.Round(seconds * rateHz);

    private void Search(int end)
    {
        double[] wave = BandPass.Apply(new ArraySegment<float>(block, 0, filled), rateHz, LowHz, HighHz);
        for (int i = 0; i < filled; i++)
        {
            slope[i] = wave[Math.Min(filled - 1, i + 1)] - wave[Math.Max(0, i - 1)];
        }

        TurnUpright();
        var pulses = Upstrokes();
        var likeness = Likeness(pulses);
        bool isPulsing = pulses.Count >= FewestPulses && likeness.Median() >= MinUsualLikeness;
        int start = firstSample == 0 ? 0 : (MarginSegments * segment) - Samples(RefractoryS);
        foreach (var (index, (at, share)) in pulses.Index().Where(pulse => pulse.Item.At >= start && pulse.Item.At < end))
        {
            double bend = slope[at - 1] - (2 * slope[at]) + slope[at + 1];
            double timeS = firstS + ((firstSample + at + (bend < 0 ? (slope[at - 1] - slope[at + 1]) / (2 * bend) : 0)) / rateHz);

            // Blocks overlap a little, so that a pulse on a seam is seen at least once.
            if (beats.Count == 0 || timeS - beats[^1].TimeS >= RefractoryS)
            {
                beats.Add(new RatedBeat(timeS, isPulsing && share < TallShare ? likeness[index] : 0));
            }
        }
    }

    // A pulse rises faster than it falls. Each segment has one vote, so that an artefact cannot turn the block over.
    private void TurnUpright()
    {
        int votes = 0;
        for (int first = 0; first + segment <= filled; first += segment)
        {
            double skew = 0;
            foreach (double value in slope.AsSpan(first, segment))
            {
                skew += value * value * value;
            }

            votes += double.IsFinite(skew) ? Math.Sign(skew) : 0;
        }

        uprightness = (uprightness / 2) + votes;
        for (int i = 0; i < filled && uprightness < 0; i++)
        {
            slope[i] = -slope[i];
        }
    }

    /// <summary>Each upstroke, with its steepness as a share of a usual one's.</summary>
    private List<(int At, double Share)> Upstrokes()
    {
        double[] tops = [.. slope.Take(filled).Chunk(segment).Select(part => part.Max())];
        double[] usual = [.. tops.Select((_, index) => tops.Skip(index - NearSegments).Take((2 * NearSegments) + 1).Median())];
        List<(int At, double Share)> pulses = [];
        for (int at = Samples(BeforeS); at < filled - Samples(AfterS); at++)
        {
            double share = slope[at] / usual[at / segment];
            if (!(usual[at / segment] > 0 && share >= FaintShare && slope[at] > slope[at - 1] && IsSteepest(at)))
            {
                continue;
            }

            bool isReflection =
                pulses is [.., var (last, _)] && at - last < Samples(ReflectionS) && slope[at] < ReflectionShare * slope[last];
            if (!isReflection)
            {
                pulses.Add((at, share));
            }
        }

        return pulses;
    }

    private bool IsSteepest(int at)
    {
        for (int i = Math.Max(0, at - Samples(RefractoryS)); i <= Math.Min(filled - 1, at + Samples(RefractoryS)); i++)
        {
            if (slope[i] > slope[at])
            {
                return false;
            }
        }

        return true;
    }

    private double[] Likeness(List<(int At, double Share)> pulses)
    {
        var (before, length) = (Samples(BeforeS), Samples(BeforeS) + Samples(AfterS));
        double Usual(int away) => pulses.Select(one => slope[one.At + away] / slope[one.At]).Median();
        double[] usual = [.. Enumerable.Range(-before, length).Select(Usual)];
        bool IsWhole(int at) => !block.AsSpan(at - before, length).Contains(float.NaN);
        return [.. pulses.Select(one => IsWhole(one.At) ? Correlation(slope.AsSpan(one.At - before, length), usual) : 0)];
    }
}
