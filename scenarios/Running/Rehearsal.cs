using SleepBench.Engine.Bed;
using SleepBench.Reports.Comparing;
using SleepBench.Reports.Html;

namespace SleepBench.Scenarios.Running;

/// <summary>
/// Goes through the end of a run on a spare core, while the run itself is still at its beginning. Compiling that code and loading the
/// models takes as long as a night does. It writes nothing, and the run does not depend on it.
/// </summary>
internal sealed class Rehearsal : IDisposable
{
    private const string ShortNight =
        "name: rehearsal\nduration: 6m\nsleeper: { schedule: in-bed }\nsensors: [piezo, imu]\ndetectors: [bed]";

    // Beside a longer one it saves little of the time, and what it loads would be in memory at the night's peak.
    private static readonly TimeSpan LongestNight = TimeSpan.FromDays(1);
    private static int begun;

    private readonly CancellationTokenSource stop = new();
    private Task? steps;

    /// <summary>Begins with the report, unless there is only one core or this process has rehearsed before.</summary>
    public Rehearsal()
    {
        if (Environment.ProcessorCount > 1 && Interlocked.Exchange(ref begun, 1) == 0)
        {
            steps = Task.Factory.StartNew(HtmlReport.Prepare, stop.Token, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }
    }

    /// <summary>Goes on with a few minutes of a bed night, if the scenarios need the bed engine for no more than a day at a time.</summary>
    public void Continue(IReadOnlyList<Scenario> scenarios)
    {
        var onBeds = scenarios.Select(one => one.Settings).Where(one => one.Detectors.Any(entry => entry.Detector is BedDetector)).ToList();
        if (onBeds.Count > 0 && onBeds.TrueForAll(settings => settings.Duration <= LongestNight))
        {
            steps = steps?.ContinueWith(_ => PlayAndReport(), default, TaskContinuationOptions.LongRunning, TaskScheduler.Default);
        }
    }

    /// <summary>Waits for it, since a process that ends inside a native library can crash. Its errors will be the run's too.</summary>
    public void Dispose()
    {
        stop.Cancel();
        Task.WaitAny(steps ?? Task.CompletedTask);
        stop.Dispose();
    }

    private void PlayAndReport()
    {
        var run = ScenarioRunner.Run([Scenario.Parse(ShortNight)], new RunOptions { Jobs = 1 }, stop.Token);
        StoredRun.TextOf(run);
        HtmlReport.Render(run, new HashSet<(string, string)>(), stop.Token);
    }
}
