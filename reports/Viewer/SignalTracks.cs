using System.Numerics.Tensors;
using SleepBench.Recordings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Exams;

namespace SleepBench.Reports.Viewer;

/// <summary>
/// Fits a recording's signals into a page. Slow channels go in whole. The rest get an overview, and every sample of some ranges.
/// </summary>
internal sealed class SignalTracks
{
    // At 4 bytes each, and a third more as text, these keep a page under 10 MB even if they do not compress at all.
    private const long PageSamples = 1_650_000;
    private const long WholeSamples = 600_000;
    private const long OverviewSamples = 400_000;
    private const long MaxBins = 14_400;
    private const long MaxAskedSamples = 20_000_000;

    private readonly SignalSpool spool;
    private readonly List<int> shown;
    private readonly HashSet<int> whole = [];
    private readonly long bins;

    /// <param name="spool">The signals.</param>
    /// <param name="asked">A range that goes in however full the page is; null for none.</param>
    /// <param name="wanted">Ranges that go in while there is room, the most wanted first.</param>
    /// <exception cref="InputException">The range that is asked for has too many samples.</exception>
    public SignalTracks(SignalSpool spool, Interval? asked, IEnumerable<Interval> wanted)
    {
        this.spool = spool;

        // A list of beats is drawn as moments.
        shown = [.. spool.Info.Channels.Index().Where(one => !SensorKind.Beats.Has(one.Item)).Select(one => one.Index)];
        long used = 0;
        long wholeRoom = shown.Sum(spool.Count) <= PageSamples ? PageSamples : WholeSamples;
        foreach (var sensor in shown.GroupBy(channel => spool.Count(channel)).OrderBy(same => same.Key))
        {
            if (used + sensor.Sum(spool.Count) is var total && total <= wholeRoom)
            {
                whole.UnionWith(sensor);
                used = total;
            }
        }

        int others = shown.Count - whole.Count;
        bins = Math.Clamp(OverviewSamples / 2 / Math.Max(1, others), 1, MaxBins);
        long room = PageSamples - used - (2 * bins * others);
        Ranges = asked is { } range ? new TimeSet([range]) : TimeSet.None;
        if (SamplesIn(Ranges) is var count and > MaxAskedSamples)
        {
            throw new InputException(
                Invariant($"that range has {count:N0} samples, and a page holds up to {MaxAskedSamples:N0}; ask for less, or use --serve")
            );
        }

        foreach (var more in wanted)
        {
            var joined = new TimeSet([.. Ranges.Spans, more]);
            Ranges = SamplesIn(joined) <= room ? joined : Ranges;
        }

        Ranges = others == 0 ? new TimeSet([new Interval(0, spool.DurationS)]) : Ranges;
    }

    /// <summary>Those of which the page has every sample.</summary>
    public TimeSet Ranges { get; }

    /// <summary>The piezo comes first, as it is what a bed detector mostly rests on.</summary>
    public List<Track> All(PackedArrays arrays, CancellationToken cancellation) =>
        [.. shown.OrderBy(channel => !SensorKind.Piezo.Has(spool.Info.Channels[channel])).Select(one => Of(one, arrays, cancellation))];

    private long SamplesIn(TimeSet time) => shown.Except(whole).Sum(channel => time.Spans.Sum(span => spool.Samples(channel, span).Count));

    private SignalTrack Of(int index, PackedArrays arrays, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var channel = spool.Info.Channels[index];
        Detail Read((long First, long Count) range)
        {
            var samples = new float[range.Count];
            spool.Read(index, range.First, samples);
            return new Detail(range.First, arrays.Add(samples));
        }

        IEnumerable<(long First, long Count)> ranges = whole.Contains(index)
            ? [(0, spool.Count(index))]
            : Ranges.Spans.Select(span => spool.Samples(index, span));
        return new SignalTrack(
            $"signal {channel.Sensor}",
            channel.UnitInWords() is [_, ..] unit ? $"{channel.Title} ({unit})" : channel.Title,
            index,
            channel.RateHz,
            spool.Count(index),
            whole.Contains(index) ? null : OverviewOf(index, arrays),
            [.. ranges.Where(range => range.Count > 0).Select(Read)]
        );
    }

    private Overview OverviewOf(int channel, PackedArrays arrays)
    {
        long count = spool.Count(channel);
        var bin = new float[Math.Max(1, (count + bins - 1) / bins)];
        var lows = new float[(count + bin.Length - 1) / bin.Length];
        var highs = new float[lows.Length];
        for (long place = 0; place < lows.Length; place++)
        {
            var part = bin.AsSpan(0, (int)Math.Min(bin.Length, count - (place * bin.Length)));
            spool.Read(channel, place * bin.Length, part);
            (lows[place], highs[place]) = (TensorPrimitives.MinNumber<float>(part), TensorPrimitives.MaxNumber<float>(part));
        }

        return new Overview(bin.Length, arrays.Add(lows), arrays.Add(highs));
    }
}
