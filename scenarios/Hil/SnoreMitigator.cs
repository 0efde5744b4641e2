using SleepBench.Engine.Bed.Live;
using SleepBench.Recordings;
using SleepBench.Scenarios.Files;

namespace SleepBench.Scenarios.Hil;

/// <summary>
/// Raises the head of the bed for severe snoring, a step at a time, and after a long quiet tries a step lower, which finds the
/// smallest angle that works. The bed moves, either way, only under someone who has lain on their back for the last minute.
/// It never waits for the base. free-sleep's call raises both sides, so it also needs the other side empty, or the user's leave.
/// </summary>
internal sealed class SnoreMitigator(Mitigation mitigation)
{
    public const int MaxFailures = 3;
    public const int MaxCalls = 12;
    private const double CallsPerS = 12 * 3600;
    private const int SevereInAMinute = 4;

    // Of the last five minutes, since a partner shows little during an apnea, and the sleeper's own apneas and turns hide the other side.
    private const int OtherSideEpochs = 10;
    private const int MinEmptyEpochs = 6;

    private readonly MitigationSettings settings = mitigation.Settings;
    private readonly List<double> callsS = [.. mitigation.Log?.Moves.Select(move => move.StartS) ?? []];
    private readonly Queue<bool> otherSideEmpty = [];
    private (Task<string?> Answer, Intervention Move)? pending;
    private LiveEpoch? before;
    private double angleDeg = mitigation.Log?.Moves.LastOrDefault()?.AngleDeg ?? mitigation.RestingDeg;
    private double tooLowDeg = mitigation.RestingDeg;
    private double movedS = mitigation.Log?.LiveFromS ?? 0;
    private double snoredS;
    private double nextCallS = mitigation.Log?.Moves.LastOrDefault()?.StartS + mitigation.Settings.Interval.TotalSeconds ?? 0;
    private int failures;
    private bool wasHeldBack;

    public List<Intervention> Moves { get; } = mitigation.Log?.Moves ?? [];

    public List<string> Failures { get; } = [];

    public void Follow(LiveEpoch epoch)
    {
        Settle();
        (var earlier, before) = (before, epoch);
        snoredS = epoch.SevereSnores > 0 ? epoch.Time.EndS : snoredS;
        otherSideEmpty.Enqueue(epoch.IsOtherSideEmpty);
        if (otherSideEmpty.Count > OtherSideEpochs)
        {
            otherSideEmpty.Dequeue();
        }

        bool mayMove =
            earlier is { HasSleeper: true, Posture: Posture.Supine }
            && epoch is { HasSleeper: true, Posture: Posture.Supine }
            && earlier.Time.StartS >= movedS
            && pending is null
            && failures < MaxFailures
            && epoch.NowS >= nextCallS
            && callsS.Count(timeS => timeS > epoch.NowS - CallsPerS) < MaxCalls;
        if (mayMove && Target(epoch, earlier!) is { } toDeg && SparesPartner(epoch, earlier!))
        {
            callsS.Add(epoch.NowS);
            pending = (mitigation.Base.MoveAsync(angleDeg, toDeg, epoch.Side), new Intervention(epoch.NowS, toDeg));
            Settle();
        }
    }

    /// <summary>Takes the base's answer, if it has come.</summary>
    public void Settle()
    {
        if (pending is not ({ IsCompleted: true } answer, var move))
        {
            return;
        }

        pending = null;
        string? failure = answer.IsCompletedSuccessfully ? answer.Result : "the call broke";
        failures = failure is null ? 0 : failures + 1;
        nextCallS = move.StartS + (settings.Interval.TotalSeconds * (1 << failures));
        if (failure is null)
        {
            (angleDeg, movedS) = (move.AngleDeg, move.StartS);
            Moves.Add(move);
        }
        else
        {
            Failures.Add(
                Invariant($"the base did not move to {move.AngleDeg} degrees at {move.StartS:0} s: ")
                    + Invariant($"{failure}{(failures == MaxFailures ? "; it is not asked again" : "")}")
            );
        }

        mitigation.Tell?.Invoke(failure is null ? Invariant($"the head of the bed moved to {move.AngleDeg} degrees") : Failures[^1]);
    }

    private bool SparesPartner(LiveEpoch epoch, LiveEpoch earlier)
    {
        bool isEmpty = epoch.IsOtherSideEmpty && earlier.IsOtherSideEmpty && otherSideEmpty.Count(empty => empty) >= MinEmptyEpochs;
        if (settings.Api != BaseApi.FreeSleep || settings.MovePartner || isEmpty)
        {
            return true;
        }

        // The first minutes are too few to say.
        if (!wasHeldBack && otherSideEmpty.Count == OtherSideEpochs)
        {
            wasHeldBack = true;
            Failures.Add(
                Invariant($"the base was not moved at {epoch.NowS:0} s: it raises both sides, and someone may be on the other. ")
                    + "To allow that, use --move-partner, or mitigation.move_partner in a scenario"
            );
            mitigation.Tell?.Invoke(Failures[^1]);
        }

        return false;
    }

    private double? Target(LiveEpoch epoch, LiveEpoch earlier)
    {
        if (epoch.SevereSnores > 0 && epoch.SevereSnores + earlier.SevereSnores >= SevereInAMinute)
        {
            tooLowDeg = Math.Max(tooLowDeg, angleDeg);
            double upDeg = Math.Min(
                settings.MaxAngleDeg,
                Moves.Count == 0 && settings.AngleDeg > angleDeg ? settings.AngleDeg : angleDeg + settings.StepDeg
            );
            return upDeg > angleDeg ? upDeg : null;
        }

        bool isLongQuiet = epoch.NowS - Math.Max(movedS, snoredS) >= settings.EaseAfter.TotalSeconds;
        return isLongQuiet && angleDeg - settings.StepDeg > tooLowDeg ? angleDeg - settings.StepDeg : null;
    }
}
