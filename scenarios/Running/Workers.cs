using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace SleepBench.Scenarios.Running;

internal static class Workers
{
    /// <summary>Works through the items in parallel, taking each only when a worker is free, so that few are in memory at once.</summary>
    public static void ForEach<T>(IEnumerable<T> items, int jobs, Action<T> work, CancellationToken cancellation)
    {
        try
        {
            Parallel.ForEach(
                Partitioner.Create(items, EnumerablePartitionerOptions.NoBuffering),
                new ParallelOptions { MaxDegreeOfParallelism = jobs, CancellationToken = cancellation },
                work
            );
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }
    }

    /// <summary>Gives the same items, and makes each on another thread while the caller is busy with the one before.</summary>
    public static IEnumerable<T> Ahead<T>(IEnumerable<T> items)
    {
        using var source = items.GetEnumerator();
        Task<bool> Next() => Task.Factory.StartNew(source.MoveNext, default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        var next = Next();
        try
        {
            while (next.GetAwaiter().GetResult())
            {
                var item = source.Current;
                next = Next();
                yield return item;
            }
        }
        finally
        {
            Task.WhenAny(next).Wait(CancellationToken.None);
        }
    }

    /// <summary>Gives each item's result in order. The next items are read and worked on while the caller is busy with one.</summary>
    public static IEnumerable<TResult> InOrder<T, TResult>(
        IEnumerable<T> items,
        int jobs,
        Func<T, CancellationToken, TResult> work,
        CancellationToken cancellation
    )
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        Queue<Task<TResult>> running = [];
        try
        {
            foreach (var item in items)
            {
                running.Enqueue(Task.Run(() => work(item, stop.Token), stop.Token));
                while (running.Count > (jobs == 1 ? 0 : jobs) || (running.TryPeek(out var first) && first.IsCompleted))
                {
                    yield return running.Dequeue().GetAwaiter().GetResult();
                }
            }

            while (running.TryDequeue(out var next))
            {
                yield return next.GetAwaiter().GetResult();
            }
        }
        finally
        {
            stop.Cancel();
            Task.WhenAny(Task.WhenAll(running)).Wait(CancellationToken.None);
        }
    }
}
