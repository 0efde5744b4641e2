using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Inputs;

/// <summary>
/// Makes a channel fit for filters: it starts at 0 and holds its value through whatever is missing, which is NaN, 1e30 or more,
/// the boards' lost-sample marker, or a value that is stuck. After a gap it goes on from the held value, so that no filter rings.
/// </summary>
internal sealed class GapFiller(double rateHz, double stuckAfterS)
{
    private const float LostSampleMarker = int.MaxValue;
    private const float Overflowing = 1e30f;
    private const double ShortestGapS = 0.1;

    private readonly List<Interval> closed = [];
    private readonly long shortestGap = (long)Math.Ceiling(ShortestGapS * rateHz);
    private readonly long stuckAfter = (long)Math.Ceiling(stuckAfterS * rateHz);
    private float last = float.NaN;
    private float offset;
    private float held;
    private long lastKnown = -1;
    private long lastChanged;
    private long count;

    public double EndS => count / rateHz;

    public void Fill(ReadOnlySpan<float> samples, Span<float> filled)
    {
        for (int done = 0, most = (int)Math.Max(1, stuckAfter / 2); done < samples.Length; done += most)
        {
            var part = samples.Slice(done, Math.Min(most, samples.Length - done));
            if (!FillUnbroken(part, filled[done..]))
            {
                FillEach(part, filled[done..]);
            }
        }
    }

    /// <summary>The missing parts of a window, with all that lies outside the recording so far.</summary>
    public List<Interval> Within(Interval window)
    {
        IEnumerable<Interval> gaps =
        [
            new(double.NegativeInfinity, 0),
            .. closed.Skip(Sorted.CountLeading(closed, gap => gap.EndS <= window.StartS)).TakeWhile(gap => gap.StartS < window.EndS),
            new((OpenGapStart() ?? count) / rateHz, double.PositiveInfinity),
        ];
        return SleepPeriods.Join(
            gaps.Where(gap => gap.OverlapS(window) > 0)
                .Select(gap => new Interval(Math.Max(gap.StartS, window.StartS), Math.Min(gap.EndS, window.EndS))),
            0
        );
    }

    /// <summary>Sets each sample of a window to 1 where the channel is known and 0 where it is not.</summary>
    public void Mark<T>(double startS, double windowRateHz, Span<T> known)
        where T : INumberBase<T>
    {
        known.Fill(T.One);
        var window = new Interval(startS, startS + (known.Length / windowRateHz));
        if (startS >= (closed.Count > 0 ? closed[^1].EndS : 0) && window.EndS <= (OpenGapStart() ?? count) / rateHz)
        {
            return;
        }

        foreach (var gap in Within(window))
        {
            known[
                (int)((gap.StartS - startS) * windowRateHz)..Math.Min(known.Length, (int)Math.Ceiling((gap.EndS - startS) * windowRateHz))
            ]
                .Clear();
        }
    }

    // Takes off the offset, and says whether every sample was a number smaller than the marker.
    private bool ShiftOrdinary(ReadOnlySpan<float> samples, Span<float> filled)
    {
        var lanes = MemoryMarshal.Cast<float, Vector256<float>>(samples);
        var shifted = MemoryMarshal.Cast<float, Vector256<float>>(filled)[..lanes.Length];
        var (areOrdinary, offsets) = (Vector256<float>.AllBitsSet, Vector256.Create(offset));
        for (int i = 0; i < lanes.Length; i++)
        {
            areOrdinary &= Vector256.LessThan(Vector256.Abs(lanes[i]), Vector256.Create(LostSampleMarker));
            shifted[i] = lanes[i] - offsets;
        }

        bool isOrdinary = Vector256.AllWhereAllBitsSet(areOrdinary);
        for (int i = lanes.Length * Vector256<float>.Count; i < samples.Length; i++)
        {
            isOrdinary &= Math.Abs(samples[i]) < LostSampleMarker;
            filled[i] = samples[i] - offset;
        }

        return isOrdinary;
    }

    // The usual case, in which no gap can begin or end, needs no look at each sample.
    private bool FillUnbroken(ReadOnlySpan<float> samples, Span<float> filled)
    {
        bool mayBreak = lastKnown < 0 || lastKnown != count - 1 || count + samples.Length - lastChanged >= stuckAfter;
        if (mayBreak || !ShiftOrdinary(samples, filled))
        {
            return false;
        }

        filled = filled[..samples.Length];
        int lastOther = samples.LastIndexOfAnyExcept(samples[^1]);
        lastChanged = lastOther >= 0 || samples[0] != last ? count + lastOther + 1 : lastChanged;
        count += samples.Length;
        (lastKnown, last, held) = (count - 1, samples[^1], filled[^1]);
        return true;
    }

    private void FillEach(ReadOnlySpan<float> samples, Span<float> filled)
    {
        for (int i = 0; i < samples.Length; i++, count++)
        {
            float sample = samples[i];
            if (Math.Abs(sample) < Overflowing && sample != LostSampleMarker)
            {
                if (count - lastKnown > shortestGap || count - lastChanged >= stuckAfter || lastKnown < 0)
                {
                    Resume(sample);
                }

                lastChanged = sample != last ? count : lastChanged;
                lastKnown = count;
                last = sample;
                held = sample - offset;
            }

            filled[i] = held;
        }
    }

    private long? OpenGapStart() =>
        count - lastChanged >= stuckAfter ? lastChanged
        : count - lastKnown > shortestGap ? lastKnown + 1
        : null;

    private void Resume(float sample)
    {
        offset = sample - held;
        if (OpenGapStart() is { } start)
        {
            var gap = new Interval(start / rateHz, (count + 1) / rateHz);
            while (closed.Count > 0 && closed[^1].EndS >= gap.StartS)
            {
                gap = gap with { StartS = Math.Min(gap.StartS, closed[^1].StartS) };
                closed.RemoveAt(closed.Count - 1);
            }

            closed.Add(gap);
        }
    }
}
