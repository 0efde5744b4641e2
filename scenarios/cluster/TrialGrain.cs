using SleepBench.Scenarios.Outside;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Cluster;

internal enum State
{
    Working,
    Busy,
    NeedsPlan,

    /// <summary>The worker is still checking the plan's files.</summary>
    Checking,
    Refused,
    Done,
    Failed,

    /// <summary>The worker that had it is gone.</summary>
    Lost,
}

/// <param name="State">Where the trial stands.</param>
/// <param name="Text">Why it was refused or failed, or the <see cref="Delivery"/> as JSON.</param>
[GenerateSerializer]
internal sealed record Reply(State State, string Text = "");

internal sealed record Delivery(TrialOutcome? Outcome, List<CommandLog> Logs);

/// <summary>One attempt at one trial. Every call returns within seconds, so a lost worker is noticed however long a trial takes.</summary>
internal interface ITrialGrain : IGrainWithGuidKey
{
    /// <summary>The plan is sent only once a worker has asked for it.</summary>
    Task<Reply> Start(Guid planId, Plan? plan, int index);

    Task<Reply> Wait();

    Task Stop();
}

[Orleans.Concurrency.Reentrant]
internal sealed class TrialGrain(Workbench bench) : Grain, ITrialGrain, IDisposable
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(2);

    // Work that no caller has asked after for this long is dropped.
    private static readonly TimeSpan Lease = TimeSpan.FromSeconds(60);

    private readonly CancellationTokenSource stop = new();
    private Task<Reply>? work;

    public async Task<Reply> Start(Guid planId, Plan? plan, int index)
    {
        if (work is null && await bench.Obstacle(planId, plan) is { } obstacle)
        {
            DeactivateOnIdle();
            return obstacle;
        }

        stop.CancelAfter(Lease);
        work ??= bench.TryStart(planId, index, stop.Token);
        if (work is null)
        {
            DeactivateOnIdle();
        }

        return new Reply(work is null ? State.Busy : State.Working);
    }

    public async Task<Reply> Wait()
    {
        stop.CancelAfter(Lease);
        if (work is not null && await Task.WhenAny(work, Task.Delay(LongestWait)) != work)
        {
            return new Reply(State.Working);
        }

        DeactivateOnIdle();
        return work is null ? new Reply(State.Lost) : await work;
    }

    public Task Stop()
    {
        DeactivateOnIdle();
        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) => stop.CancelAsync();

    public void Dispose() => stop.Dispose();
}
