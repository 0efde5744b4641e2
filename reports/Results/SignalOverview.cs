using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SleepBench.Recordings;

namespace SleepBench.Reports;

/// <summary>The lowest and highest value of a channel in each of a row of equal bins. NaN is a bin with no samples.</summary>
internal sealed record Envelope(Channel Channel, double StartS, double BinS, (float Low, float High)[] Bins);

/// <summary>Keeps the range of each channel in each minute, which is enough to draw a night.</summary>
internal sealed class SignalOverview(RecordingInfo recording) : ISignalSink
{
    private const int MaxBins = 720;

    // Slower channels are summaries, whose range says little of the sensor.
    private const double WaveformHz = 10;
    private const double DisturbedRatio = 5;

    private readonly List<(float Low, float High)>[] bins = [.. recording.Channels.Select(_ => new List<(float, float)>())];

    // Two channels of a sensor show what it saw; eleven would bury the rest.
    private readonly bool[] shown =
    [
        .. recording.Channels.Select((channel, index) => recording.Channels.Take(index).Count(other => other.Sensor == channel.Sensor) < 2),
    ];

    public double DurationS { get; private set; }

    public void Write(SignalChunk chunk)
    {
        var channel = recording.Channels[chunk.ChannelIndex];
        var ranges = bins[chunk.ChannelIndex];
        long perBin = SamplesPerBin(channel);
        for (int i = 0; i < chunk.Samples.Length && shown[chunk.ChannelIndex];)
        {
            long filled = (chunk.FirstSample + i) % perBin;
            var range = filled == 0 ? (Low: float.NaN, High: float.NaN) : ranges[^1];
            var part = chunk.Samples.Slice(i, (int)Math.Min(chunk.Samples.Length - i, perBin - filled));
            range = Widen(range, RangeOf(part));
            i += part.Length;
            if (filled == 0)
            {
                ranges.Add(default);
            }

            ranges[^1] = range;
        }

        DurationS = Math.Max(DurationS, channel.SecondsOf(chunk.FirstSample + chunk.Samples.Length));
    }

    public IEnumerable<Envelope> Within(Interval window) =>
        recording
            .Channels.Select(
                (channel, index) =>
                {
                    double binS = channel.SecondsOf(SamplesPerBin(channel));
                    int first = (int)Math.Max(0, Math.Ceiling(window.StartS / binS));
                    int count = (int)(window.EndS / binS) - first;
                    int merged = Math.Max(1, (count + MaxBins - 1) / MaxBins);
                    return new Envelope(
                        channel,
                        first * binS,
                        merged * binS,
                        [.. bins[index].Skip(first).Take(count).Chunk(merged).Select(group => group.Aggregate(Widen))]
                    );
                }
            )
            .Where((_, index) => shown[index]);

    /// <summary>The minutes in which a channel was missing, flat or far beyond its median range. A minute names the fastest such.</summary>
    public List<(Interval Time, string Words)> PoorMinutes() =>
        [
            .. recording
                .Channels.Index()
                .Where(one => shown[one.Index] && !SensorKind.Beats.Has(one.Item))
                .OrderByDescending(one => one.Item.RateHz)
                .SelectMany(one => PoorMinutes(one.Item, bins[one.Index]))
                .DistinctBy(minute => minute.Time)
                .OrderBy(minute => minute.Time.StartS),
        ];

    private static IEnumerable<(Interval Time, string Words)> PoorMinutes(Channel channel, List<(float Low, float High)> ranges)
    {
        float[] sizes = [.. ranges.Select(range => range.High - range.Low).Where(size => size > 0).Order()];
        double usual = sizes.Length == 0 ? double.NaN : sizes[sizes.Length / 2];
        double binS = channel.SecondsOf(SamplesPerBin(channel));
        foreach (var (index, (low, high)) in ranges.Index())
        {
            string? state =
                float.IsNaN(low) ? "missing"
                : channel.RateHz < WaveformHz ? null
                : low == high ? "flat"
                : high - low >= DisturbedRatio * usual ? Invariant($"at {(high - low) / usual:0} times its usual range")
                : null;
            if (state is not null)
            {
                yield return (new Interval(0, binS).Shift(index * binS), $"{channel.Title} {state}");
            }
        }
    }

    private static long SamplesPerBin(Channel channel) => Math.Max(1, (long)Math.Round(60 * channel.RateHz));

    private static (float Low, float High) Widen((float Low, float High) range, (float Low, float High) by) =>
        (float.MinNumber(range.Low, by.Low), float.MaxNumber(range.High, by.High));

    private static (float Low, float High) RangeOf(ReadOnlySpan<float> samples)
    {
        // Comparisons with NaN are false, which leaves it out.
        static Vector256<float> Lower(Vector256<float> one, Vector256<float> known) =>
            Vector256.ConditionalSelect(Vector256.LessThan(one, known), one, known);
        static Vector256<float> Higher(Vector256<float> one, Vector256<float> known) =>
            Vector256.ConditionalSelect(Vector256.GreaterThan(one, known), one, known);
        var lanes = MemoryMarshal.Cast<float, Vector256<float>>(samples);
        var none = Vector256.Create(float.PositiveInfinity);
        var (lows, highs) = (none, -none);
        for (int i = 0; i < lanes.Length; i += 4)
        {
            // Four vectors are compared among themselves first, so that only one comparison in four waits for the last.
            var (a, b) = (lanes[i], lanes[Math.Min(i + 1, lanes.Length - 1)]);
            var (c, d) = (lanes[Math.Min(i + 2, lanes.Length - 1)], lanes[Math.Min(i + 3, lanes.Length - 1)]);
            lows = Lower(Lower(Lower(a, Lower(b, none)), Lower(c, Lower(d, none))), lows);
            highs = Higher(Higher(Higher(a, Higher(b, -none)), Higher(c, Higher(d, -none))), highs);
        }

        var range = (Low: float.NaN, High: float.NaN);
        for (int lane = 0; lane < Vector256<float>.Count; lane++)
        {
            range = lows[lane] <= highs[lane] ? Widen(range, (lows[lane], highs[lane])) : range;
        }

        foreach (float sample in samples[(lanes.Length * Vector256<float>.Count)..])
        {
            range = Widen(range, (sample, sample));
        }

        return range;
    }
}
