using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Files;

internal sealed record MitigationSettings
{
    [Setting("The base's interface.")]
    public BaseApi Api { get; init; }

    [Setting("The angle that is tried first.", 1, IBedBase.HighestDeg)]
    public double AngleDeg { get; init; } = 10;

    [Setting("How far each later move goes, up or down.", 1, 10)]
    public double StepDeg { get; init; } = 5;

    [Setting("The angle that is never passed.", 1, IBedBase.HighestDeg)]
    public double MaxAngleDeg { get; init; } = 20;

    [Setting("The least time between two calls.", 60, 86_400)]
    public TimeSpan Interval { get; init; } = TimeSpan.FromMinutes(3);

    [Setting("How long the snoring must stay away before a lower angle is tried.", 300, 86_400)]
    public TimeSpan EaseAfter { get; init; } = TimeSpan.FromHours(1);

    [Setting("Whether free-sleep's base, which raises both sides, may move when someone may be on the other.")]
    public bool MovePartner { get; init; }

    [Setting("Whether the mock base has told free-sleep where it is. If not, its position reads 0 until it moves.")]
    public bool PositionReported { get; init; } = true;
}
