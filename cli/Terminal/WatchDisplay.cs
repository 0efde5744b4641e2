using System.Diagnostics;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using Spectre.Console;

namespace SleepBench.Cli.Terminal;

/// <summary>Paces a simulation and shows it: a live panel on a terminal, and elsewhere a line for every ten simulated minutes.</summary>
internal sealed class WatchDisplay(Io io, RecordingInfo recording, double speed, Action<Grid>? show) : ISignalSink
{
    private const int Width = 50;
    private const string Bars = "▁▂▃▄▅▆▇█";

    private readonly Stopwatch elapsed = Stopwatch.StartNew();
    private readonly Queue<float>[] traces = [.. recording.Channels.Select(_ => new Queue<float>())];
    private readonly Queue<Stage> stages = [];
    private TimeSpan lastDrawn = TimeSpan.FromSeconds(-1);

    public static T While<T>(Io io, double speed, Func<Func<RecordingInfo, (ISignalSink, Action<SleeperStatus>)>, T> work)
    {
        T With(Action<Grid>? show) =>
            work(recording =>
            {
                var display = new WatchDisplay(io, recording, speed, show);
                return (display, display.Follow);
            });
        return io.ErrorIsTerminal
            ? AnsiConsole
                .Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(io.Error) })
                .Live(new Text(""))
                .Start(live => With(live.UpdateTarget))
            : With(null);
    }

    // Fast signals show their last 5 s, and slow ones their last samples.
    public void Write(SignalChunk chunk)
    {
        var trace = traces[chunk.ChannelIndex];
        for (int i = 0; i < chunk.Samples.Length; i += Math.Max(1, chunk.Samples.Length / Width))
        {
            Append(trace, chunk.Samples[i]);
        }
    }

    private static void Append<T>(Queue<T> history, T item)
    {
        history.Enqueue(item);
        if (history.Count > Width)
        {
            history.Dequeue();
        }
    }

    private static string Sparkline(Queue<float> trace)
    {
        var present = trace.Where(float.IsFinite).DefaultIfEmpty();
        float low = present.Min();
        float range = Math.Max(1e-9f, present.Max() - low);
        return string.Concat(trace.Select(value => float.IsFinite(value) ? Bars[(int)((value - low) / range * (Bars.Length - 1))] : ' '));
    }

    private void Follow(SleeperStatus status)
    {
        if (TimeSpan.FromSeconds(status.TimeS / speed) - elapsed.Elapsed is { TotalMilliseconds: > 1 } early)
        {
            io.Cancellation.WaitHandle.WaitOne(early);
        }

        if (status.TimeS % 120 == 0)
        {
            Append(stages, status.Stage);
        }

        if (show is null ? status.TimeS % 600 != 0 : elapsed.Elapsed - lastDrawn < TimeSpan.FromMilliseconds(80))
        {
            return;
        }

        string time = recording.Clock.Format(status.TimeS)!;
        string room = Invariant($"{status.LightLux:0} lux, {status.SoundDb:0} dB, stress {status.Stress:0.00}");
        string sleeper =
            Words.Of(status.Stage)
            + (
                status.Posture is { } posture
                    ? Invariant($", {Words.Of(posture)}, heart {status.HeartRateBpm:0} bpm, breathing {status.BreathingRateBpm:0}")
                    : ", not on the bed"
            );
        if (show is null)
        {
            io.Error.WriteLine($"{time}  {sleeper}; {room}");
            return;
        }

        string night = string.Concat(
            stages.Select(stage =>
                Bars[
                    stage switch
                    {
                        Stage.Wake => 7,
                        Stage.Rem => 5,
                        Stage.N1 => 4,
                        Stage.N2 => 2,
                        _ => 0,
                    }
                ]
            )
        );
        var channels = recording
            .Channels.Zip(traces)
            .GroupBy(pair => pair.First.Sensor)
            .SelectMany(sensor => sensor.DistinctBy(pair => pair.First.Name.Split('_')[0]).Take(3));
        var grid = new Grid().AddColumn(new GridColumn().NoWrap()).AddColumn(new GridColumn().NoWrap());
        foreach (
            var (label, value) in channels
                .Select(pair => ($"{pair.First.Sensor} {pair.First.Name}", Sparkline(pair.Second)))
                .Prepend(("last 100 min", night))
                .Prepend(("sleeper", sleeper))
                .Prepend(("room", room))
                .Prepend((Words.Printable(recording.Name), time))
        )
        {
            grid.AddRow(new Text(label), new Text(value));
        }

        show(grid);
        lastDrawn = elapsed.Elapsed;
    }
}
