using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Judging;

namespace SleepBench.Scenarios.Clipping;

/// <summary>What a clip holds, in the night's own seconds.</summary>
/// <param name="Gate">The one that its scenario holds; null for none.</param>
/// <param name="Scored">The range that its truth is of.</param>
/// <param name="Signals">That range, with the time before and after it that the detector is given.</param>
internal sealed record ClipPlan(ClipGate? Gate, Interval Scored, Interval Signals)
{
    /// <summary>Clips start on a whole minute, so that their epochs, rows and minutes are the night's.</summary>
    public const double GridS = 60;

    /// <summary>Those that the failure does not need.</summary>
    public IReadOnlyList<Channel> LeftOut { get; init; } = [];

    public double LeadInS => Scored.StartS - Signals.StartS;

    /// <summary>Such as "0:43:00 to 0:44:00, with 120 s before and 60 s after".</summary>
    public override string ToString() =>
        $"{Whereabouts.Clock(Scored.StartS)} to {Whereabouts.Clock(Scored.EndS)}, "
        + Invariant($"with {LeadInS:0} s before and {Signals.EndS - Scored.EndS:0} s after")
        + (LeftOut.Count == 0 ? "" : $", less {Words.Count(LeftOut.Count, "channel")}");

    /// <summary>Detectors look ahead too, though less far than back.</summary>
    public static ClipPlan Of(ClipGate? gate, Interval scored, double leadInS, Interval night)
    {
        bool isAllScored = gate?.IsOfAllTheSignal == true;
        double beforeS = isAllScored ? 0 : leadInS;
        var signals = new Interval(
            Math.Floor(Math.Max(Math.Min(0, night.StartS), scored.StartS - beforeS) / GridS) * GridS,
            Math.Min(night.EndS, scored.EndS + (beforeS / 2))
        );
        return new(gate, isAllScored ? signals : scored, signals);
    }
}
