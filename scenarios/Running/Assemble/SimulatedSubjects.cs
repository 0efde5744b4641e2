using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Files;
using SleepBench.Simulator;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Scenarios.Running;

/// <summary>One recording to simulate: its name, whose it is, and its plan.</summary>
internal sealed record SimulatedSubject(string Name, string Subject, SimulationPlan Plan)
{
    public Evidence Evidence { get; init; } = Evidence.Simulated;

    /// <summary>The night played with no sensors, which is quick and gives the same truth.</summary>
    public SimulatedRecording WithoutSensors(long seed)
    {
        var night = new SimulatedRecording(Plan with { Sensors = [], WithVitals = true }, seed, Name, chunkS: 300);
        night.Play(new Tee(), CancellationToken.None);
        return night;
    }
}

/// <summary>Who a scenario simulates: numbered virtual people, or the real nights that it replays.</summary>
internal static class SimulatedSubjects
{
    public static IEnumerable<SimulatedSubject> Of(Scenario scenario, Action<string> warn, CancellationToken cancellation)
    {
        var subjects =
            scenario.Settings.Replay.Count == 0
                ? Enumerable.Range(0, scenario.KnownCount ?? scenario.Settings.Subjects).Select(index => Numbered(scenario, index))
                : scenario.Settings.Replay.SelectMany(entry => Replayed(scenario, entry, warn, cancellation));
        HashSet<string> names = new(StringComparer.OrdinalIgnoreCase);
        return subjects.Select(subject =>
            names.Add(subject.Name)
                ? subject
                : throw new InputException(scenario.Target, $"two replayed nights are named {Words.Quote(subject.Name)}; rename one file")
        );
    }

    // The names do not depend on how many there are, so adding subjects leaves the first ones as they were.
    public static SimulatedSubject Numbered(Scenario scenario, int index)
    {
        var (person, night) = Math.DivRem(index, scenario.Settings.Nights);
        string name = Invariant($"s{person + 1:000}");
        if (scenario.Plan.Bed.SameEachNight)
        {
            var plan = scenario.Plan with
            {
                Person = name,
                Clock = DaysLater(scenario, night),
                Bed = scenario.Plan.Bed with { Night = night + 1 },
            };
            return new SimulatedSubject(Invariant($"{name}-n{night + 1:000}"), name, plan);
        }

        return night == 0
            ? new SimulatedSubject(name, name, scenario.Plan)
            : new SimulatedSubject(Invariant($"{name}-{night + 1}"), name, scenario.Plan with { Person = name });
    }

    // Bedtime keeps its hour when the clocks change.
    private static WallClock DaysLater(Scenario scenario, int days)
    {
        var start = scenario.Plan.Clock.Start.AddDays(days);
        if (days == 0 || scenario.Settings.TimeZone is not { } zone)
        {
            return days == 0 ? scenario.Plan.Clock : new WallClock(start);
        }

        var local = zone.AtLeniently(NodaTime.LocalDateTime.FromDateTime(start.DateTime));
        return WallClock.InZone(local.ToDateTimeOffset(), zone, scenario.Plan.DurationS);
    }

    private static IEnumerable<SimulatedSubject> Replayed(
        Scenario scenario,
        ReplaySettings entry,
        Action<string> warn,
        CancellationToken cancellation
    )
    {
        var options = new ReadOptions
        {
            StageColumn = entry.StageColumn,
            Where = ReadOptions.ParseWhere(entry.Where),
            Labels = StageLabels.ParseList(entry.Labels ?? ""),
            Warn = warn,
            Cancellation = cancellation,
        };
        string?[] paths =
        [
            .. new[] { entry.Hypnogram, entry.Beats, entry.Belt }.Select(path => path is null ? null : Path.Combine(scenario.Folder, path)),
        ];
        var vitals = new Replay(
            null,
            paths[1] is { } beats ? Beats(beats, options) : null,
            paths[2] is { } belt ? Breaths(belt, options) : null
        );
        List<StagedRecording?> nights = paths[0] is { } hypnogram ? [.. StageTable.Read(hypnogram, options)] : [null];
        if (nights.Count == 0 || (nights.Count > 1 && vitals.HasVitals))
        {
            throw new InputException(
                paths[0]!,
                Invariant($"found {nights.Count} recordings, expected ")
                    + Invariant(
                        $"{(vitals.HasVitals ? "the one that the beats or belt belong to; choose it with 'where'" : "at least one")}"
                    )
            );
        }

        // Replaying the simulator's own truth brings no real physiology.
        var evidence = paths.OfType<string>().Any(path => FolderManifest.EvidenceOf(path) == Evidence.Simulated)
            ? Evidence.Simulated
            : Evidence.Replayed;
        foreach (var night in nights)
        {
            var replay = vitals with
            {
                Hypnogram =
                    night?.Timing == StageTiming.EpochNumber ? night.Hypnogram.Shift(-night.Hypnogram.Extent.StartS) : night?.Hypnogram,
            };
            double durationS = Math.Floor(Math.Min(replay.EndS, scenario.SetsDuration ? scenario.Plan.DurationS : double.PositiveInfinity));
            if (night?.Doubt is not null || durationS is < 30 or > 366 * 86_400)
            {
                throw new InputException(
                    paths.OfType<string>().First(),
                    night?.Doubt ?? Invariant($"the replayed files share {durationS} s, expected from 30 s to a year counted from 0")
                );
            }

            string name = night is { Name.Length: > 0 } ? night.Name : FileNames.Record(paths.OfType<string>().First());
            if (scenario.SetsDuration && durationS < Math.Floor(scenario.Plan.DurationS))
            {
                warn(Invariant($"{name} ends after {durationS} s, before the scenario's duration"));
            }

            yield return new SimulatedSubject(name, entry.Subject ?? name, scenario.Plan with { Replay = replay, DurationS = durationS })
            {
                Evidence = evidence,
            };
        }
    }

    private static IReadOnlyList<double> Beats(string path, ReadOptions options)
    {
        var beats = BeatTable.Read(path, options);
        if (beats.Source == BeatSource.Pulse)
        {
            options.Warn(
                $"{Path.GetFileName(path)}: a pulse gives the heart rate but not single beats, "
                    + "so the replayed variability is not the person's"
            );
        }

        return beats.TimesS;
    }

    private static List<Breath> Breaths(string path, ReadOptions options)
    {
        var (channel, samples) = SampleCollector.FirstOf(
            SignalFiles.Read(path, options).First(),
            SensorKind.Belt.Name,
            path,
            options.Cancellation
        );
        return BeltBreaths.Find(samples, channel.RateHz) is [_, ..] breaths
            ? breaths
            : throw new InputException(path, "found no breaths in the belt");
    }
}
