using System.Text;
using System.Text.RegularExpressions;
using CliWrap;
using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Outside;

/// <summary>A user's program, started without a shell. Disposing of it ends its whole process tree.</summary>
internal sealed partial class OutsideCommand : IDisposable
{
    public const string Unstarted = "could not be started";
    private const int KeptBytes = 1 << 16;
    private const int QuotedChars = 300;

    private readonly CancellationToken cancellation;
    private readonly CancellationTokenSource stop;
    private readonly List<byte> output = [];
    private readonly string mark = Guid.NewGuid().ToString("N");
    private readonly Pipes? pipes;
    private readonly Guardian guardian;
    private readonly Task<string?> failure;
    private int processId;

    /// <param name="words">The program and its arguments. A relative program with a slash is found from the folder.</param>
    /// <param name="folder">Its working folder.</param>
    /// <param name="blanks">What stands for each <c>{name}</c>. Other braces stay as they are.</param>
    /// <param name="cancellation">Ends it.</param>
    /// <param name="pipes">Null if nobody talks with it.</param>
    public OutsideCommand(
        IReadOnlyList<string> words,
        string folder,
        IReadOnlyDictionary<string, string> blanks,
        CancellationToken cancellation,
        Pipes? pipes = null
    )
    {
        (this.cancellation, this.pipes) = (cancellation, pipes);
        guardian = new Guardian(mark);
        stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        failure = RunAsync(
            [.. words.Select(word => Blank().Replace(word, blank => blanks.GetValueOrDefault(blank.Groups[1].Value, blank.Value)))],
            Path.GetFullPath(Path.Combine(folder, "."))
        );
    }

    /// <summary>Whether disposing of it also ends what it left running in the background.</summary>
    public bool EndsOrphans { get; init; }

    public bool HasEnded => failure.IsCompleted;

    public UsageMeter Meter { get; private set; } = new(null);

    /// <summary>The end of what it wrote to standard error and, unless that is piped, standard output.</summary>
    public string Output
    {
        get
        {
            lock (output)
            {
                return Encoding.UTF8.GetString([.. output.TakeLast(KeptBytes)]);
            }
        }
    }

    /// <summary>Null if it ends with 0 in time. Otherwise what it did, to follow its name in a sentence.</summary>
    public string? Wait(TimeSpan timeout)
    {
        string? problem =
            failure.Wait(timeout, cancellation) ? failure.Result
            : HasExited()
                ? Invariant($"ended, but what it left in the background still had its output open after {timeout.TotalSeconds:0.###} s")
                    + ". Stop that process, or send its output elsewhere"
            : Invariant($"did not end within {timeout.TotalSeconds:0.###} s");
        cancellation.ThrowIfCancellationRequested();
        return problem is null ? null : WithLastWords(problem);
    }

    public string WithLastWords(string problem)
    {
        string last = string.Join(
            " | ",
            Output.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).TakeLast(2)
        );
        return last.Length == 0
            ? problem
            : $"{problem} (its last words: {Words.Printable(last[Math.Max(0, last.Length - QuotedChars)..])})";
    }

    public void Stop()
    {
        stop.Cancel();
        if (EndsOrphans)
        {
            Orphans.End(mark);
        }
    }

    public void Dispose()
    {
        Stop();
        Release();
        Meter.Dispose();
        failure.Wait(TimeSpan.FromSeconds(5), CancellationToken.None);
        guardian.Dispose();
        stop.Dispose();
    }

    [GeneratedRegex(@"\{([a-z_]+)\}")]
    private static partial Regex Blank();

    private bool HasExited()
    {
        try
        {
            using var process = System.Diagnostics.Process.GetProcessById(processId);
            return process.HasExited;
        }
        catch (ArgumentException)
        {
            return true;
        }
    }

    private void Release()
    {
        pipes?.Input.Release();
        pipes?.Output.Release();
    }

    private async Task<string?> RunAsync(string[] words, string folder)
    {
        try
        {
            var running = Cli.Wrap(words[0].AsSpan().ContainsAny('/', '\\') ? Path.GetFullPath(words[0], folder) : words[0])
                .WithArguments(words[1..])
                .WithWorkingDirectory(folder)
                .WithEnvironmentVariables(variables =>
                    variables.Set(Orphans.Variable, mark).Set(Secrets.Cluster, null).Set(Secrets.Redis, null)
                )
                .WithValidation(CommandResultValidation.None)
                .WithStandardInputPipe(pipes?.Source ?? PipeSource.Null)
                .WithStandardOutputPipe(pipes?.Target ?? PipeTarget.Create(KeepAsync))
                .WithStandardErrorPipe(PipeTarget.Create(KeepAsync))
                .ExecuteAsync(stop.Token);
            processId = running.ProcessId;
            Meter = new UsageMeter(processId, mark);
            var result = await running.ConfigureAwait(false);
            return result.ExitCode == 0 ? null : Invariant($"ended with exit code {result.ExitCode}");
        }
        catch (OperationCanceledException)
        {
            return "was stopped";
        }
        catch (Exception error) when (error is System.ComponentModel.Win32Exception or InvalidOperationException or ArgumentException)
        {
            if (!Directory.Exists(folder))
            {
                return $"{Unstarted}: the folder that it runs in is not there. If it has moved, set detectors_from, or give --detector";
            }

            return $"{Unstarted}: found no program {Words.Quote(words[0])} that may be run"
                + (words[0].Contains(' ', StringComparison.Ordinal) ? ". Give the program and each argument as items of a list" : "");
        }
        finally
        {
            Release();
        }
    }

    private async Task KeepAsync(Stream pipe, CancellationToken token)
    {
        var buffer = new byte[8192];
        for (int count; (count = await pipe.ReadAsync(buffer, token).ConfigureAwait(false)) > 0;)
        {
            lock (output)
            {
                output.AddRange(buffer.AsSpan(0, count));
                output.RemoveRange(0, output.Count > 2 * KeptBytes ? output.Count - KeptBytes : 0);
            }
        }
    }
}
