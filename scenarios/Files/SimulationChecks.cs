using SleepBench.Engine;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Detectors;
using SleepBench.Scenarios.Settings;
using SleepBench.Simulator;
using SleepBench.Simulator.Faults;
using SleepBench.Simulator.Models;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Scenarios.Files;

/// <summary>Refuses simulator settings that contradict one another, or that could have no effect.</summary>
internal sealed class SimulationChecks(ScenarioSettings scenario, SettingsBinder binder) : SettingChecks(binder)
{
    private const int MaxOccurrences = 100_000;

    private bool IsSimulated => scenario.Recordings.Count == 0;

    public void Check()
    {
        Refuse(scenario.Sensors.Count == 0, scenario, nameof(scenario.Sensors), "found an empty list, expected at least one sensor");
        foreach (var level in new LevelSettings[] { scenario.Environment.Light, scenario.Environment.Sound, scenario.Environment.Stress })
        {
            Refuse(
                level.HourlyFactors is { Count: not 24 },
                level,
                nameof(level.HourlyFactors),
                Invariant($"found {level.HourlyFactors?.Count} values, expected 24")
            );
        }

        Refuse(
            scenario.PsgScorers > 0 && scenario.Replay.Any(entry => entry.Hypnogram is not null),
            scenario,
            nameof(scenario.PsgScorers),
            "a replayed hypnogram has a scorer's errors already"
        );
        CheckWearable();
        new BedChecks(scenario, Binder).Check(scenario.Bed);
        var sleepers = new SleeperChecks(scenario, Binder);
        sleepers.Check(scenario.Sleeper, scenario.Replay);
        if (scenario.Partner is { } partner)
        {
            sleepers.Check(partner, []);
        }

        var recording = new SimulatedRecording(
            new SimulationPlan(WallClock.Unknown, 30) { Sensors = scenario.Sensors },
            0,
            "the simulation"
        ).Info;
        foreach (var cue in scenario.Script)
        {
            CheckCue(cue);
        }

        foreach (var entry in scenario.Detectors.Where(entry => IsSimulated && entry.Detector is BuiltInDetector))
        {
            Binder.At(entry, "", () => _ = new GuardedDetection(entry, recording));
        }

        // After the detectors, since one that lacks its sensor reads nothing, and has a better complaint.
        foreach (var fault in scenario.Faults)
        {
            CheckFault(fault, recording.Channels);
        }
    }

    /// <summary>Whether one event rules out another at the same time.</summary>
    private static bool RulesOut(ScriptedEvent one, ScriptedEvent other) =>
        one.Event == other.Event
        || (one.IsPause && (other.IsPause || (other.Event == ScriptKind.Snore && one.Event != ScriptKind.Hypopnea)))
        || (
            one.Event == ScriptKind.BedExit
            && (other.NeedsTheBed || (other.Stage?.IsAsleep() == true && one.Time.OverlapS(other.Time) >= other.Time.DurationS))
        )
        || (one.Stage == Stage.Wake && (other.IsPause || other.Event == ScriptKind.Snore));

    private static Interval Span(ScriptedEvent cue) => cue.Time with { EndS = Math.Max(cue.Time.EndS, cue.Time.StartS + 0.001) };

    private void CheckWearable()
    {
        var later = scenario.Sensors.Where(sensor => sensor.FirstEdition > scenario.Edition).ToList();
        Refuse(later.Count > 0, scenario, nameof(scenario.Sensors), $"edition 1 has no {string.Join(" or ", later)}; use edition: 2");
        bool isFirst = scenario.Edition == Editions.First;
        RefuseAny(isFirst, scenario, "edition 1 has no oxygen and no arousals; use edition: 2", nameof(scenario.HypopneaRule));
        var (wearable, sensors) = (scenario.Wearable, scenario.Sensors);
        RefuseAny(!sensors.Contains(SensorKind.Ppg), wearable, "needs ppg among the 'sensors'", nameof(wearable.Site));
        RefuseAny(
            !sensors.Contains(SensorKind.Spo2),
            wearable,
            "needs spo2 among the 'sensors'",
            nameof(wearable.Averaging),
            nameof(wearable.Update),
            nameof(wearable.Resolution),
            nameof(wearable.DropoutShare)
        );
    }

