using System.Diagnostics;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using SleepBench.Cli;
using SleepBench.Cli.Terminal;

namespace SleepBench.Tests.Support;

internal sealed record Outcome(int Exit, string Out, string Error)
{
    public JsonNode Json => JsonNode.Parse(Succeeded().Out)!;

    public Outcome Succeeded()
    {
        Assert.That(Exit, Is.Zero, Error + Out);
        return this;
    }

    public void IsRefused(params string[] saying)
    {
        Assert.That(Exit, Is.EqualTo(2), Error + Out);
        Assert.That(Error, Does.Not.Contain("   at "));
        foreach (string words in saying)
        {
            Assert.That(Error, Does.Contain(words));
        }
    }
}

/// <summary>Runs the command line, in this process or as a real one.</summary>
internal static class Tool
{
    private static readonly Lock DefaultFolder = new();

    public static Outcome Run(params string[] args)
    {
        using StringWriter output = new(),
            error = new();
        var io = new Io(output, TextWriter.Synchronized(error), CancellationToken.None);

        // Tests that give no --out share the default folder, which only one command may hold.
        ExitCode exit;
        lock (args.Contains("--out") || !TakesAFolder(args, io) ? new Lock() : DefaultFolder)
        {
            exit = App.Run(args, io);
        }

        return new Outcome((int)exit, output.ToString().ReplaceLineEndings("\n"), error.ToString().ReplaceLineEndings("\n"));
    }

    public static ProcessStartInfo Process(params string[] args) =>
        new(
            Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
            [Path.Combine(AppContext.BaseDirectory, "sleepbench.dll"), .. args]
        );

    public static Outcome Wait(ProcessStartInfo start, Action<Process>? meanwhile = null)
    {
        (start.RedirectStandardOutput, start.RedirectStandardError) = (true, true);
        using var process = System.Diagnostics.Process.Start(start)!;
        try
        {
            meanwhile?.Invoke(process);
            var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
            Assert.That(process.WaitForExit(TimeSpan.FromMinutes(5)), $"{start.FileName} hung");
            return new Outcome(process.ExitCode, output.Result, error.Result);
        }
        finally
        {
            process.Kill(entireProcessTree: true);
        }
    }

    /// <summary>A run's file without JUnit's times, which for an outside program are measured.</summary>
    public static string Untimed(string path) => Regex.Replace(File.ReadAllText(path), " time=\"[0-9.]+\"", "");

    public static double Number(this JsonNode? node) => node!.GetValue<double>();

    private static bool TakesAFolder(string[] args, Io io) =>
        App.Commands(io)
            .Parse(args, new() { ResponseFileTokenReplacer = null })
            .CommandResult.Command.Options.Any(option => option is SleepBench.Cli.Commands.OutOption);
}
