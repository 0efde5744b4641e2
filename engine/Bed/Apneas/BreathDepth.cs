using System.Runtime.InteropServices;
using SleepBench.Engine.Bed.Attribution;
using SleepBench.Engine.Bed.Occupancy;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Apneas;

/// <summary>
/// The depth of breathing in each second, as a share of its rolling baseline. A turn changes every sensor's gain, so each stretch between
/// turns has its own baseline. Where the piezo's breath is faint, the pillow's is averaged in, each weighted by how clear it is.
/// Departure: the baseline is an upper quantile, which frequent events cannot drag down.
/// </summary>
internal sealed class BreathDepth
{
    private const double BaselineQuantile = 0.62;
    private const int BaselineStepS = 5;
    private const int EpochS = (int)EpochAnalysis.EpochS;

    // A near baseline this far under the wide one lies inside a very long pause.
    private const double LongPauseShare = 0.4;
    private const int WideReaches = 3;

    // Below this ratio of the envelope to its noise, a hypopnea is hard to tell from chance. Chosen on simulated poor sensors.
    private const double FaintOverNoise = 4;
    private const int BreathWithinEpochs = 4;
    private const int NoiseWithinEpochs = 2;

    // A flank holds a whole cycle of repeated apneas. Its quantile lies in their breathing, and under the burst of a movement.
    private const double FlankS = 60;
    private const double ShortestFlankS = 20;
    private const double FlankQuantile = 0.7;

    private readonly int reachS;
    private readonly double[] share;
    private readonly List<Stretch> stretches = [];

    public BreathDepth(BedDetector options, Observations observed, ValidSignals valid, Presence presence, IReadOnlyList<Interval> moving)
    {
        reachS = (int)options.BreathingBaseline.TotalSeconds / 2;
        share = new double[(int)observed.DurationS];
        Array.Fill(share, double.NaN);
        var piezo = new Source(observed.Envelope, epoch => observed.Breaths.ElementAtOrDefault(epoch)?.Noise, epoch => valid.Breath[epoch]);
        var pillow = new Source(
            observed.PillowEnvelope,
            epoch => epoch >= 0 && epoch < observed.PillowNoise.Count ? observed.PillowNoise[epoch] : null,
            epoch => observed.Pillows[epoch]?.Sways == true
        );
        foreach (var (first, end) in BetweenTurns(options, presence, moving))
        {
            var own = Read(piezo, first, end, observed);
            Reading[] readings =
                own.OverNoise < FaintOverNoise && observed.PillowEnvelope.Count > 0
                    ? [own, Read(pillow, first, end, observed)]
                    : [own];
            var stretch = new Stretch(first, end, readings);
            stretches.Add(stretch);
            for (int second = first; second < end; second++)
            {
                share[second] = stretch.Mean(second, static (reading, at) => reading.Source.Envelope[at]);
            }
        }
    }

    /// <summary>The share in each second; NaN where it is unknown.</summary>
    public double[] All => share;

    /// <summary>Whether half of a time or more is known.</summary>
    public bool Covers(Interval time) => Shares(time.StartS, time.EndS).Count(double.IsFinite) >= time.DurationS / 2;

    public double[] Shares(double fromS, double toS) =>
        share[(int)Math.Clamp(fromS, 0, share.Length)..(int)Math.Clamp(toS, 0, share.Length)];

    /// <summary>The RMS of the noise at a second whose share is known, on the scale of the shares.</summary>
    public double NoiseShare(int second) =>
        StretchAt(second)
            .Mean(second, static (reading, at) =>
                reading.Source.MedianNoise((at / EpochS) - NoiseWithinEpochs, (at / EpochS) + NoiseWithinEpochs)
            );

    /// <summary>
    /// The breathing on the lower side of a fall, as a share of the fall's baseline and at most 1. A small movement can change a sensor's
    /// gain unseen. The baseline then spans two levels, and the lower looks like a fall, though it never fell or never recovers.
    /// </summary>
    public double LowerFlank(Interval fall)
    {
        int middle = (int)fall.MiddleS;
        var stretch = StretchAt(middle);
        double Flank(double fromS, double toS)
        {
            var (first, end) = (Math.Max(stretch.First, (int)fromS), Math.Min(stretch.End, (int)toS));
            return end - first < ShortestFlankS
                ? double.NaN
                : stretch.Mean(middle, (reading, _) =>
                    reading.Source.Envelope[first..end].Select(size => (double)size).Quantile(FlankQuantile)
                );
        }

        return double.MinNumber(1, double.MinNumber(Flank(fall.StartS - FlankS, fall.StartS), Flank(fall.EndS, fall.EndS + FlankS)));
    }

