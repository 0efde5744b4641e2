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
}
