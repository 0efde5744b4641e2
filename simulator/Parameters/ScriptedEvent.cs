using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Simulator.Parameters;

internal enum ScriptKind
{
    Light,
    Sound,
    Stress,
    Stage,
    Turn,
    BedExit,
    Apnea,
    CentralApnea,
    Hypopnea,
    Snore,
    Cough,
    BedAngle,
}

/// <summary>
/// Something that happens at a set time, on top of whatever the models do. It acts on the room, the bed or the main sleeper.
/// </summary>
internal sealed record ScriptedEvent
{
    [Setting("How long after the start of the run.", 0, 366 * 86_400, Required = true)]
    public TimeSpan At { get; init; }

    [Setting("What happens.", Required = true)]
    public ScriptKind Event { get; init; }

    [Setting("How long it lasts. Every event needs it but turn, cough and bed-angle.", 1, 366 * 86_400)]
    public TimeSpan? Duration { get; init; }

    [Setting("For light, lux; for sound, dB; for stress, 0 to 1; for bed-angle, degrees.", 0, 20_000)]
    public double? Level { get; init; }

    [Setting("For stage: wake, n1, n2, n3 or rem.")]
    public Stage? Stage { get; init; }

    [Setting("For turn: the posture taken.")]
    public Posture? Posture { get; init; }

    /// <summary>Whether it is something that only a sleeper on the bed can be seen to do.</summary>
    public bool NeedsTheBed =>
        Event is not (ScriptKind.Light or ScriptKind.Sound or ScriptKind.Stress or ScriptKind.Stage or ScriptKind.BedAngle);

    public bool IsPause => Event is ScriptKind.Apnea or ScriptKind.CentralApnea or ScriptKind.Hypopnea;

    public Interval Time => new(At.TotalSeconds, (At + Duration.GetValueOrDefault()).TotalSeconds);
}