    private void CheckFault(Fault fault, IReadOnlyList<Channel> channels)
    {
        Refuse(
            IsSimulated && scenario.Replay.Count == 0 && fault.Start >= scenario.Duration,
            fault,
            nameof(fault.Start),
            $"the fault would begin after the run's {Durations.Format(scenario.Duration.TotalSeconds)} are over"
        );
        RefuseAny(fault.IsInstant, fault, $"{fault.Type} happens at a moment and does not last", nameof(fault.Duration));
        RefuseAny(
            fault is ClockOffsetFault,
            fault,
            "an offset holds for the whole run; use clock-jump for one that begins later",
            nameof(fault.Start),
            nameof(fault.EventsPerHour)
        );
        Refuse(
            fault is { EventsPerHour: not null, Duration: null, IsInstant: false },
            fault,
            nameof(fault.EventsPerHour),
            "needs a duration for each occurrence"
        );
        Refuse(
            fault.EventsPerHour * scenario.Duration.TotalHours > MaxOccurrences,
            fault,
            nameof(fault.EventsPerHour),
            Invariant($"may give at most {MaxOccurrences:N0} occurrences in a run")
        );
        RefuseAny(
            fault is ClockJumpFault or DaylightSavingFault && fault.EventsPerHour > 6,
            fault,
            "a clock may leap at most 6 times an hour",
            nameof(fault.EventsPerHour)
        );
        RefuseAny(
            fault is NoiseFault noise && noise.Sensor != SensorKind.Wrist,
            fault,
            "only the wrist has an angle",
            nameof(NoiseFault.AngleSdDeg)
        );
        RefuseAny(
            fault is OffsetFault offset && offset.Sensor != SensorKind.Wrist,
            fault,
            "only the wrist has an angle",
            nameof(OffsetFault.AngleDeg)
        );
        RefuseAny(
            fault is EmptyBedFault { Side: { } side } && side != scenario.Bed.Side && scenario.Partner is null,
            fault,
            "nobody sleeps there, so it is empty already",
            nameof(EmptyBedFault.Side)
        );
        RefuseAny(
            IsSimulated && fault is ClockJumpFault jump && -jump.By >= scenario.Duration - fault.Start,
            fault,
            "a jump so far back would lose the whole rest of the run",
            nameof(ClockJumpFault.By)
        );
        if (!IsSimulated)
        {
            if (fault is EmptyBedFault || scenario.Recordings.Any(recording => recording.AllDevices.Count > 0))
            {
                throw Binder.Error(
                    fault,
                    "",
                    fault is EmptyBedFault
                        ? "a real bed cannot be emptied afterwards"
                        : "faults act on signals, and cannot reach a device's finished findings"
                );
            }

            // Its sensors are known only once a recording is opened, and are checked then.
            RefuseUnread(fault, []);
            return;
        }

        var reached = channels.Where(channel => fault.Reaches(channel.Sensor)).Select(channel => channel.Name).ToList();
        if (reached.Count == 0)
        {
            throw Binder.Error(
                fault,
                nameof(SignalFault.Sensor),
                $"the {fault.Type} fault acts on the {fault.Target}, but 'sensors' has only {string.Join(", ", scenario.Sensors)}"
            );
        }

        if (fault is SignalFault { Channel: { } named } && !reached.Contains(named))
        {
            throw Binder.Error(fault, nameof(SignalFault.Channel), Words.Unknown("channel", named, reached));
        }

        RefuseUnread(fault, FaultReach.SensorsOf(channels));
    }

    private void RefuseUnread(Fault fault, IReadOnlyList<string> sensors)
    {
        if (FaultReach.Unread(fault, scenario.Detectors, sensors) is { } problem)
        {
            throw Binder.Error(fault, nameof(SignalFault.Sensor), problem);
        }
    }

    private void CheckCue(ScriptedEvent cue)
    {
        string name = Words.Of(cue.Event);
        double highest = cue.Event switch
        {
            ScriptKind.Light => 20_000,
            ScriptKind.Sound => 120,
            ScriptKind.Stress => 1,
            ScriptKind.BedAngle => 60,
            _ => double.NaN,
        };
        void Needs(bool needed, bool given, string property) =>
            Refuse(needed != given, cue, property, needed ? $"{name} needs it" : $"{name} does not take it");
        Needs(
            cue.Event is not (ScriptKind.Turn or ScriptKind.Cough or ScriptKind.BedAngle),
            cue.Duration is not null,
            nameof(cue.Duration)
        );
        Needs(!double.IsNaN(highest), cue.Level is not null, nameof(cue.Level));
        Needs(cue.Event == ScriptKind.Stage, cue.Stage is not null, nameof(cue.Stage));
        Refuse(cue.Posture is not null && cue.Event != ScriptKind.Turn, cue, nameof(cue.Posture), $"{name} does not take it");
        Refuse(cue.Level > highest, cue, nameof(cue.Level), Invariant($"found {cue.Level}, expected at most {highest} for {name}"));
        Refuse(cue.Stage is { } stage && !StageClasses.Of(5).Contains(stage), cue, nameof(cue.Stage), "expected wake, n1, n2, n3 or rem");
        Refuse(
            cue.At >= scenario.Duration && scenario.Replay.Count == 0,
            cue,
            nameof(cue.At),
            $"this is after the run's {Durations.Format(scenario.Duration.TotalSeconds)} are over"
        );
        Refuse(
            cue.IsPause && cue.Time.DurationS is < AirwayModel.ShortestS or > 180,
            cue,
            nameof(cue.Duration),
            "an apnea or hypopnea lasts 10s to 3m"
        );
        Refuse(
            scenario.Replay.Any(entry =>
                cue.IsPause
                    ? (entry.Beats ?? entry.Belt) is not null
                    : cue.Event is ScriptKind.Stage or ScriptKind.BedExit && entry.Hypnogram is not null
            ),
            cue,
            nameof(cue.Event),
            $"{name} cannot be forced on a replayed recording"
        );
        Refuse(
            cue.Event is ScriptKind.Stage or ScriptKind.BedExit && cue.Time.DurationS < 30,
            cue,
            nameof(cue.Duration),
            $"{name} lasts whole epochs, so 30s or more"
        );
        var clash = scenario
            .Script.TakeWhile(other => !ReferenceEquals(other, cue))
            .FirstOrDefault(other => Span(other).OverlapS(Span(cue)) > 0 && (RulesOut(other, cue) || RulesOut(cue, other)));
        Refuse(
            clash is not null,
            cue,
            nameof(cue.At),
            $"this {name} overlaps an earlier {Words.Of((clash ?? cue).Event)}, and the two cannot both happen"
        );
    }
}
