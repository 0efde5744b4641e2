using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios.Running;
using SleepBench.Simulator;

namespace SleepBench.Scenarios.Hil;

/// <summary>
/// The truth of an emulated night on the wire's clock: second 0 is the first piezo sample, and the start is when that really left.
/// </summary>
internal sealed class WireTruth
{
    private readonly SimulatedSubject subject;
    private readonly string scenario;
    private readonly long seed;
    private readonly double speed;

    /// <summary>Refuses a folder that is not ours at once, and not after the night.</summary>
    public WireTruth(string folder, SimulatedSubject subject, string scenario, long seed, double speed)
    {
        (Folder, this.subject, this.scenario, this.seed, this.speed) = (folder, subject, scenario, seed, speed);
        using var trial = new StagedOutput();
        using var tables = new FindingsWriter(new FolderWriter(trial, folder, subject.Evidence));
    }

    public string Folder { get; }

    /// <summary>The night as it will be if the bed does not move.</summary>
    public void WriteForeseen(DateTimeOffset start) => Write(start, subject.WithoutSensors(seed), [], [], null);

    public void Write(
        DateTimeOffset start,
        SimulatedRecording night,
        IEnumerable<InjectedFault> linkFaults,
        IReadOnlyList<Intervention> moves,
        double? playedS
    )
    {
        using var output = new StagedOutput();
        var folder = new FolderWriter(output, Folder, subject.Evidence);
        var truth = night.Truth();
        using (var tables = new FindingsWriter(folder))
        {
            tables.AddTruth(
                night.TrueInfo with
                {
                    Name = BoardCapture.RecordingName,
                    Clock = new WallClock(start),
                },
                truth with
                {
                    Interventions = moves.Count == 0 ? null : Intervention.Assess(moves, truth.Body, subject.Plan.DurationS),
                },
                night.FaultLog.Concat(linkFaults).OrderBy(fault => fault.Interval.StartS)
            );
        }

        folder.Finish(
            new
            {
                Scenario = scenario,
                Seed = seed,
                Product.Version,
                Speed = speed,
                PlayedS = playedS,
            },
            night.Side
        );
        output.Commit();
    }
}
