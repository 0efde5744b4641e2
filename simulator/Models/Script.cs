using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

/// <summary>Puts a scenario's scripted events on the agenda.</summary>
internal static class Script
{
    public static void Schedule(ScriptedEvent cue, Sleeper sleeper, Room room, Bed bed, Action<string> warn)
    {
        var time = cue.Time;
        void At(Phase phase, Action action) => sleeper.World.Queue.At(time.StartS, phase, action);
        void Missed(string why) => warn(Invariant($"the scripted {Words.Of(cue.Event)} at {time.StartS} s is not in the truth: {why}"));
        if (time.StartS >= sleeper.World.DurationS)
        {
            Missed("the recording is over by then");
        }
        else if (cue.NeedsTheBed)
        {
            // An exit empties the bed itself, so what counts is the moment before it.
            double checkS =
                cue.Event == ScriptKind.BedExit ? Math.Max(0, (World.EpochS * Math.Floor(time.StartS / World.EpochS)) - 1) : time.StartS;
            sleeper.World.Queue.At(checkS, Phase.Sleep, () =>
            {
                if (!sleeper.Routine.IsOnTheBed)
                {
                    Missed("the sleeper was not on the bed");
                }
            });
        }

        switch (cue.Event)
        {
            case ScriptKind.Light or ScriptKind.Sound or ScriptKind.Stress:
                At(Phase.Routine, () => (
                        cue.Event == ScriptKind.Light ? room.Light
                        : cue.Event == ScriptKind.Sound ? room.Sound
                        : room.Stress
                    ).Hold(cue.Level!.Value, time.EndS));
                break;
            case ScriptKind.Stage:
                At(Phase.Routine, () => sleeper.Sleep.Force(cue.Stage!.Value, time.EndS));
                if (cue.Stage != Stage.Wake)
                {
                    // Someone made to sleep by day lies down for it.
                    sleeper.Routine.Plan(Occupation.Napping, time);
                }

                break;
            case ScriptKind.Turn or ScriptKind.Cough:
                At(Phase.Body, () =>
                    sleeper.Body.Insist(cue.Event == ScriptKind.Turn ? MovementKind.Turn : MovementKind.Cough, cue.Posture)
                );
                break;
            case ScriptKind.BedExit:
                sleeper.Routine.Plan(Occupation.Excursion, time);
                break;
            case ScriptKind.Snore:
                At(Phase.Routine, () => sleeper.Snoring?.Force(time.EndS));
                break;
            case ScriptKind.BedAngle:
                At(Phase.Routine, () => bed.AngleDeg = cue.Level!.Value);
                break;
            default:
                sleeper.Airway.Script(
                    time,
                    cue.Event switch
                    {
                        ScriptKind.Apnea => PauseKind.Obstructive,
                        ScriptKind.CentralApnea => PauseKind.Central,
                        _ => PauseKind.Hypopnea,
                    }
                );
                break;
        }
    }
}
