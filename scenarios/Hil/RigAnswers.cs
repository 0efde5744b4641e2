using System.Diagnostics;
using SleepBench.Hil;
using SleepBench.Recordings;
using SleepBench.Scenarios.Outside;

namespace SleepBench.Scenarios.Hil;

/// <summary>
/// Reads the rows that a live hub prints through the night, and stamps each with how far the night had been played when it arrived.
/// </summary>
internal sealed class RigAnswers
{
    // A hub does not know that the night is over, and need not end.
    private static readonly TimeSpan Quiet = TimeSpan.FromSeconds(2);

    private readonly LiveAnswers answers = new();
    private readonly Task reading;
    private long heardAt;
    private volatile string? nonsense;

    /// <param name="pipes">Of the rig's start command.</param>
    /// <param name="steps">Of the recording.</param>
    /// <param name="nightS">Asked from another thread.</param>
    public RigAnswers(Pipes pipes, StepNumbers steps, Func<double> nightS) =>
        reading = Task.Factory.StartNew(
            () => Read(pipes, steps, nightS),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );

    /// <exception cref="DeviceException">The hub has flooded or answered nonsense.</exception>
    public void Check()
    {
        if (nonsense is { } problem)
        {
            throw new DeviceException(problem);
        }
    }

    /// <summary>Waits until the hub has ended or fallen quiet, for so long at most.</summary>
    /// <param name="backlog">How long the hub may still need to read what was sent.</param>
    /// <param name="timeout">The longest wait.</param>
    /// <param name="cancellation">Ends the wait.</param>
    public Findings Finish(TimeSpan backlog, TimeSpan timeout, CancellationToken cancellation)
    {
        long ended = Stopwatch.GetTimestamp();
        while (
            !reading.Wait(20, cancellation)
            && (Stopwatch.GetElapsedTime(ended) < backlog || Stopwatch.GetElapsedTime(Math.Max(ended, Volatile.Read(ref heardAt))) < Quiet)
            && Stopwatch.GetElapsedTime(ended) < timeout
        )
        {
            Check();
        }

        Check();
        lock (answers)
        {
            return answers.ToFindings();
        }
    }

    // A console also shows a boot log, whose lines may well begin with a bracket.
    private static bool IsAnAnswer(ReadOnlySpan<byte> line) =>
        line.TrimStart(" \r"u8) is [(byte)'[', .. var rest] && rest.TrimStart((byte)' ') is [(byte)'{', ..];

    private void Read(Pipes pipes, StepNumbers steps, Func<double> nightS)
    {
        try
        {
            for (var lines = new LineReader(pipes.Output.Stream); lines.Read() is { } line;)
            {
                if (IsAnAnswer(line.Span))
                {
                    Volatile.Write(ref heardAt, Stopwatch.GetTimestamp());
                    lock (answers)
                    {
                        answers.Add(Math.Round(nightS(), 2), LiveLines.Parse(line, steps));
                    }
                }
            }
        }
        catch (LiveException error)
        {
            nonsense = Invariant($"{nightS():0} s into the night, {error.Message}");
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // The hub was ended.
        }
        finally
        {
            pipes.Output.Release();
        }
    }
}
