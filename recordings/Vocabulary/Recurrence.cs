namespace SleepBench.Recordings;

internal static class Recurrence
{
    private const double HorizonS = 2 * 366 * 86_400;

    /// <summary>One window, or windows that start at a Poisson rate without end. Those that overlap are joined.</summary>
    public static IEnumerable<Interval> Windows(double fromS, double lengthS, double? eventsPerHour, RandomStream random)
    {
        double Wait() => eventsPerHour is { } rate ? random.Exponential(3600 / rate) : double.PositiveInfinity;
        for (double nextS = fromS + (eventsPerHour is null ? 0 : Wait()); nextS < HorizonS;)
        {
            double startS = nextS;
            double endS = nextS + lengthS;
            for (nextS += Wait(); nextS <= endS && endS < HorizonS; nextS += Wait())
            {
                endS = nextS + lengthS;
            }

            yield return new Interval(Math.Round(startS, 3), Math.Round(endS, 3));
        }
    }
}
