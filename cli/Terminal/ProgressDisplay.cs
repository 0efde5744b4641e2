using System.Diagnostics;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios;
using Spectre.Console;

namespace SleepBench.Cli.Terminal;

/// <summary>Shows progress as a bar on a terminal, and elsewhere as a plain line for each tenth of the work.</summary>
internal static class ProgressDisplay
{
    // An estimate from less than this is mostly start-up.
    private static readonly TimeSpan MinElapsedForEstimate = TimeSpan.FromSeconds(5);

    public static T While<T>(Io io, Func<Action<RunProgress>, T> work)
    {
        var clock = Stopwatch.StartNew();
        return io.ErrorIsTerminal && Environment.GetEnvironmentVariable("TERM") != "dumb"
            ? WithBar(io, clock, work)
            : work(progress =>
            {
                if (progress.Total is not { } total || progress.Done * 10L / total > (progress.Done - 1) * 10L / total)
                {
                    io.Error.WriteLine(
                        Words.Printable($"[{Count(progress)}] {progress.Scenario} {progress.Recording}{Left(progress, clock.Elapsed)}")
                    );
                }
            });
    }

    /// <summary>By the pace of the recordings that were worked out, since those of a resumed run took no time.</summary>
    public static string Left(RunProgress progress, TimeSpan elapsed) =>
        elapsed < MinElapsedForEstimate || progress.Done == progress.Reused || progress.Total - progress.Done is not ({ } left and > 0) ? ""
        : elapsed.TotalSeconds * left / (progress.Done - progress.Reused) is var leftS && leftS < 90
            ? Invariant($", about {Math.Ceiling(leftS / 5) * 5} s left")
        : Invariant($", about {leftS / 60:0} min left");

    private static string Count(RunProgress progress) => Invariant($"{progress.Done}{(progress.Total is null ? "" : "/")}{progress.Total}");

    private static T WithBar<T>(Io io, Stopwatch clock, Func<Action<RunProgress>, T> work) =>
        AnsiConsole
            .Create(
                new AnsiConsoleSettings
                {
                    Out = new AnsiConsoleOutput(io.Error),
                    ColorSystem = Io.AllowsColour ? ColorSystemSupport.Detect : ColorSystemSupport.NoColors,
                }
            )
            .Progress()
            .AutoClear(true)
            .Columns(new ProgressBarColumn(), new ElapsedTimeColumn(), new TaskDescriptionColumn { Alignment = Justify.Left })
            .Start(context =>
            {
                var task = context.AddTask("starting").IsIndeterminate();
                return work(progress =>
                {
                    task.IsIndeterminate(progress.Total is null).MaxValue(progress.Total ?? int.MaxValue).Value(progress.Done);
                    task.Description = Markup.Escape(
                        Words.Printable($"{Count(progress)} {progress.Scenario}{Left(progress, clock.Elapsed)}")
                    );
                });
            });
}
