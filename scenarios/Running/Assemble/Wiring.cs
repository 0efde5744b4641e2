using SleepBench.Engine.Bed;
using SleepBench.Hil;
using SleepBench.Recordings;
using SleepBench.Scenarios.Detectors;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Hil;
using SleepBench.Scenarios.Outside;

namespace SleepBench.Scenarios.Running;

/// <summary>
/// Connects one trial to its detectors: directly, over a serial link or through a rig, and in a closed loop with the bed base.
/// </summary>
internal sealed class Wiring(Scenario scenario, long seed, RigSettings? rig, CancellationToken cancellation) : IDisposable
{
    private ClosedLoop? loop;
    private RigNight? hub;

    public SignalCache? Cache { get; init; }

    /// <param name="trial">It can be played for as long as this is not disposed.</param>
    /// <param name="detectors">What it is played to.</param>
    /// <param name="log">Told what each outside program printed.</param>
    public Trial Connect(Trial trial, IReadOnlyList<DetectorEntry> detectors, Action<CommandLog>? log)
    {
        var settings = scenario.Settings;
        loop = settings.Mitigation is null ? null : new ClosedLoop(trial.Simulation!, rig?.BasePort ?? 0);
        hub = rig is null ? null : new RigNight(rig, settings.Link, seed, loop?.Address, cancellation);
        var direct = trial with { Detectors = [.. detectors.Select(entry => Supervised(entry, trial.Info.Name, log))] };
        var linked = hub?.Around(direct) ?? (settings.Via == Via.Serial ? OverSerial(direct) : direct);
        return loop is null
            ? linked
            : loop.Around(linked, settings.Detectors.Single(entry => entry.Detector is BedDetector).Identity.Name, settings.Mitigation!);
    }

    public void Dispose()
    {
        try
        {
            hub?.Dispose();
        }
        finally
        {
            loop?.Dispose();
        }
    }

    private DetectorEntry Supervised(DetectorEntry entry, string recording, Action<CommandLog>? log) =>
        entry.Supervised(text => log?.Invoke(new CommandLog(recording, entry.Identity.Name, text)), cancellation, Cache);

    private Trial OverSerial(Trial trial)
    {
        var link = new SerialLoop(
            trial.Source ?? throw new InputException(scenario.Target, "via: serial needs signals, and a recording has none"),
            scenario.Settings.Link,
            seed
        );
        return trial with
        {
            Source = link,
            Truth = durationS =>
                trial.Truth(durationS).WithLink(link.Faults.Log, link.Warnings) with
                {
                    Link = link.Stats,
                    Error = link.Error,
                },
        };
    }
}
