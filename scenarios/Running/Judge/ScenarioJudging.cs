using SleepBench.Engine;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Explaining;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;
using SleepBench.Scenarios.Detectors;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Outside;

namespace SleepBench.Scenarios.Running;

/// <summary>The fourth step of a run: it gathers a scenario's outcomes by detector, and judges its gates.</summary>
internal sealed class ScenarioJudging(ScenarioRun run)
{
    private const double MaxEmptyBedVitalsShare = 0.01;

    private readonly ScenarioSettings settings = run.Scenario.Settings;
    private readonly List<TrialOutcome> trials = [.. run.Outcomes];
    private readonly List<string> nightNames = run.NightNames();

    private bool IsCutToBed => trials.Exists(trial => trial.OutOfBedS >= VitalsRow.LengthS);

    public ScenarioResult Judge(CancellationToken cancellation)
    {
        if (trials.Count == 0)
        {
            throw run.Study!.FirstError
                ?? new InputException(run.Scenario.Target, "every night is excluded, and an empty study cannot pass");
        }

        var inputs = run.Study is null ? null : new StudyInputs(run.Scenario, run.Study.Excluded, cancellation);
        var detectors = Detectors(cancellation);
        var judged = settings
            .Gates.Select(gate => (Gate: gate, Detector: detectors.Single(detector => detector.Name == gate.Detector)))
            .Select(one => (Judgement: new Judgement(one.Gate, one.Detector.Scores), one.Detector))
            .ToList();

        // The baseline is read only if a gate fails.
        List<RunNight> allNights = [.. trials.Zip(nightNames, Night)];
        Lazy<List<RecordingScore>?>? BaselineOf(DetectorResult detector) =>
            run.BaselinePath is { } path ? new(() => BaselineScores.Of(run, path, allNights, detector.Name, cancellation)) : null;
        var baselines = detectors.ToDictionary(detector => detector, BaselineOf);
        var gates = judged.ConvertAll(one => GateWording.Result(one.Judgement, one.Detector, baselines[one.Detector]));
        var faults = FaultCounts();
        var telling = gates.Find(gate => !gate.Passed && gate.WorstSubject is not null) ?? gates.FirstOrDefault();
        var nights = WithFailures(allNights, gates);
        var cohort = run.Study is null ? null : new StudyCohort(run, trials, detectors);
        return new ScenarioResult
        {
            Name = settings.Name,
            Description = settings.Description,
            About = settings.About == new About() ? null : settings.About,
            Seed = run.Seed,
            Edition = settings.Recordings.Count == 0 ? settings.Edition : null,
            Evidence = trials.Min(trial => trial.Evidence),
            Subjects = trials.DistinctBy(trial => trial.Subject).Count(),
            Recordings = trials.Count,
            Gates = gates,
            Detectors = detectors,
            Faults = faults,
            RigFiles = [.. trials.SelectMany(trial => trial.RigFiles).Distinct()],
            Links = [.. trials.Select(trial => trial.Link).OfType<LinkResult>()],
            Study = inputs is null
                ? null
                : new StudyResult(settings.Analysis, Scorers(), run.Study!.Unreadable, settings.AllowUnreadable, inputs.Checksums)
                {
                    Exclusions = run.Study.Excluded,
                    Cohort = cohort!.Result,
                    NightsWithLights = trials.Count(trial => settings.Recordings[trial.Entry!.Value].HasLights),
                },
            Ceiling = settings.PsgScorers > 0 ? StudyResult.CeilingOf(Scorers()) : null,
            Warnings =
            [
                .. run.Scenario.Warnings,
                .. WarningsOfWhatWasTested(detectors, faults),
                .. GateWording.Caveats(judged),
                .. WarningsOfTheBed(detectors),
                .. detectors.Where(IsJudgedAsAScreener).SelectMany(detector => detector.Screening?.Warnings ?? []).Distinct(),
                .. cohort?.Warnings ?? [],
                .. inputs?.Warnings ?? [],
                .. run.ReaderWarnings,
                .. trials.SelectMany(trial => trial.Warnings),
            ],
            ReplayCommand = ReplayCommand(),
            NightsDigest = Digest.Of([run.Scenario.Conditions, .. trials.Select(trial => trial.NightDigest)]),
            ReferenceDigest = Digest.Of(trials.Select(trial => trial.ExamDigest)),
            IsCutToBed = IsCutToBed,
            Measures = settings.Analysis.Measures,
            Nights = nights,
            Kept = run.ToKeep(nights),
            Recipe = run.Scenario.Recipe(run.Rig?.Detector),
            WorstTimeline = run.WorstTimeline(telling?.WorstSubject),
        };
    }

    private static RecordingScore? Named(DetectorOutcome outcome, string night) =>
        outcome.Score is null ? null : outcome.Score with { Night = night };

    private List<RunNight> WithFailures(List<RunNight> nights, List<GateResult> gates)
    {
        var subjects = gates.SelectMany(gate => gate.BySubject).Where(one => one.Fails).Select(one => one.Subject).ToHashSet();

        // A sweep keeps nothing, and need not look for episodes.
        var ofEpisodes = gates
            .SelectMany(gate => run.Keep == Keep.None ? [] : gate.Episodes.Value.Take(Episode.MostListed))
            .Select(episode => episode.Score.Night)
            .ToHashSet();
        return
        [
            .. from night in nights
            let hasFailed = subjects.Contains(night.Subject) || ofEpisodes.Contains(night.Name)
            select night with
            {
                Failed = hasFailed,
                Kept = run.Keep == Keep.All || (run.Keep == Keep.Failed && hasFailed),
            },
        ];
    }

