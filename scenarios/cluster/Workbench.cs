using System.Diagnostics;
using System.Text.Json;
using SleepBench.Recordings;
using SleepBench.Scenarios.Checkpoints;
using SleepBench.Scenarios.Outside;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Cluster;

/// <summary>A worker's open scenarios and its slots for trials.</summary>
internal sealed class Workbench(int jobs, bool allowsCommands, CancellationToken closing)
{
    private static readonly TimeSpan ForgetAfter = TimeSpan.FromMinutes(2);

    private readonly Dictionary<Guid, OpenPlan> plans = [];
    private readonly List<Task> running = [];

    /// <summary>Why no trial of this plan can start here now; null if one can.</summary>
    public async Task<Reply?> Obstacle(Guid planId, Plan? plan)
    {
        OpenPlan? open;
        lock (plans)
        {
            foreach (var idle in plans.Where(other => other.Value.Idle.Elapsed > ForgetAfter).ToList())
            {
                plans.Remove(idle.Key);
            }

            if (!plans.TryGetValue(planId, out open) && plan is not null)
            {
                plans[planId] = open = new OpenPlan(Task.Run(() => plan.Open(allowsCommands), closing), closing);
            }

            open?.Idle.Restart();
        }

        return open is null ? new Reply(State.NeedsPlan)
            : await Task.WhenAny(open.Run, Task.Delay(TimeSpan.FromSeconds(1), closing)) != open.Run ? new Reply(State.Checking)
            : open.Run.Exception?.InnerException is { } error ? new Reply(State.Refused, error.Message)
            : null;
    }

    /// <summary>Null if every slot is taken.</summary>
    public Task<Reply>? TryStart(Guid planId, int index, CancellationToken cancellation)
    {
        lock (plans)
        {
            running.RemoveAll(task => task.IsCompleted);
            if (running.Count >= jobs || closing.IsCancellationRequested || !plans.TryGetValue(planId, out var open))
            {
                return null;
            }

            // A thread of its own leaves the pool free for Orleans, whose peers would otherwise take this worker for dead.
            var work = Task.Factory.StartNew(
                () => Work(open, index, cancellation),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
            running.Add(work);
            return work;
        }
    }

    /// <summary>Ends when the trials that were stopped have ended their programs and removed their files.</summary>
    public Task Drained()
    {
        lock (plans)
        {
            return Task.WhenAll(running);
        }
    }

    private Reply Work(OpenPlan open, int index, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, closing);
        List<CommandLog> logs = [];
        TrialOutcome? outcome = null;
        try
        {
            outcome = open.Run.Result.Run(open.Trial(index), stop.Token, logs.Add);
        }
        catch (InputException)
        {
            // The caller tries it itself, and so names the fault as one process would.
        }
        catch (Exception error)
        {
            return new Reply(stop.IsCancellationRequested ? State.Lost : State.Failed, error.Message);
        }

        return stop.IsCancellationRequested
            ? new Reply(State.Lost)
            : new Reply(State.Done, JsonSerializer.Serialize(new Delivery(outcome, logs), OutcomeJson.Options));
    }

    private sealed class OpenPlan(Task<ScenarioRun> run, CancellationToken closing)
    {
        private IEnumerator<Trial>? cursor;
        private int next;

        public Task<ScenarioRun> Run => run;

        public Stopwatch Idle { get; } = Stopwatch.StartNew();

        // Real nights can only be read in order. They are asked for in order too, so the files are seldom read twice.
        public Trial Trial(int index)
        {
            if (run.Result.Scenario.KnownCount is not null)
            {
                return run.Result.Numbered(index);
            }

            lock (Idle)
            {
                if (cursor is null || index < next)
                {
                    cursor?.Dispose();
                    (cursor, next) = (run.Result.Trials(closing).GetEnumerator(), 0);
                }

                for (; next <= index; next++)
                {
                    if (!cursor.MoveNext())
                    {
                        throw new InputException("there are fewer recordings here");
                    }
                }

                return cursor.Current;
            }
        }
    }
}
