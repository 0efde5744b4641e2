using System.Runtime.InteropServices;

namespace SleepBench.Recordings;

/// <summary>
/// Cuts chunks of any size into a live detector's steps, and stamps its answers. A sample stands for the time until the next, so it is
/// given in the step in which that time ends.
/// </summary>
internal sealed class LiveFeed : IDetection
{
    public const double ShortestStepS = 0.01;

    private readonly RecordingInfo recording;
    private readonly ILiveDetection detection;
    private readonly double stepS;
    private readonly Backlog[] backlogs;
    private readonly LiveAnswers answers = new();
    private long steps;
    private double nowS;

    public LiveFeed(RecordingInfo recording, ILiveDetection detection, double stepS)
    {
        (this.recording, this.detection) = (recording, detection);
        this.stepS = stepS >= ShortestStepS ? stepS : throw new LiveException(Invariant($"its step is under {ShortestStepS} s"));
        backlogs = [.. recording.Channels.Select(_ => new Backlog())];
    }

    private double NextS => Math.Round((steps + 1) * stepS, 6);

    public void Write(SignalChunk chunk)
    {
        backlogs[chunk.ChannelIndex].Add(chunk.Samples);
        while (HasAll(NextS))
        {
            Step(NextS);
        }
    }

    public Findings Finish()
    {
        // A channel may end before the others, and the last step may be short.
        double endS = backlogs.Select((backlog, index) => recording.Channels[index].SecondsOf(backlog.Received)).DefaultIfEmpty().Max();
        while (nowS < endS)
        {
            Step(Math.Min(NextS, endS));
        }

        Guarded("after", () => answers.Add(nowS, detection.Finish()));
        return answers.ToFindings();
    }

    private long DueBy(int channel, double timeS) => (long)Math.Floor((timeS * recording.Channels[channel].RateHz) + 1e-3);

    // A slow channel has no sample due in most steps, yet must not let them run past the end of the recording.
    private bool HasAll(double timeS)
    {
        bool reachesIt = false;
        for (int channel = 0; channel < backlogs.Length; channel++)
        {
            if (backlogs[channel].Received < DueBy(channel, timeS))
            {
                return false;
            }

            reachesIt |= recording.Channels[channel].SecondsOf(backlogs[channel].Received) >= timeS;
        }

        return reachesIt;
    }

    private void Step(double timeS)
    {
        (steps, nowS) = (steps + 1, timeS);
        Guarded("at", () =>
        {
            for (int channel = 0; channel < backlogs.Length; channel++)
            {
                long first = backlogs[channel].Given;
                detection.Write(new SignalChunk(channel, first, backlogs[channel].TakeUntil(DueBy(channel, timeS))));
            }

            answers.Add(timeS, detection.Answer(timeS));
        });
    }

    private void Guarded(string when, Action work)
    {
        try
        {
            work();
        }
        catch (Exception error) when (error is not (OperationCanceledException or InputException))
        {
            string type = error is LiveException ? "" : $" ({error.GetType().Name})";
            throw new LiveException(Invariant($"{when} step {steps} (time_s {nowS}), {error.Message}{type}"));
        }
    }

    /// <summary>The samples of one channel that have come, and are not yet due.</summary>
    private sealed class Backlog
    {
        private readonly List<float> samples = [];
        private int taken;

        public long Given { get; private set; }

        public long Received { get; private set; }

        public void Add(ReadOnlySpan<float> more)
        {
            if (2 * taken >= samples.Count)
            {
                samples.RemoveRange(0, taken);
                taken = 0;
            }

            samples.AddRange(more);
            Received += more.Length;
        }

        public ReadOnlySpan<float> TakeUntil(long sample)
        {
            int count = (int)(Math.Min(sample, Received) - Given);
            (taken, Given) = (taken + count, Given + count);
            return CollectionsMarshal.AsSpan(samples).Slice(taken - count, count);
        }
    }
}
