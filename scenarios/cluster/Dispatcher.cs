using System.Collections.Concurrent;
using System.Diagnostics;
using Orleans.Runtime.Placement;
using SleepBench.Hil;
using SleepBench.Recordings;
using SleepBench.Scenarios.Outside;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Cluster;

/// <summary>Offers jobs to each worker until it is full, and gives those of a lost worker to another.</summary>
internal sealed class Dispatcher(Caller caller, ClusterSettings settings, JobQueue queue, Action<IJob, Parcel> finish, string output)
{
    // A job that takes its worker down with it must not take them all.
    private const int MaxLosses = 3;
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);

    private readonly ConcurrentDictionary<object, (Guid Id, Lazy<Parcel> Plan)> plans = [];
    private readonly ConcurrentDictionary<(SiloAddress, object Batch), string> refusals = [];
    private readonly ConcurrentDictionary<(object Batch, int Index), int> losses = [];
    private readonly ConcurrentDictionary<object, bool> begun = [];
    private readonly TaskCompletionSource failure = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ConcurrentDictionary<SiloAddress, long> answeredAt = [];
    private volatile MembershipEntry[] workers = [];
    private int plansInTheMaking;
    private int plansWithCommands;

    public async Task Run(CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        Dictionary<SiloAddress, Task> feeds = [];
        long askingSince = Stopwatch.GetTimestamp();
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

                // No worker is asked while a plan's files are being read, so that time is no silence of theirs.
                askingSince = Volatile.Read(ref plansInTheMaking) > 0 ? Stopwatch.GetTimestamp() : askingSince;
                if (Stopwatch.GetElapsedTime(answeredAt.Values.Append(askingSince).Max()) > settings.Deadline && !queue.IsFinished)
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
    private async Task<IJobGrain?> Offer(MembershipEntry worker, IJob job, CancellationToken stop)
    {
        var (id, plan) = plans.GetOrAdd(job.Batch, _ => (Guid.NewGuid(), new Lazy<Parcel>(() => MakePlan(job))));
        for (Part? sent = null; ;)
        {
            var grain = caller.Grains.GetGrain<IJobGrain>(Guid.NewGuid());
            var reply = await Ask(worker, () => grain.Start(id, sent, job.Index), stop);
            if (reply?.State == State.Refused && worker.SiloAddress.Equals(reply.RefusedBy))
            {
                NoteRefusal(worker, job, reply.Text);
            }

            if (reply?.State == State.Working)
            {
                begun[job.Batch] = true;
                return grain;
            }

            if (reply?.State != State.NeedsPlan)
            {
                return null;
            }

            sent = plan.Value[reply.Wanted];
        }
    }

    private Parcel MakePlan(IJob job)
    {
        Interlocked.Increment(ref plansInTheMaking);
        try
        {
            // A variable that picks the firmware here would pick nothing there, and another build would be judged.
            if (
                job is Job { Run.Detectors: var detectors }
                && detectors.Any(entry => entry.Detector is CommandDetector)
                && Interlocked.Increment(ref plansWithCommands) == 1
            )
            {
                settings.Warn("outside detectors get each worker's environment variables, and none of this command's");
            }

            return Parcel.Of(Plan.Of(job, output));
        }
        finally
        {
            Interlocked.Decrement(ref plansInTheMaking);
        }
    }

    private void NoteRefusal(MembershipEntry worker, IJob job, string reason)
    {
        string Told(MembershipEntry one) =>
            $"the worker at {Caller.NameOf(one)} refused {job.BatchName}: {refusals[(one.SiloAddress, job.Batch)]}";
        bool isNews = !refusals.Any(known => known.Key.Item1.Equals(worker.SiloAddress) && known.Value == reason);
        refusals[(worker.SiloAddress, job.Batch)] = reason;
        if (workers is [_, ..] listed && listed.All(other => refusals.ContainsKey((other.SiloAddress, job.Batch))))
        {
            string reasons = string.Join("; ", listed.DistinctBy(one => refusals[(one.SiloAddress, job.Batch)]).Select(Told));
            throw begun.ContainsKey(job.Batch)
                ? new DeviceException($"the workers that began {job.BatchName} are gone, and {reasons}")
                : new InputException(reasons);
        }

        if (isNews)
        {
            settings.Warn(Told(worker));
        }
    }

    private async Task Follow(MembershipEntry worker, IJob job, IJobGrain grain, CancellationToken stop)
    {
        Reply? reply;
        var silence = Stopwatch.StartNew();
        var delivery = new Parcel();
        while ((reply = await Ask(worker, () => grain.Wait(delivery.Count), stop)) is null or { State: State.Working or State.Sending })
        {
            if (stop.IsCancellationRequested)
            {
                await Task.WhenAny(grain.Stop(), Task.Delay(TimeSpan.FromSeconds(1), CancellationToken.None));
                return;
            }

            if (reply is not null)
            {
                silence.Restart();
                delivery.Add(reply.Part);
            }
            else if (!IsListed(worker) || silence.Elapsed > settings.Deadline)
            {
                break;
            }
        }

        switch (reply?.State)
        {
            case State.Done:
                delivery.Add(reply.Part);
                finish(job, delivery);
                queue.FinishOne();
                break;
            case State.Failed:
                throw new DeviceException($"the worker at {Caller.NameOf(worker)} failed on {job.Name}: {reply.Text}");
            default:
                if (losses.AddOrUpdate((job.Batch, job.Index), 1, (_, count) => count + 1) == MaxLosses)
                {
                    throw new DeviceException(Invariant($"{MaxLosses} workers were lost while they had {job.Name}"));
                }

                settings.Warn($"the worker at {Caller.NameOf(worker)} lost {job.Name}, which goes to another");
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
