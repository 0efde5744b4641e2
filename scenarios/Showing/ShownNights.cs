using SleepBench.Recordings.Formats;
using SleepBench.Reports;
using SleepBench.Reports.Html;
using SleepBench.Reports.Viewer;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Showing;

/// <summary>A night that can be shown.</summary>
/// <param name="Title">In a menu.</param>
/// <param name="FileName">Of its page.</param>
/// <param name="Open">Reads it. The caller disposes of the page's signals.</param>
internal sealed record NightToShow(string Title, string FileName, Func<TracePage> Open);

/// <summary>The nights of what <c>show</c> was given, and the one that was asked for.</summary>
/// <param name="Asked">One of <paramref name="All"/>.</param>
/// <param name="All">Those that a server may be asked for.</param>
/// <param name="Report">The path of the run's report; null for a file.</param>
internal sealed record ShownNights(NightToShow Asked, IReadOnlyList<NightToShow> All, string? Report)
{
    public static ShownNights OfFile(FileNight file)
    {
        string arguments = string.Join(
            ' ',
            [
                Shell.Word(file.Input),
                .. Shell.Flag("--subject", file.Recording),
                .. Shell.Flag("--reference", file.Reference),
                .. Shell.Flag("--findings", file.Findings),
            ]
        );
        string name = FileNames.Record(Path.GetFullPath(file.Input));
        var night = new NightToShow(name, NightLinks.FileOf(name, file.Recording ?? "night"), () =>
            new TracePage(file.Read()) { ShowArguments = arguments }
        );
        return new(night, [night], null);
    }

    /// <param name="run">Its folder.</param>
    /// <param name="asked">The names that were given, if any.</param>
    /// <param name="baseline">An earlier run's folder; null for none.</param>
    /// <param name="runsPrograms">Whether an outside detector may run again.</param>
    /// <param name="warn">Told if the subject has other nights.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public static ShownNights OfRun(
        string run,
        (string? Scenario, string? Subject) asked,
        string? baseline,
        bool runsPrograms,
        Action<string> warn,
        CancellationToken cancellation
    )
    {
        var (index, earlier) = (RunIndex.Read(run), baseline is null ? null : RunIndex.Read(baseline));
        var scenario = index.Scenario(asked.Scenario, asked.Subject);
        var chosen = scenario.Night(asked.Subject);
        scenario.OtherNights(asked.Subject, chosen).ToList().ForEach(warn);
        string wanted = NightLinks.FileOf(scenario.Name, chosen.Name);
        List<NightToShow> all =
        [
            .. from listed in index.Scenarios
            let revisited = new Lazy<RevisitedScenario>(() =>
                new(run, listed, cancellation)
                {
                    RunsPrograms = runsPrograms,
                    Baseline = earlier is null ? null : new BaselineNights(baseline!, earlier, listed.Name, cancellation),
                }
            )
            from night in listed.Nights
            select new NightToShow(
                $"{listed.Name} · {night.Name}{(night.Failed ? " (failed)" : "")}",
                NightLinks.FileOf(listed.Name, night.Name),
                () => revisited.Value.Remake(night).Page
            ),
        ];
        return new(all.First(night => night.FileName == wanted), all, Path.Combine(run, RunFiles.Report));
    }
}
