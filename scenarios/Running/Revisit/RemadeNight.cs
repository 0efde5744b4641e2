using SleepBench.Recordings;
using SleepBench.Reports;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Viewer;

namespace SleepBench.Scenarios.Running;

/// <summary>A night of a finished run, made again and found to be the same. Its signals last until it is disposed of.</summary>
/// <param name="Of">The scenario that it is of.</param>
/// <param name="Listed">As the run listed it.</param>
/// <param name="Trial">Its true clock, evidence and shift.</param>
/// <param name="Exam">What it was marked against.</param>
/// <param name="Shown">Its signals, truth and findings.</param>
internal sealed record RemadeNight(RevisitedScenario Of, RunNight Listed, Trial Trial, Exam Exam, ShownNight Shown) : IDisposable
{
    /// <summary>Its page, whose commands name the run as it was given.</summary>
    public TracePage Page =>
        new(Shown)
        {
            ShowArguments = string.Join(
                ' ',
                [Files.Shell.Word(Of.Run), .. Files.Shell.Flag("--scenario", Of.Listed.Name), .. Files.Shell.Flag("--subject", Listed.Name)]
            ),
            CanBeClipped = true,
        };

    /// <summary>A detector's findings; null if it broke, or they could not be had.</summary>
    public Findings? FindingsOf(string detector) => Shown.Answers.FirstOrDefault(answer => answer.Name == detector)?.Findings;

    public void Dispose() => Shown.Signals?.Dispose();
}
