namespace SleepBench.Engine;

/// <summary>Gives up memory between the steps of an analysis, so that a long recording's peak is that of its largest step.</summary>
internal static class Freeing
{
    // A shorter recording frees too little to be worth a collection, which takes about 50 ms.
    private const double ShortestWorthCollectingS = 24 * 3600;

    /// <summary>Empties a list and gives up its room, for all who hold it.</summary>
    public static void Release<T>(this List<T> list)
    {
        list.Clear();
        list.TrimExcess();
    }

    /// <summary>
    /// Hands what was released back to the system. It has lived all night, so the runtime would otherwise keep it through the next step.
    /// </summary>
    public static void Collect(double recordingS)
    {
        if (recordingS > ShortestWorthCollectingS)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }
}
