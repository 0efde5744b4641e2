using System.Numerics.Tensors;

namespace SleepBench.Recordings.Algorithms;

/// <summary>
/// Finds the R peaks of an ECG of either polarity, a block at a time. A beat is a peak of energy at 8 to 20 Hz that is tall for the
/// ten seconds around it. Where nothing stands out from the background, as with a loose lead, it finds none.
/// </summary>
internal sealed class RPeaks
{
    // Every segment holds a beat at 30 a minute or more, so the median of a few segments' maxima is the height of a usual beat.
    private const double SegmentS = 2;
    private const int MarginSegments = 3;
    private const int CoreSegments = 24;
    private const double QrsS = 0.1;
    private const double RefractoryS = 0.2;
    private const double TWaveS = 0.36;
    private const double SureShare = 0.18;
    private const double FaintShare = 0.04;
    private const double MinContrast = 16;

    private readonly double rateHz;
    private readonly int segment;
    private readonly float[] block;
    private readonly List<double> beatsS = [];
    private int filled;
    private long firstSample;
    private double lastEnergy;
    private double uprightness;

    public RPeaks(double rateHz)
    {
        (this.rateHz, segment) = (rateHz, (int)(SegmentS * rateHz));
        block = new float[(CoreSegments + (2 * MarginSegments)) * segment];
    }

    public void Write(ReadOnlySpan<float> samples)
    {
        while (!samples.IsEmpty)
        {
            int count = Math.Min(samples.Length, block.Length - filled);
            samples[..count].CopyTo(block.AsSpan(filled));
            samples = samples[count..];
            if ((filled += count) == block.Length)
            {
                int core = CoreSegments * segment;
                Search(filled - (MarginSegments * segment));
                block.AsSpan(core).CopyTo(block);
                (filled, firstSample) = (filled - core, firstSample + core);
            }
        }
    }

    /// <summary>The times of all the beats, once the last samples have been written.</summary>
    public List<double> Finish()
    {
        if (filled >= segment)
        {
            Search(filled);
        }

        return beatsS;
    }

    private int Samples(double seconds) => (int)Math.Round(seconds * rateHz);

    private void Search(int end)
    {
        var ecg = new ArraySegment<float>(block, 0, filled);
        if (TensorPrimitives.IsNaNAll<float>(ecg))
        {
            // A gap of hours has no peaks, and should cost next to nothing.
            uprightness /= 2;
            return;
        }

        double[] energy = Energy(BandPass.Apply(ecg, rateHz, 8, 20));
        double[] wave = BandPass.Apply(ecg, rateHz, 2, 35);
        var peaks = Peaks(energy);
        uprightness = (uprightness / 2) + peaks.Where(peak => peak.Share >= SureShare).Sum(peak => Math.Sign(Lean(wave, peak.At)));

        // Blocks overlap a little, so that a beat on a seam is seen at least once; the refractory time drops its second sighting.
        int start = firstSample == 0 ? 0 : (MarginSegments * segment) - Samples(RefractoryS);
        foreach (var (index, (at, share)) in peaks.Index().Where(peak => peak.Item.At >= start && peak.Item.At < end))
        {
            double timeS = (firstSample + Apex(wave, at)) / rateHz;
            double sinceS = beatsS.Count > 0 ? timeS - beatsS[^1] : double.PositiveInfinity;
            bool isEcho = sinceS < RefractoryS || (sinceS < TWaveS && energy[at] < lastEnergy / 2);
            if (!isEcho && (share >= SureShare || IsDue(sinceS, at, peaks.Skip(index + 1))))
            {
                beatsS.Add(timeS);
                lastEnergy = energy[at];
            }
        }
    }

    /// <summary>A faint peak counts if it comes when a beat is expected, and no sure one follows soon.</summary>
    private bool IsDue(double sinceS, int at, IEnumerable<(int At, double Share)> later) =>
        beatsS is [.., var beforeS, var lastS]
        && Math.Abs((sinceS / (lastS - beforeS)) - 1) < 0.2
        && !later.TakeWhile(peak => peak.At - at < Samples(0.6 * sinceS)).Any(peak => peak.Share >= SureShare);

    private double[] Energy(double[] band)
    {
        int half = Samples(QrsS / 2);
        var sums = new double[band.Length + 1];
        var energy = new double[band.Length];
        for (int i = 0; i < band.Length; i++)
        {
            sums[i + 1] = sums[i] + (band[i] * band[i]);
        }

        for (int i = 0; i < band.Length; i++)
        {
            energy[i] = sums[Math.Min(band.Length, i + half + 1)] - sums[Math.Max(0, i - half)];
        }

        return energy;
    }

    /// <summary>The peaks that top their surroundings, each with its energy as a share of a usual beat's.</summary>
    private List<(int At, double Share)> Peaks(double[] energy)
    {
        var segments = energy
            .Chunk(segment)
            .Select(part => (Top: part.Max(), Floor: part.Where((_, i) => i % (segment / 100) == 0).OrderStatistic(0.25)))
            .ToList();
        var levels = segments
            .Select((_, index) => segments.Skip(Math.Clamp(index - 2, 0, Math.Max(0, segments.Count - 5))).Take(5))
            .Select(near =>
                (Top: near.Select(one => one.Top).OrderStatistic(0.5), Floor: near.Select(one => one.Floor).OrderStatistic(0.5))
            )
            .ToList();
        int reach = Samples(RefractoryS);
        List<(int, double)> peaks = [];
        for (int i = 1; i < energy.Length; i++)
        {
            var (top, floor) = levels[i / segment];
            if (energy[i] > energy[i - 1] && top > MinContrast * floor && energy[i] >= FaintShare * top && IsHighest(energy, i, reach))
            {
                peaks.Add((i, energy[i] / top));
            }
        }

        // The step into or out of missing samples looks like a beat.
        return peaks.FindAll(peak => Around(peak.Item1).All(i => float.IsFinite(block[i])));
    }

    private static bool IsHighest(double[] energy, int at, int reach)
    {
        for (int away = 1; away <= reach; away++)
        {
            if (energy[Math.Min(energy.Length - 1, at + away)] > energy[at] || energy[Math.Max(0, at - away)] > energy[at])
            {
                return false;
            }
        }

        return true;
    }

    private IEnumerable<int> Around(int at) =>
        Enumerable.Range(at - Samples(0.75 * QrsS), (2 * Samples(0.75 * QrsS)) + 1).Where(i => i >= 0 && i < filled);

    private double Lean(double[] wave, int at) => Around(at).Max(i => wave[i]) + Around(at).Min(i => wave[i]);

    /// <summary>
    /// The tip of the complex, between samples. It keeps to the lead's usual side unless the beat clearly points the other way.
    /// </summary>
    private double Apex(double[] wave, int at)
    {
        int sign = uprightness >= 0 ? 1 : -1;
        int usual = Around(at).MaxBy(i => sign * wave[i]);
        int opposite = Around(at).MinBy(i => sign * wave[i]);
        int tip = Math.Abs(wave[opposite]) > 2.5 * Math.Abs(wave[usual]) ? opposite : usual;
        if (tip == 0 || tip == filled - 1)
        {
            return tip;
        }

        double bend = wave[tip - 1] - (2 * wave[tip]) + wave[tip + 1];
        return bend == 0 ? tip : tip + Math.Clamp((wave[tip - 1] - wave[tip + 1]) / (2 * bend), -0.5, 0.5);
    }
}
