using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json;
using Orleans.Runtime.Placement;
using SleepBench.Hil;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Checkpoints;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Cluster;

/// <summary>Offers trials to each worker until it is full, and gives those of a lost worker to another.</summary>
internal sealed class Dispatcher(Caller caller, ClusterSettings settings, JobQueue queue, Action<Job, TrialOutcome?> finish, string output)
{
    // A trial that takes its worker down with it must not take them all.
    private const int MaxLosses = 3;
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);

    private readonly ConcurrentDictionary<ScenarioRun, (Guid Id, Lazy<Plan> Plan)> plans = [];
    private readonly ConcurrentDictionary<(SiloAddress, ScenarioRun), string> refusals = [];
    private readonly ConcurrentDictionary<(ScenarioRun, int), int> losses = [];
    private readonly TaskCompletionSource failure = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ConcurrentDictionary<SiloAddress, long> answeredAt = [];
    private volatile MembershipEntry[] workers = [];

    public async Task Run(CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        Dictionary<SiloAddress, Task> feeds = [];
        long startedAt = Stopwatch.GetTimestamp();
        try
        {
            while (!queue.Finished.IsCompleted)
            {
                workers = await caller.Workers(cancellation);
                foreach (var worker in workers.Where(worker => !feeds.ContainsKey(worker.SiloAddress)))
                {
                    feeds[worker.SiloAddress] = Guard(() => Feed(worker, stop.Token));
                }

                await await Task.WhenAny(failure.Task, queue.Finished, Task.Delay(TimeSpan.FromSeconds(1), cancellation));
                if (Stopwatch.GetElapsedTime(answeredAt.Values.DefaultIfEmpty(startedAt).Max()) > settings.Deadline && !queue.IsFinished)
                {
                    throw caller.NoWorkers();
                }
            }
        }
        finally
        {
            await stop.CancelAsync();
            await Task.WhenAll(feeds.Values);
        }
    }

    private async Task Guard(Func<Task> work)
    {
        try
        {
            await Task.Run(work);
        }
        catch (Exception error)
        {
            failure.TrySetException(error);
        }
    }

    private bool IsListed(MembershipEntry worker) => workers.Any(other => other.SiloAddress.Equals(worker.SiloAddress));

    private async Task Feed(MembershipEntry worker, CancellationToken stop)
    {
        List<Task> inHand = [];
        while (!stop.IsCancellationRequested && IsListed(worker))
        {
            inHand.RemoveAll(task => task.IsCompleted);
            if (queue.Take() is { } job)
            {
                if (await Offer(worker, job, stop) is { } grain)
                {
                    inHand.Add(Guard(() => Follow(worker, job, grain, stop)));
                    continue;
                }

                queue.HandBack(job);
            }

            await Task.WhenAny([.. inHand, Task.Delay(Pause, stop)]);
        }

        await Task.WhenAll(inHand);
    }

    /// <summary>Null unless the worker took it.</summary>
    private async Task<ITrialGrain?> Offer(MembershipEntry worker, Job job, CancellationToken stop)
    {
        var (id, plan) = plans.GetOrAdd(job.Run, run => (Guid.NewGuid(), new Lazy<Plan>(() => Plan.Of(run, output))));
        for (Plan? sent = null; ; sent = plan.Value)
        {
            var grain = caller.Grains.GetGrain<ITrialGrain>(Guid.NewGuid());
            var reply = await Ask(worker, () => grain.Start(id, sent, job.Index), stop);
            if (reply?.State == State.Refused)
            {
                NoteRefusal(worker, job.Run, reply.Text);
            }

            if (reply?.State != State.NeedsPlan)
            {
                return reply?.State == State.Working ? grain : null;
            }
        }
    }

    private void NoteRefusal(MembershipEntry worker, ScenarioRun run, string reason)
    {
        string message = $"the worker at {Caller.NameOf(worker)} refused {run.Scenario.Name}: {reason}";
        bool isNews = !refusals.Any(known => known.Key.Item1.Equals(worker.SiloAddress) && known.Value == reason);
        refusals[(worker.SiloAddress, run)] = reason;
        if (workers.All(other => refusals.ContainsKey((other.SiloAddress, run))))
        {
            throw new InputException(message);
        }

        if (isNews)
        {
            settings.Warn(message);
        }
    }

    private async Task Follow(MembershipEntry worker, Job job, ITrialGrain grain, CancellationToken stop)
    {
        Reply? reply;
        var silence = Stopwatch.StartNew();
        while ((reply = await Ask(worker, grain.Wait, stop)) is null or { State: State.Working })
        {
            if (stop.IsCancellationRequested)
            {
                await Task.WhenAny(grain.Stop(), Task.Delay(TimeSpan.FromSeconds(1), CancellationToken.None));
                return;
            }

            if (reply is not null)
            {
                silence.Restart();
            }
            else if (!IsListed(worker) || silence.Elapsed > settings.Deadline)
            {
                break;
            }
        }

        string trial = $"{Words.Quote(job.Trial.Info.Name)} of {job.Run.Scenario.Name}";
        switch (reply?.State)
        {
            case State.Done:
                var delivery = JsonSerializer.Deserialize<Delivery>(reply.Text, OutcomeJson.Options)!;
                delivery.Logs.ForEach(log => job.Run.Log?.Invoke(log));
                finish(job, delivery.Outcome);
                queue.FinishOne();
                break;
            case State.Failed:
                throw new DeviceException($"the worker at {Caller.NameOf(worker)} failed on {trial}: {reply.Text}");
            default:
                if (losses.AddOrUpdate((job.Run, job.Index), 1, (_, count) => count + 1) == MaxLosses)
                {
                    throw new DeviceException(Invariant($"{MaxLosses} workers were lost while they had {trial}"));
                }

                settings.Warn($"the worker at {Caller.NameOf(worker)} lost {trial}, which goes to another");
                queue.HandBack(job);
                break;
        }
    }

    /// <summary>Null if no answer came.</summary>
    private async Task<Reply?> Ask(MembershipEntry worker, Func<Task<Reply>> call, CancellationToken stop)
    {
        try
        {
            RequestContext.Set(IPlacementDirector.PlacementHintKey, worker.SiloAddress);
            var reply = await call().WaitAsync(stop);
            answeredAt[worker.SiloAddress] = Stopwatch.GetTimestamp();
            return reply;
        }
        catch (Exception error) when (error is OrleansException or TimeoutException or OperationCanceledException or IOException)
        {
            await Task.WhenAny(Task.Delay(Pause, stop));
            return null;
        }
    }
}
