using SleepBench.Recordings.Settings;
using SleepBench.Scenarios;
using Spectre.Console;

namespace SleepBench.Cli.Terminal;

/// <summary>Shows progress as a bar on a terminal, and elsewhere as a plain line for each tenth of the work.</summary>
internal static class ProgressDisplay
{
    public static T While<T>(Io io, Func<Action<RunProgress>, T> work) =>
        io.ErrorIsTerminal
            ? WithBar(io, work)
            : work(progress =>
            {
                if (progress.Total is not { } total || progress.Done * 10L / total > (progress.Done - 1) * 10L / total)
                {
                    io.Error.WriteLine(
                        Words.Printable(
                            Invariant(
                                $"[{progress.Done}{(progress.Total is null ? "" : Invariant($"/{progress.Total}"))}] {progress.Scenario} {progress.Recording}"
                            )
                        )
                    );
                }
            });

    private static T WithBar<T>(Io io, Func<Action<RunProgress>, T> work) =>
        AnsiConsole
            .Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(io.Error) })
            .Progress()
            .AutoClear(true)
            .Columns(new ProgressBarColumn(), new ElapsedTimeColumn(), new TaskDescriptionColumn { Alignment = Justify.Left })
            .Start(context =>
            {
                var task = context.AddTask("starting").IsIndeterminate();
                return work(progress =>
                {
                    string count = progress.Total is null
                        ? Invariant($"{progress.Done} done")
                        : Invariant($"{progress.Done}/{progress.Total}");
                    task.IsIndeterminate(progress.Total is null).MaxValue(progress.Total ?? int.MaxValue).Value(progress.Done);
                    task.Description = Markup.Escape(Words.Printable($"{count} {progress.Scenario}"));
                });
            });
}