    private Stretch StretchAt(int second) => stretches[Sorted.CountLeading(stretches, stretch => stretch.End <= second)];

    private Reading Read(Source source, int first, int end, Observations observed)
    {
        var baselines = new double[(end - first + BaselineStepS - 1) / BaselineStepS];
        var (epoch, breathesNear) = (-1, false);
        for (int step = 0, second = first; step < baselines.Length; step++, second += BaselineStepS)
        {
            if (second / EpochS != epoch)
            {
                breathesNear = observed.Around(epoch = second / EpochS, BreathWithinEpochs).Any(source.Breathes);
            }

            baselines[step] = breathesNear ? Baseline(source.Envelope, second, first, end) : double.NaN;
        }

        return new Reading(source, source.OverNoise(first, end), baselines);
    }

    // Whole seconds, and only stretches that could hold a pause with as much breathing beside it.
    private IEnumerable<(int First, int End)> BetweenTurns(BedDetector options, Presence presence, IReadOnlyList<Interval> moving)
    {
        var turns = moving.Where(time => time.DurationS > options.LongestMovement.TotalSeconds + 1).ToList();
        foreach (var stay in presence.Present)
        {
            double fromS = stay.StartS;
            foreach (var turn in turns.Overlapping(stay, time => time).Append(new Interval(stay.EndS, stay.EndS)))
            {
                var (first, end) = ((int)Math.Ceiling(fromS) + 1, Math.Min(share.Length, (int)turn.StartS));
                if (end - first >= 2 * options.ShortestPause.TotalSeconds)
                {
                    yield return (first, end);
                }

                fromS = turn.EndS;
            }
        }
    }

    private double Baseline(List<float> envelope, int second, int first, int end)
    {
        double Over(int reach, int step)
        {
            int centre = Math.Max(first + reach, Math.Min(second, end - reach));
            int from = Math.Max(first, centre - reach);
            var all = CollectionsMarshal.AsSpan(envelope)[from..Math.Min(end, centre + reach)];
            Span<float> some = stackalloc float[step == 1 ? 0 : all.Length / step];
            for (int i = 0; i < some.Length; i++)
            {
                some[i] = all[i * step];
            }

            return QuickQuantile.Of(step == 1 ? all : some, BaselineQuantile);
        }

        var (near, wide) = (Over(reachS, 1), Over(WideReaches * reachS, BaselineStepS));
        return near < LongPauseShare * wide ? wide : near;
    }

    /// <summary>One sensor over a stretch: how far its envelope stands over its noise, and its baseline at each step.</summary>
    private sealed record Reading(Source Source, double OverNoise, double[] Baselines);

    private sealed record Stretch(int First, int End, Reading[] Readings)
    {
        /// <summary>
        /// A level as a share of the baseline, over the sensors that know it. Weights are the inverse of the noise's variance.
        /// </summary>
        public double Mean(int second, Func<Reading, int, double> level)
        {
            double ShareIn(Reading reading) => level(reading, second) / reading.Baselines[(second - First) / BaselineStepS];
            if (Readings is [var only])
            {
                return ShareIn(only);
            }

            var (sum, weights) = (0.0, 0.0);
            foreach (var reading in Readings)
            {
                var (share, weight) = (ShareIn(reading), reading.OverNoise * reading.OverNoise);
                (sum, weights) = double.IsFinite(share * weight) ? (sum + (share * weight), weights + weight) : (sum, weights);
            }

            return sum / weights;
        }
    }

    /// <summary>One sensor's envelope in each second, with its noise and whether it shows breathing in each epoch.</summary>
    private sealed record Source(List<float> Envelope, Func<int, double?> Noise, Func<int, bool> Breathes)
    {
        public double MedianNoise(int firstEpoch, int lastEpoch) =>
            Enumerable.Range(firstEpoch, lastEpoch - firstEpoch + 1).Select(epoch => Noise(epoch) ?? double.NaN).Median();

        public double OverNoise(int first, int end) =>
            Enumerable.Range(first, end - first).Select(second => (double)Envelope[second]).Quantile(BaselineQuantile)
            / MedianNoise(first / EpochS, (end - 1) / EpochS);
    }
}
