using SleepBench.Engine.Bed;
using SleepBench.Hil.Base;
using SleepBench.Recordings;
using SleepBench.Reports;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Running;
using SleepBench.Simulator;

namespace SleepBench.Scenarios.Hil;

/// <summary>A mock base on loopback whose moves reach a simulated bed, between two chunks of its signals.</summary>
internal sealed class ClosedLoop : IDisposable
{
    /// <summary>How late the sleeper may feel a move.</summary>
    public const double ChunkS = 5;

    private readonly MockBase mock;
    private readonly double restingDeg;
    private BaseClient? client;

    public ClosedLoop(SimulatedRecording simulation, int port, bool hasReported = true)
    {
        restingDeg = simulation.Bed.AngleDeg;
        mock = new MockBase(port, restingDeg, simulation.Side) { HasReported = hasReported };
        simulation.Advanced += status =>
        {
            while (mock.Moves.TryDequeue(out double angleDeg))
            {
                if (angleDeg != simulation.Bed.AngleDeg)
                {
                    Moves.Add(new Intervention(status.TimeS, simulation.Bed.AngleDeg = angleDeg));
                }
            }
        };
    }

    public Uri Address => mock.Address;

    public List<Intervention> Moves { get; } = [];

    /// <summary>The trial with the named detector in charge of the base, and the same night without it as the control.</summary>
    public Trial Around(Trial trial, string driver, MitigationSettings settings)
    {
        mock.HasReported = settings.PositionReported;
        client = new BaseClient(Address, settings.Api, TimeSpan.FromMinutes(1));
        var mitigation = new Mitigation(settings, new Awaited(client), restingDeg);
        return trial with
        {
            Detectors =
            [
                .. trial.Detectors.Select(entry =>
                    entry.Identity.Name == driver && entry.Detector is BedDetector bed
                        ? entry with
                        {
                            Detector = new MitigatedBed(bed, mitigation),
                        }
                        : entry
                ),
            ],
            Truth = durationS =>
            {
                var truth = trial.Truth(durationS);
                return truth with
                {
                    Mitigation = (name, found) =>
                        name == driver ? MitigationResult.Of(trial.Info, Moves, found, truth.Reference, trial.Control!(), durationS) : null,
                };
            },
        };
    }

    public void Dispose()
    {
        client?.Dispose();
        mock.Dispose();
    }

    // Simulated time stands still during a call, so that every run moves the bed at the same sample.
    private sealed class Awaited(IBedBase bed) : IBedBase
    {
        public Task<string?> MoveAsync(double fromDeg, double toDeg, Side side) =>
            Task.FromResult(bed.MoveAsync(fromDeg, toDeg, side).GetAwaiter().GetResult());
    }
}
