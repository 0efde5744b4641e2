using SleepBench.Scenarios.Outside;

namespace SleepBench.Scenarios.Cluster;

internal enum State
{
    Working,
    Busy,
    NeedsPlan,

    /// <summary>The worker is still checking the plan's files.</summary>
    Checking,
    Refused,

    /// <summary>It is done, and more parts of its delivery follow this one.</summary>
    Sending,
    Done,
    Failed,

    /// <summary>The worker that had it is gone.</summary>
    Lost,
}

/// <param name="State">Where the job stands.</param>
/// <param name="Text">Why it was refused or failed.</param>
/// <param name="Part">Of its <see cref="Delivery{T}"/>.</param>
/// <param name="Wanted">The part of the plan that the worker needs next.</param>
/// <param name="RefusedBy">A call that was meant for a worker that has left is answered by another.</param>
[GenerateSerializer]
internal sealed record Reply(State State, string Text = "", Part? Part = null, int Wanted = 0, SiloAddress? RefusedBy = null);

internal sealed record Delivery<T>(T? Result, List<CommandLog> Logs)
    where T : class;

/// <summary>One attempt at one job. Every call returns within seconds, so a lost worker is noticed however long a job takes.</summary>
internal interface IJobGrain : IGrainWithGuidKey
{
    /// <summary>A part of the plan is sent only once a worker has asked for it.</summary>
    Task<Reply> Start(Guid planId, Part? plan, int index);

    /// <summary>Once the job is done, this gives that part of its delivery.</summary>
    Task<Reply> Wait(int part);

    Task Stop();
}

[Orleans.Concurrency.Reentrant]
internal sealed class JobGrain(Workbench bench, ILocalSiloDetails silo) : Grain, IJobGrain, IDisposable
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(2);

    // Work that no caller has asked after for this long is dropped.
    private static readonly TimeSpan Lease = TimeSpan.FromSeconds(60);

    private readonly CancellationTokenSource stop = new();
    private Task<Parcel?>? work;

    public async Task<Reply> Start(Guid planId, Part? plan, int index)
    {
        if (work is null && await bench.Obstacle(planId, plan) is { } obstacle)
        {
            DeactivateOnIdle();
            return obstacle.State == State.Refused ? obstacle with { RefusedBy = silo.SiloAddress } : obstacle;
        }

        stop.CancelAfter(Lease);
        work ??= bench.TryStart(planId, index, stop.Token);
        if (work is null)
        {
            DeactivateOnIdle();
        }

        return new Reply(work is null ? State.Busy : State.Working);
    }

    public async Task<Reply> Wait(int part)
    {
        stop.CancelAfter(Lease);
        if (work is not null && await Task.WhenAny(work, Task.Delay(LongestWait)) != work)
        {
            return new Reply(State.Working);
        }

        var reply =
            work?.Exception?.InnerException is { } error ? new Reply(State.Failed, error.Message)
            : work is not null && await work is { } parcel ? new Reply(parcel[part].IsLast ? State.Done : State.Sending, Part: parcel[part])
            : new Reply(State.Lost);
        if (reply.State != State.Sending)
        {
            DeactivateOnIdle();
        }

        return reply;
    }

    public Task Stop()
    {
        DeactivateOnIdle();
        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) => stop.CancelAsync();

    public void Dispose() => stop.Dispose();
}