    private RunNight Night(TrialOutcome trial, string name)
    {
        var digests = trial.Detectors.Where(one => one.Error is null).ToDictionary(one => one.Name, one => one.FindingsDigest!);
        return new RunNight(name, trial.Subject, trial.Recording, trial.Entry, trial.SignalsDigest, trial.ExamDigest, digests)
        {
            RigFaults =
            [
                .. trial
                    .Faults.Where(fault => run.Rig is not null && fault.Index >= settings.Faults.Count)
                    .Select(fault => new RigFault(fault.Type, fault.Interval.StartS, fault.Interval.EndS)),
            ],
        };
    }

    private List<DetectorResult> Detectors(CancellationToken cancellation)
    {
        var identities = settings
            .DeviceNames.Select(name => DetectorEntry.Outside(name, "findings", "Finished findings, read from files"))
            .Concat(run.Detectors.Select(entry => entry.Identity));
        DetectorResult Result(DetectorIdentity identity, int index)
        {
            cancellation.ThrowIfCancellationRequested();
            var own = trials.ConvertAll(trial => trial.Detectors.Single(one => one.Name == identity.Name));
            var result = new DetectorResult(
                identity,
                [.. own.Zip(nightNames, Named).OfType<RecordingScore>()],
                own.Find(outcome => outcome.Error is not null)?.Error,
                run.Study is null ? null : settings.Analysis,
                [.. settings.Gates.Where(gate => gate.Detector == identity.Name).Select(gate => gate.Metric)]
            );
            return trials.TrueForAll(trial => trial.Evidence == Evidence.Simulated) && run.Study is null
                ? result.WithGaps(settings.Edition, run.Detectors[index].MainSensorAmong(settings.Sensors)?.Name)
                : result;
        }

        return [.. identities.Select(Result)];
    }

    // A simulation of healthy people has no mild cases either, and is none the worse for it.
    private bool IsJudgedAsAScreener(DetectorResult detector) =>
        run.Study is not null
        || (detector.IsAScreener && settings.Gates.Count == 0)
        || settings.Gates.Any(gate => gate.Detector == detector.Name && MetricCatalog.Find(gate.Metric)!.Cohort is not null);

    private List<DetectorResult> Scorers() =>
        [
            .. trials
                .SelectMany(trial => trial.Scorers)
                .GroupBy(one => one.Name, one => one.Score)
                .Select(scores => new DetectorResult(
                    DetectorEntry.Outside(scores.Key, "scorer", "A scorer against the consensus of the others"),
                    [.. scores],
                    null
                )),
        ];

    private List<FaultCount> FaultCounts()
    {
        var injected = trials.SelectMany(trial => trial.Faults).ToLookup(fault => fault.Index, fault => fault.Interval.DurationS);
        return
        [
            .. settings
                .Faults.Select(fault => (fault.Type, fault.Target))
                .Concat(settings.Link.Faults.Select(fault => (Type: Words.Of(fault.Type), Target: "link")))
                .Select(
                    (fault, index) =>
                        new FaultCount(fault.Type, fault.Target, injected[index].Count(), Math.Round(injected[index].Sum(), 3))
                ),
        ];
    }

    private IEnumerable<string> WarningsOfWhatWasTested(List<DetectorResult> detectors, List<FaultCount> faults)
    {
        foreach (var detector in detectors.Where(detector => detector.TrainingPeople.Count > 0))
        {
            yield return $"{detector.Name} is scored on its own training people ({Words.Some(detector.TrainingPeople, 3)}), "
                + "so its figures flatter it and meet no milestone";
        }

        foreach (var night in settings.AllowUnreadable ? run.Study?.Unreadable ?? [] : [])
        {
            yield return $"the night {night.Night} is left out, as the scenario allows: {night.Reason}";
        }

        foreach (var fault in faults.Where(fault => fault.Occurrences == 0))
        {
            yield return $"the {fault.Type} fault never fired, so this run does not test it";
        }
    }

    private IEnumerable<string> WarningsOfTheBed(List<DetectorResult> detectors)
    {
        // What is worn goes on working when its wearer gets up.
        if (run.Study is null && settings.Sensors.All(kind => kind.Site == SensorSite.Body))
        {
            yield break;
        }

        if (IsCutToBed && settings.Analysis.Window == ScoringWindow.Auto && run.Detectors.Any(entry => entry.Use == SensorUse.Wrist))
        {
            yield return "some sensors are a bed's, so even wrist detectors are scored only over the time in bed; "
                + "'analysis: { window: whole }' scores it all";
        }

        foreach (var detector in detectors.Where(one => one.Metrics.GetValueOrDefault("empty_bed.vitals")?.Pooled > MaxEmptyBedVitalsShare))
        {
            yield return $"{detector.Name} gives vitals while the bed is empty, which only the metric empty_bed.vitals counts";
        }
    }

    // The command line cannot reach a caller's own detector, and would run the built-in one of that name in its place.
    private string ReplayCommand() =>
        settings.Detectors.All(entry => entry.Detector is BuiltInDetector or CommandDetector)
            ? string.Join(
                ' ',
                [
                    Invariant($"sleepbench run {Shell.Word(run.Scenario.Target)} --seed {run.Seed}"),
                    .. Shell.Flag("--edition", run.Scenario.ChosenEdition is { } edition ? Invariant($"{edition}") : null),
                    .. Shell.Flag("--detector", run.Scenario.ChosenDetector),
                    .. Shell.Flag("--rig", run.Rig?.File),
                ]
            )
            : Invariant($"run {run.Scenario.Target} again from your own program, with your detector and seed {run.Seed}");
}
