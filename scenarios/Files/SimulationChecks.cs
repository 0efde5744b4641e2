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
internal sealed class SimulationChecks(ScenarioSettings scenario, SettingsBinder binder)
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
        CheckSameBed(scenario.Bed);
        CheckSleeper(scenario.Sleeper, scenario.Replay);
        if (scenario.Partner is { } partner)
        {
            CheckSleeper(partner, []);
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
            binder.At(entry, "", () => _ = new GuardedDetection(entry, recording));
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

    private void Refuse(bool contradiction, object settings, string property, string why)
    {
        if (contradiction)
        {
            throw binder.Error(
                settings,
                property,
                $"{SettingKey.Of(settings.GetType()).Single(key => key.Property.Name == property).Name}: {why}"
            );
        }
    }

    private void RefuseAny(bool contradiction, object settings, string why, params string[] properties) =>
        Array.ForEach(properties, property => Refuse(contradiction && binder.IsSet(settings, property), settings, property, why));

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

    private void CheckSameBed(BedSettings bed)
    {
        string same = nameof(bed.SameEachNight);
        RefuseAny(!bed.SameEachNight, bed, "needs same_each_night: true", nameof(bed.NightlySpread), nameof(bed.Changes));
        Refuse(bed.SameEachNight && scenario.Replay.Count > 0, bed, same, "replayed nights have no order");
        Refuse(bed.SameEachNight && scenario.Duration.TotalHours > 23, bed, same, "nights a day apart last 23h at most");
        RefuseAny(!scenario.Sensors.Contains(SensorKind.Piezo), bed, "needs piezo among the 'sensors'", nameof(bed.Changes));
        foreach (var change in bed.Changes)
        {
            string from = nameof(change.FromNight);
            Refuse(change.FromNight > scenario.Nights, change, from, Invariant($"is after the last of the {scenario.Nights} 'nights'"));
            Refuse(change.ToNight < change.FromNight, change, nameof(change.ToNight), "is before from_night");
            Refuse(change is { Moved: 0, Gain: 1, Noise: 1 }, change, from, "nothing changes then; give moved, gain or noise");
        }
    }

    private void CheckSleeper(SleeperSettings sleeper, IReadOnlyList<ReplaySettings> replay)
    {
        Refuse(
            sleeper.Schedule == Schedule.InBed && (sleeper.Bedtime is not null || sleeper.TimeInBed is not null),
            sleeper,
            nameof(sleeper.Schedule),
            "in-bed fills the whole run, so it cannot have a bedtime or time_in_bed"
        );
        foreach (
            var (property, perDay) in new[]
            {
                (nameof(sleeper.NapsPerDay), sleeper.NapsPerDay),
                (nameof(sleeper.OffWristPerDay), sleeper.OffWristPerDay),
            }
        )
        {
            Refuse(
                perDay > 0 && !Routine.IsDaily(sleeper, scenario.Duration.TotalSeconds),
                sleeper,
                property,
                "needs a daily routine, but this run is spent in bed; set schedule: daily"
            );
        }

        Refuse(
            sleeper.HeartRateBpm < 1.5 * sleeper.BreathingRateBpm,
            sleeper,
            nameof(sleeper.BreathingRateBpm),
            "is over two thirds of heart_rate_bpm; no sleeper has so few beats to a breath"
        );
        RefuseAny(
            sleeper.Ahi == 0,
            sleeper,
            "has no events to divide, since ahi is 0",
            nameof(sleeper.HypopneaShare),
            nameof(sleeper.CentralShare),
            nameof(sleeper.AhiSpread)
        );
        Refuse(
            sleeper.AhiRange is not null && !(sleeper.AhiRange is [var from, var to] && from < to),
            sleeper,
            nameof(sleeper.AhiRange),
            "expected two numbers that rise, as in [0, 60]"
        );
        RefuseAny(sleeper.AhiRange is not null, sleeper, "ahi_range decides this", nameof(sleeper.Ahi), nameof(sleeper.AhiSpread));
        RefuseAny(
            replay.Any(entry => (entry.Beats ?? entry.Belt) is not null),
            sleeper,
            "a replay of beats or breaths has no simulated apneas",
            nameof(sleeper.AhiRange),
            nameof(sleeper.AhiNightSd)
        );
        string needsEdition = "edition 1 has no such heart; use edition: 2";
        bool isFirst = scenario.Edition == Editions.First;
        Refuse(isFirst && sleeper.HeartRhythm != HeartRhythm.Sinus, sleeper, nameof(sleeper.HeartRhythm), needsEdition);
        Refuse(isFirst && sleeper.BetaBlocker, sleeper, nameof(sleeper.BetaBlocker), needsEdition);
        RefuseAny(
            isFirst,
            sleeper,
            "edition 1 does not model this; use edition: 2",
            nameof(sleeper.AgeYears),
            nameof(sleeper.Reading),
            nameof(sleeper.Sprawl),
            nameof(sleeper.WakeStillness),
            nameof(sleeper.AcrossShare),
            nameof(sleeper.AhiRange),
            nameof(sleeper.AhiNightSd),
            nameof(sleeper.Spo2Baseline),
            nameof(sleeper.Desaturation),
            nameof(sleeper.CirculationDelay)
        );
        RefuseAny(sleeper.Profile == Profile.Child, sleeper, "only adults' ages are modelled", nameof(sleeper.AgeYears));
        bool readsAllNight = sleeper.Reading > scenario.Duration - TimeSpan.FromMinutes(1);
        Refuse(readsAllNight, sleeper, nameof(sleeper.Reading), "leaves no time for the night");
        RefuseAny(
            sleeper.HeartRhythm == HeartRhythm.Paced,
            sleeper,
            "a paced heart keeps one rate",
            nameof(sleeper.HeartVariability),
            nameof(sleeper.HeartModel),
            nameof(sleeper.BetaBlocker)
        );
        RefuseAny(
            replay.Count > 0,
            sleeper,
            "a replayed night is spent in bed",
            nameof(sleeper.Schedule),
            nameof(sleeper.Bedtime),
            nameof(sleeper.TimeInBed),
            nameof(sleeper.Reading),
            nameof(sleeper.BedExitsPerNight)
        );
        RefuseAny(
            replay.Any(entry => entry.Hypnogram is not null),
            sleeper,
            "the replayed hypnogram decides this",
            nameof(sleeper.Fragmentation),
            nameof(sleeper.StageModel)
        );
        RefuseAny(
            replay.Any(entry => entry.Beats is not null),
            sleeper,
            "the replayed beats decide this",
            nameof(sleeper.HeartRateBpm),
            nameof(sleeper.HeartVariability),
            nameof(sleeper.EctopicsPerHour),
            nameof(sleeper.HeartModel),
            nameof(sleeper.HeartRhythm),
            nameof(sleeper.BetaBlocker),
            nameof(sleeper.Ahi),
            nameof(sleeper.AhiSpread)
        );
        RefuseAny(
            replay.Any(entry => entry.Belt is not null),
            sleeper,
            "the replayed belt decides this",
            nameof(sleeper.BreathingRateBpm),
            nameof(sleeper.BreathingModel),
            nameof(sleeper.Ahi),
            nameof(sleeper.AhiSpread)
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
                throw binder.Error(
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
            throw binder.Error(
                fault,
                nameof(SignalFault.Sensor),
                $"the {fault.Type} fault acts on the {fault.Target}, but 'sensors' has only {string.Join(", ", scenario.Sensors)}"
            );
        }

        if (fault is SignalFault { Channel: { } named } && !reached.Contains(named))
        {
            throw binder.Error(fault, nameof(SignalFault.Channel), Words.Unknown("channel", named, reached));
        }

        RefuseUnread(fault, FaultReach.SensorsOf(channels));
    }

    private void RefuseUnread(Fault fault, IReadOnlyList<string> sensors)
    {
        if (FaultReach.Unread(fault, scenario.Detectors, sensors) is { } problem)
        {
            throw binder.Error(fault, nameof(SignalFault.Sensor), problem);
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
