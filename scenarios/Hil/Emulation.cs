using SleepBench.Hil;
using SleepBench.Hil.Board;
using SleepBench.Hil.Ports;
using SleepBench.Hil.Protocol;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Running;
using SleepBench.Simulator;

namespace SleepBench.Scenarios.Hil;

/// <summary>Plays a scenario's first subject, a recording or a capture as a sensor board, by the real clock.</summary>
/// <param name="Target">What the user named.</param>
/// <param name="Folder">For the truth.</param>
/// <param name="Options">How files are read, and where warnings go.</param>
internal sealed record Emulation(string Target, string Folder, ReadOptions Options)
{
    public const string TruthFolder = "truth";

    public long? Seed { get; init; }

    public string? Port { get; init; }

    public string? Symlink { get; init; }

    public bool ChecksBaud { get; init; } = true;

    public Dialect? Dialect { get; init; }

    public double Speed { get; init; } = 1;

    public string? Heartbeat { get; init; }

    public double HeartbeatEveryS { get; init; } = 5;

    public double DeadlineS { get; init; } = double.PositiveInfinity;

    public int? BasePort { get; init; }

    public bool BaseHasReported { get; init; } = true;

    /// <summary>
    /// A real board has all but the IMU, whatever a scenario lists. One that lists no piezo has not chosen, and gets that too.
    /// </summary>
    public static SimulationPlan OnABoard(SimulationPlan plan) =>
        plan with
        {
            Sensors =
            [
                .. plan
                    .Sensors.Union([SensorKind.Piezo, SensorKind.Capacitance, SensorKind.Temperature])
                    .Union(plan.Sensors.Contains(SensorKind.Piezo) ? [] : [SensorKind.Imu]),
            ],
        };

    /// <param name="ready">Told the port, and the mock base's address, once a host may connect.</param>
    /// <param name="tell">Told what the board is doing.</param>
    /// <returns>The seconds that were played, and the folder of the truth if there is one.</returns>
    public (double PlayedS, string? Truth) Play(Action<string, Uri?> ready, Action<string> tell)
    {
        var scenario = IsScenario() ? Scenario.LoadOne(Target) : null;
        long seed = Seed ?? scenario?.Settings.Seed ?? 1;
        var subject = scenario is { Settings.Recordings.Count: 0 }
            ? SimulatedSubjects.Of(scenario, Options.Warn, Options.Cancellation).First()
            : null;
        var simulation = subject is null ? null : new SimulatedRecording(OnABoard(subject.Plan), seed, subject.Name, ClosedLoop.ChunkS);
        using var recordings = (
            subject is not null ? [simulation]
            : scenario is null ? SignalFiles.Read(Target, Options, SensorUse.Bed)
            : new ScenarioRun(scenario, seed).Trials(Options.Cancellation, SensorUse.Bed).Select(trial => trial.Source)
        ).GetEnumerator();
        var source =
            (recordings.MoveNext() ? recordings.Current : null) is { } first && new ChannelMap(first.Info.Channels).HasPiezo
                ? first
                : throw new InputException(Target, "found no piezo, which is what a sensor board plays");
        var link = scenario?.Settings.Link ?? new LinkSettings();
        var faults = new LinkFaults(link.Faults, seed, source.Info.Name);
        var truth = subject is null ? null : new WireTruth(Path.Combine(Folder, TruthFolder), subject, scenario!.Name, seed, Speed);
        using var loop = BasePort is not { } basePort
            ? null
            : new ClosedLoop(
                simulation ?? throw new InputException("--base needs a simulated sleeper, who can feel the bed move"),
                basePort,
                BaseHasReported
            );
        string heartbeat = Heartbeat ?? Path.Combine(Folder, "sensor.heartbeat");
        HeartbeatFile.Touch(heartbeat);
        using var port = Open(link);
        var emulator = new Emulator(source.Info.Channels, link with { Dialect = Dialect ?? link.Dialect }, faults, port);
        var (state, moves) = (emulator.State, 0);
        Task? early = null;
        Pacer? pacer = null;
        pacer = new Pacer(emulator, Speed, Options.Cancellation)
        {
            Heartbeat = heartbeat,
            HeartbeatEveryS = HeartbeatEveryS,
            Deadlines = (DeadlineS, DeadlineS),
            Stepped = () =>
            {
                if (state != emulator.State)
                {
                    tell(Invariant($"{emulator.NightS:0} s: {Words.Of(state = emulator.State)}"));
                }

                for (; moves < loop?.Moves.Count; moves++)
                {
                    tell(Invariant($"{loop.Moves[moves].StartS:0} s: the head of the bed is at {loop.Moves[moves].AngleDeg} degrees"));
                }

                // An emulator that is killed still leaves the truth.
                early ??= pacer!.NightStart is { } start ? Task.Run(() => truth?.WriteForeseen(start)) : null;
            },
        };
        if (
            emulator.Signals.Map.Others.Select(channel => source.Info.Channels[channel].Sensor).Distinct().ToList() is [_, ..] unsent
            && subject is null
        )
        {
            Options.Warn($"a board cannot carry {Words.Some(unsent)}, which is left out");
        }

        ready(port.Path, loop?.Address);
        var stop = PlayToTheEnd(source, pacer, finishes: simulation is not null);
        early?.GetAwaiter().GetResult();
        emulator.Warnings.Concat(simulation?.Warnings ?? []).ToList().ForEach(Options.Warn);
        if (pacer.NightStart is { } nightStart)
        {
            truth?.Write(nightStart, simulation!, faults.Log, loop?.Moves ?? [], emulator.NightS);
        }

        return stop is DeviceException ? throw stop : (emulator.NightS, pacer.NightStart is null ? null : truth?.Folder);
    }

    // Once stopped, a simulation that has begun runs on unheard, because its truth is whole only at its end.
    private static Exception? PlayToTheEnd(ISignalSource source, Pacer pacer, bool finishes)
    {
        Exception? stop = null;
        try
        {
            source.Play(
                new Relay(chunk =>
                {
                    try
                    {
                        if (stop is null)
                        {
                            pacer.Write(chunk);
                        }
                    }
                    catch (Exception error)
                        when (error is OperationCanceledException or DeviceException && finishes && pacer.NightStart is not null)
                    {
                        stop = error;
                    }
                }),
                CancellationToken.None
            );
            if (stop is null)
            {
                pacer.Finish();
            }
        }
        catch (Exception error) when (error is OperationCanceledException or DeviceException)
        {
            stop = error;
        }

        return stop;
    }

    private bool IsScenario() => ScenarioTargets.IsYaml(Target) || (!Path.Exists(Target) && !Path.HasExtension(Target));

    private IBoardPort Open(LinkSettings link) =>
        Port is not null
            ? new NamedPort(Port)
            : new VirtualPort(
                Symlink
                    ?? (
                        link.Faults.Any(fault => fault.Type == LinkFaultType.Unplug)
                            ? Path.Combine(Folder, Invariant($"port-{Environment.ProcessId}"))
                            : null
                    ),
                ChecksBaud
            );
}
