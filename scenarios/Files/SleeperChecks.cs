using SleepBench.Simulator.Models;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Scenarios.Files;

/// <summary>Refuses traits of a sleeper that contradict one another, the edition or a replay.</summary>
internal sealed class SleeperChecks(ScenarioSettings scenario, SettingsBinder binder) : SettingChecks(binder)
{
    public void Check(SleeperSettings sleeper, IReadOnlyList<ReplaySettings> replay)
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
}
