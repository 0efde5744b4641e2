using System.Diagnostics;
using SleepBench.Recordings;
using SleepBench.Scenarios.Outside;

namespace SleepBench.Scenarios.Cluster;

/// <summary>A worker's open plans and its slots for jobs.</summary>
internal sealed class Workbench(int jobs, bool allowsCommands, CancellationToken closing)
{
    private static readonly TimeSpan ForgetAfter = TimeSpan.FromMinutes(2);

    private readonly Dictionary<Guid, KnownPlan> plans = [];
    private readonly List<Task> running = [];

    /// <summary>Why no job of this plan can start here now; null if one can.</summary>
    public async Task<Reply?> Obstacle(Guid planId, Part? part)
    {
        Task<Plan.Opened> batch;
        lock (plans)
        {
            foreach (var idle in plans.Where(other => other.Value.Idle.Elapsed > ForgetAfter).ToList())
            {
                plans.Remove(idle.Key);
            }

            var plan = plans[planId] = plans.GetValueOrDefault(planId) ?? new KnownPlan();
            plan.Idle.Restart();
            if (plan.Batch is null)
            {
                var parcel = plan.Arrived;
                parcel.Add(part);
                if (!parcel.IsWhole)
                {
                    return new Reply(State.NeedsPlan, Wanted: parcel.Count);
                }

                plan.Arrived = new Parcel();
                plan.Batch = Task.Run(() => parcel.Unpack<Plan>().Open(allowsCommands, closing), closing);
            }

            batch = plan.Batch;
        }

        return await Task.WhenAny(batch, Task.Delay(TimeSpan.FromSeconds(1), closing)) != batch ? new Reply(State.Checking)
            : batch.Exception?.InnerException is { } error ? new Reply(State.Refused, error.Message)
            : null;
    }

    /// <summary>Null if every slot is taken. The task gives the delivery, or null if it was stopped.</summary>
    public Task<Parcel?>? TryStart(Guid planId, int index, CancellationToken cancellation)
    {
        lock (plans)
        {
            running.RemoveAll(task => task.IsCompleted);
            if (running.Count >= jobs || closing.IsCancellationRequested || plans.GetValueOrDefault(planId)?.Batch is not { } batch)
            {
                return null;
            }

            // A thread of its own leaves the pool free for Orleans, whose peers would otherwise take this worker for dead.
            var work = Task.Factory.StartNew(
                () => Work(batch.Result, index, cancellation),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
            running.Add(work);
            return work;
        }
    }

    /// <summary>Ends when the jobs that were stopped have ended their programs and removed their files.</summary>
    public Task Drained()
    {
        lock (plans)
        {
            return Task.WhenAll(running);
        }
    }

    private Parcel? Work(Plan.Opened batch, int index, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, closing);
        List<CommandLog> logs = [];
        object? result = null;
        try
        {
            result = batch(index, logs.Add, stop.Token);
        }
        catch (InputException)
        {
            // The caller tries it itself, and so names the fault as one process would.
        }
        catch (Exception) when (stop.IsCancellationRequested)
        {
            return null;
        }

        return stop.IsCancellationRequested ? null : Parcel.Of(new Delivery<object>(result, logs));
    }

    private sealed class KnownPlan
    {
        /// <summary>Empty again once it is whole, and being opened.</summary>
        public Parcel Arrived { get; set; } = new();

        public Task<Plan.Opened>? Batch { get; set; }

        public Stopwatch Idle { get; } = Stopwatch.StartNew();
    }
}
