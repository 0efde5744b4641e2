namespace SleepBench.Engine;

/// <summary>
/// Does one step of a stream's work on another thread, in order, while the caller fills the next batch of items. The items are used
/// again, so memory holds two batches. An error of the work is thrown by a later call.
/// </summary>
/// <param name="work">What is done with each item.</param>
/// <param name="batchSize">With 1, each item is worked on at once, by the caller.</param>
internal sealed class Handoff<T>(Action<T> work, int batchSize)
    where T : new()
{
    private List<T> filling = [];
    private List<T> working = [];
    private int filled;
    private Task running = Task.CompletedTask;

    public void Pass(Action<T> fill)
    {
        if (filled == filling.Count)
        {
            filling.Add(new T());
        }

        fill(filling[filled++]);
        if (batchSize == 1)
        {
            Finish();
        }
        else if (filled == batchSize)
        {
            running.GetAwaiter().GetResult();
            var batch = filling;
            (filling, working, filled) = (working, batch, 0);
            running = Task.Run(() => batch.ForEach(work));
        }
    }

    /// <summary>Returns once every item so far has been worked on.</summary>
    public void Finish()
    {
        running.GetAwaiter().GetResult();
        for (int i = 0; i < filled; i++)
        {
            work(filling[i]);
        }

        filled = 0;
    }
}
