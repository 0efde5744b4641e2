using SleepBench.Engine.Bed.Live;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Cli.Terminal;

/// <summary>Shows a capture as it runs: a line for each event, and one for each 30 s with the link's health and any vitals.</summary>
internal sealed class LinkDisplay(Io io, bool hasVitals)
{
    private LinkStats stats = new();
    private int events;
    private double nextS;

    public void Follow(LinkStats link)
    {
        // A capture that resumes has shown its earlier events already.
        (events, nextS) = stats == link ? (events, nextS) : (link.Events.Count, link.ReachedS);
        stats = link;
        for (; events < stats.Events.Count; events++)
        {
            Line(stats.Events[events].TimeS, stats.Events[events].Text);
        }

        if (stats.ReachedS > nextS && (!hasVitals || nextS == 0))
        {
            Line(stats.ReachedS, nextS == 0 ? $"streaming{(hasVitals ? "; the first vitals come after 50 s" : "")}" : Health());
            nextS = stats.ReachedS - (stats.ReachedS % VitalsRow.LengthS) + VitalsRow.LengthS;
        }
    }

    public void Show(LiveEpoch epoch)
    {
        static string Rate(double perMinute) => double.IsNaN(perMinute) ? "-" : Invariant($"{perMinute:0}");
        string body = epoch.HasSleeper
            ? $"heart {Rate(epoch.HeartRateBpm)}, breathing {Rate(epoch.BreathingRateBpm)}, "
                + $"{Words.OrNull(epoch.Posture) ?? "posture unknown"}, {Words.Count(epoch.Snores, "snore")}"
            : "no heartbeat or breathing";
        Line(epoch.Time.EndS, $"{body} | {Health()}");
    }

    public void Tell(string text) => Line(stats.ReachedS, text);

    private string Health() => Invariant($"{stats.Frames} frames, {stats.DamagedFrames} damaged, {stats.GapS:0.##} s lost");

    private void Line(double timeS, string text) =>
        io.Error.WriteLine(Invariant($"{(int)timeS / 3600}:{(int)timeS / 60 % 60:00}:{(int)timeS % 60:00}  {Words.Printable(text)}"));
}
