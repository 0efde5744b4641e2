using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Cluster;

/// <summary>The jobs of a run, read only as they are needed. One that is handed back goes first.</summary>
internal sealed class JobQueue(IEnumerable<IJob> jobs) : IDisposable
{
    private readonly IEnumerator<IJob> source = jobs.GetEnumerator();
    private readonly Queue<IJob> waiting = [];
    private readonly TaskCompletionSource finished = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int taken;

    public Task Finished => finished.Task;

    public bool IsFinished
    {
        get
        {
            lock (waiting)
            {
                return !HasWaiting() && taken == 0;
            }
        }
    }

    public IJob? Take()
    {
        lock (waiting)
        {
            var job = HasWaiting() ? waiting.Dequeue() : null;
            taken += job is null ? 0 : 1;
            return job;
        }
    }

    public void HandBack(IJob job)
    {
        lock (waiting)
        {
            waiting.Enqueue(job);
            taken--;
        }
    }

    public void FinishOne()
    {
        lock (waiting)
        {
            if (--taken == 0 && !HasWaiting())
            {
                finished.SetResult();
            }
        }
    }

    public void Dispose() => source.Dispose();

    private bool HasWaiting()
    {
        if (waiting.Count == 0 && source.MoveNext())
        {
            waiting.Enqueue(source.Current);
        }

        return waiting.Count > 0;
    }
}
