using SleepBench.Engine;
using SleepBench.Engine.Bed;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;
using SleepBench.Scenarios.Files;

namespace SleepBench.Scenarios.Hil;

/// <summary>A base to move, and how.</summary>
/// <param name="Settings">The limits.</param>
/// <param name="Base">The bed.</param>
/// <param name="RestingDeg">Where it stands at the start.</param>
internal sealed record Mitigation(MitigationSettings Settings, IBedBase Base, double RestingDeg = 0)
{
    /// <summary>Told of each move and each failure.</summary>
    public Action<string>? Tell { get; init; }

    /// <summary>Null unless the recording is a capture's.</summary>
    public MoveLog? Log { get; init; }
}

/// <summary>The moves of a capture, which outlast the process that made them.</summary>
internal sealed class MoveLog
{
    public List<Intervention> Moves { get; } = [];

    /// <summary>Earlier epochs are an earlier run's, which the engine only catches up on.</summary>
    public double LiveFromS { get; set; }
}

/// <summary>The bed engine with a <see cref="SnoreMitigator"/> that acts on what it finds. The findings gain the moves.</summary>
internal sealed record MitigatedBed(BedDetector Engine, Mitigation Mitigation) : BuiltInDetector
{
    public override SensorUse Use => Engine.Use;

    public override IEnumerable<Model> Models => Engine.Models;

    public override IDetection Start(RecordingInfo recording)
    {
        var mitigator = new SnoreMitigator(Mitigation);
        return new Detection((Engine with { OnEpoch = Engine.OnEpoch + mitigator.Follow }).Start(recording), mitigator);
    }

    private sealed class Detection(IDetection engine, SnoreMitigator mitigator) : IDetection
    {
        public void Write(SignalChunk chunk) => engine.Write(chunk);

        public Findings Finish()
        {
            var findings = engine.Finish();
            mitigator.Settle();
            return findings with
            {
                Interventions = Intervention.Assess(mitigator.Moves, findings.Body, findings.Bed!.DurationS),
                Notes = [.. findings.Notes, .. mitigator.Failures],
            };
        }
    }
}
