using System.CommandLine;
using System.Text;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Viewer;
using SleepBench.Scenarios.Running;
using SleepBench.Scenarios.Showing;

namespace SleepBench.Cli.Commands;

internal static class ShowCommand
{
    private const string UsualFile = "show.html";

    public static Command Create(Io io)
    {
        var input = new Argument<string>("RUN|INPUT") { Description = "A run's folder, or any file or folder of signals or findings." };
        var command = new Command("show", "Draw one night on an interactive page: its findings, its errors and its signals.") { input };
        var night = new NightFlags(command);
        var output = Flags.Text("--out", "FILE", "The page to write.");
        output.DefaultValueFactory = _ => UsualFile;
        var baseline = Flags.Text("--baseline", "RUN", "An earlier run, whose findings go beside this one's.");
        var rerun = new Option<bool>("--rerun") { Description = "Run an outside detector again, if the run did not keep its findings." };
        var reference = Flags.Text("--reference", "PATH", "The truth to draw beside an INPUT.");
        var findings = new Option<string[]>("--findings")
        {
            HelpName = "PATH",
            Description = "Findings to draw beside an INPUT; may be repeated.",
        };
        var serve = new Option<bool>("--serve") { Description = "Serve the page on this machine, with every sample, until Ctrl+C." };
        var port = Flags.Value<int>("--port", "N", "The port to serve on; by default any that is free.", 0, 65_535);
        Array.ForEach<Option>([output, baseline, rerun, reference, findings, serve, port], command.Add);
        var reading = new ReadFlags(command, times: true, stages: true);
        command.SetAction(parsed =>
        {
            Flags.Apart(parsed, (serve, output));
            Flags.Together(parsed, (port, serve));
            var (path, range) = (parsed.GetValue(input)!, night.Range(parsed));
            bool isARun = RunIndex.IsARun(path);
            Option[] misplaced = isARun ? [reference, findings] : [night.Scenario, baseline, rerun];
            if (!Path.Exists(path))
            {
                throw new InputException(path, "no such file or folder");
            }

            if (misplaced.FirstOrDefault(flag => Flags.Has(parsed, flag)) is { } wrong)
            {
                throw new InputException(path, isARun ? $"{wrong.Name} is not for a run" : $"{wrong.Name} is only for a run's folder");
            }

            var nights = isARun
                ? ShownNights.OfRun(
                    RunIndex.FolderOf(path),
                    (parsed.GetValue(night.Scenario), parsed.GetValue(night.Subject)),
                    parsed.GetValue(baseline) is { } earlier ? RunIndex.FolderOf(earlier) : null,
                    parsed.GetValue(rerun),
                    io.Warn,
                    io.Cancellation
                )
                : ShownNights.OfFile(
                    new FileNight(path, reading.From(parsed, io))
                    {
                        Recording = parsed.GetValue(night.Subject),
                        Reference = parsed.GetValue(reference),
                        Findings = parsed.GetValue(findings) ?? [],
                    }
                );
            if (parsed.GetValue(serve))
            {
                Serve(io, nights, range, parsed.GetValue(port) ?? 0);
            }
            else
            {
                Write(io, nights.Asked, range, parsed.GetValue(output)!);
            }
        });
        return command;
    }

    private static void Write(Io io, NightToShow night, Interval? range, string path)
    {
        using var staged = new StagedOutput();
        var file = TracePage.Create(staged, path);
        var page = night.Open() with { Asked = range };
        using (page.Night.Signals)
        {
            file.Write(Encoding.UTF8.GetBytes(page.Render(io.Cancellation)));
        }

        staged.Commit();
        page.Night.Warnings.ToList().ForEach(io.Warn);
        io.Line($"Wrote {(page.CanBeClipped ? night.Title : page.Night.Recording.Name)} to {Path.GetFullPath(path)}");
    }

    // Ctrl+C is the way to end it, so it is no interruption.
    private static void Serve(Io io, ShownNights nights, Interval? range, int port)
    {
        using var server = new NightServer(nights, port);
        server.Asked.Night.Warnings.ToList().ForEach(io.Warn);
        io.Line(server.Address + (range is { } view ? Invariant($"#from={view.StartS}&to={view.EndS}") : ""));
        io.Out.Flush();
        io.Error.WriteLine("Open that address. Ctrl+C ends the server.");
        try
        {
            server.Run(io.Cancellation);
        }
        catch (OperationCanceledException) when (io.Cancellation.IsCancellationRequested)
        {
            io.Error.WriteLine("Stopped.");
        }
    }
}
