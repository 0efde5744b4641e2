using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Bed.Occupancy;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Postures;

/// <summary>
/// The night's postures. One lasts through unstable windows, and changes in the middle of the movement between two stable ones.
/// </summary>
internal sealed class PostureSeries
{
    private const double LongestUnstableS = 120;

    public PostureSeries(BedDetector options, Observations observed, Presence presence, IReadOnlyList<Interval> moving) =>
        Spans = [
            .. Join(observed.PostureWindows, moving)
                .Where(span => span.Pose is not null)
                .SelectMany(span =>
                    presence
                        .Possible.Overlapping(span.Time, time => time)
                        .Select(time => new PostureSpan(
                            new Interval(Math.Max(time.StartS, span.Time.StartS), Math.Min(time.EndS, span.Time.EndS)),
                            span.Pose!.Value,
                            KnowsCurl: options.Forest is not null
                        ))
                ),
        ];

    public List<PostureSpan> Spans { get; }

    public Posture? At(double timeS) =>
        Spans
            .Overlapping(new Interval(timeS, timeS + 0.001), span => span.Time)
            .Select(span => (Posture?)span.Pose.Posture)
            .FirstOrDefault();

    private static List<(Interval Time, Pose? Pose)> Join(List<PostureWindow?> windows, IReadOnlyList<Interval> moving)
    {
        List<(Interval Time, Pose? Pose)> spans = [];
        foreach (var (index, window) in windows.Index().Where(one => one.Item is not null))
        {
            var (time, pose) = (new Interval(index * ImuInput.WindowS, (index + 1) * ImuInput.WindowS), window!.Value.Pose);
            var between = new Interval(spans.Count == 0 ? 0 : spans[^1].Time.EndS, time.StartS);
            if (between.DurationS > LongestUnstableS || spans.Count == 0)
            {
                spans.Add((time, pose));
            }
            else if (spans[^1].Pose == pose)
            {
                spans[^1] = (spans[^1].Time with { EndS = time.EndS }, pose);
            }
            else
            {
                var turn = moving.Overlapping(between, one => one).DefaultIfEmpty(between).MaxBy(one => one.DurationS);
                double changeS = Math.Clamp(turn.MiddleS, between.StartS, between.EndS);
                spans[^1] = (spans[^1].Time with { EndS = changeS }, spans[^1].Pose);
                spans.Add((time with { StartS = changeS }, pose));
            }
        }

        return spans;
    }
}
