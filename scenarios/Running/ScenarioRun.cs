using System.Collections.Concurrent;
using SleepBench.Recordings;
using SleepBench.Reports;
using SleepBench.Scenarios.Detectors;
using SleepBench.Scenarios.Hil;
using SleepBench.Scenarios.Outside;

namespace SleepBench.Scenarios.Running;

/// <summary>
/// One scenario under one seed, on its way through a run: <see cref="TrialAssembly"/>, <see cref="PlayedTrial"/>,
/// <see cref="TrialScoring"/> and <see cref="ScenarioJudging"/>, after which <see cref="RunWriter"/> writes it. This holds the outcomes,
/// which may come in any order.
/// </summary>
internal sealed class ScenarioRun
{
    private readonly SortedDictionary<int, TrialOutcome> outcomes = [];
    private readonly Dictionary<int, double> disagreementsS = [];
    private readonly ConcurrentBag<string> readerWarnings = [];
    private readonly TrialAssembly assembly;

    // It is usually the one that is drawn, and then need not be read again.
    private (int Index, Timeline Timeline)? worstSoFar;

    public ScenarioRun(Scenario scenario, long seed, RigSettings? rig = null, int jobs = 1)
    {
        (Scenario, Seed, Rig) = (scenario, seed, rig);
        assembly = new TrialAssembly(scenario, seed, rig, readerWarnings.Add) { Jobs = jobs };
    }

    public Scenario Scenario { get; }

    public long Seed { get; }

    public RigSettings? Rig { get; }

    public Action<CommandLog>? Log { get; init; }

    /// <summary>Where outcomes can be read again, so that only the one timeline that is drawn need be in memory.</summary>
    public ICheckpoints? Checkpoints { get; init; }

    /// <summary>Whether each recording's exam and findings are kept, to be scored again.</summary>
    public bool KeepsFindings { get; init; }

    public Keep Keep { get; init; }

    public SignalCache? Cache { get; init; }

    /// <summary>An earlier run's folder or results; null for none.</summary>
    public string? BaselinePath { get; init; }

    public IReadOnlyList<DetectorEntry> Detectors => assembly.Detectors;

    /// <summary>Null for simulated people.</summary>
    public RecordedStudy? Study => assembly.Study;

    public IEnumerable<TrialOutcome> Outcomes => outcomes.Values;

    public IEnumerable<string> Errors =>
        Outcomes.SelectMany(outcome => outcome.Detectors).Select(detector => detector.Error).OfType<string>();

    public IEnumerable<string> ReaderWarnings => readerWarnings.Distinct().Order(StringComparer.Ordinal);

    public IReadOnlyList<UnreadableNight> Unreadable => Study?.Unreadable ?? [];

    // A hub plays in real time, and a closed loop changes its own night, so neither can have the same signals again.
    private int Cuts =>
        Scenario.Settings is { Mitigation: null } settings
        && Rig is null
        && (settings.Causality || settings.Gates.Any(gate => Reports.Metrics.LiveMetrics.AsksForCuts(gate.Metric)))
            ? settings.CausalityCuts
            : 0;

    public IEnumerable<Trial> Trials(CancellationToken cancellation, SensorUse? use = null) => assembly.Trials(use, cancellation);

    public Trial Numbered(int index) => assembly.Numbered(index);

    /// <summary>Plays and scores a trial. Null if its files turn out to be unreadable, and there are other nights to go on with.</summary>
    public TrialOutcome? Run(Trial trial, CancellationToken cancellation, Action<CommandLog>? log = null)
    {
        try
        {
            using var wiring = new Wiring(Scenario, Seed, Rig, cancellation) { Cache = Cache };
            var played = PlayedTrial.Of(wiring.Connect(trial, Detectors, log ?? Log), cancellation, cuts: Cuts);

            // With no detector to be broken by it, a lost link would go unnoticed.
            return played.Truth.Error is { } lost && Detectors.Count == 0
                ? throw new SleepBench.Hil.DeviceException(lost)
                : new TrialScoring(Scenario, played).Score(KeepsFindings) with { ReaderWarnings = [.. ReaderWarnings] };
        }
        catch (InputException error) when (trial.Entry is { } entry && Study!.SetAside(entry, error))
        {
            return null;
        }
    }

    public void Add(int index, TrialOutcome outcome)
    {
        outcome.ReaderWarnings.Except(readerWarnings).ToList().ForEach(readerWarnings.Add);
        outcomes.Add(
            index,
            outcome with
            {
                Timeline = Checkpoints is null ? outcome.Timeline : null,
                Answers = Checkpoints is null && (Keep != Keep.None || BaselinePath is not null) ? outcome.Answers : null,
                ReaderWarnings = [],
            }
        );
        disagreementsS[index] = outcome.Timeline!.DisagreementS;
        if (worstSoFar is not { } worst || disagreementsS[index] > disagreementsS[worst.Index])
        {
            worstSoFar = (index, outcome.Timeline);
        }
    }

    public ScenarioResult Judge(CancellationToken cancellation) => new ScenarioJudging(this).Judge(cancellation);

    /// <summary>The name of each outcome's night. Two people's files may have one name, and so may one person's.</summary>
    public List<string> NightNames()
    {
        var shared = Outcomes.CountBy(outcome => outcome.Recording).Where(name => name.Value > 1).Select(name => name.Key).ToHashSet();
        string NameOf(int index, string recording) => shared.Contains(recording) ? Invariant($"{recording} ({index + 1})") : recording;
        return [.. outcomes.Select(one => NameOf(one.Key, one.Value.Recording))];
    }

    /// <summary>Each outcome with its findings, which are read one at a time.</summary>
    public IEnumerable<(TrialOutcome Outcome, TrialAnswers Answers)> WithAnswers() =>
        outcomes.Select(one => (one.Value, AnswersOf(one.Key)));

    /// <summary>The findings of the nights that are marked as kept, which are read only when they are asked for.</summary>
    public IEnumerable<KeptNight> ToKeep(IReadOnlyList<RunNight> nights)
    {
        KeptNight Night(int index, TrialOutcome outcome, string name)
        {
            var (recording, findings, _, _) = AnswersOf(index);
            return new KeptNight(
                recording with { Name = name },
                outcome.Subject,
                [
                    .. findings
                        .Zip(outcome.Detectors)
                        .Where(one => one.Second.Score is not null)
                        .Select(one => new KeptAnswer(one.Second.Name, one.First!, one.Second.Score!)),
                ]
            );
        }

        return nights.Any(night => night.Kept)
            ? outcomes.Zip(nights).Where(one => one.Second.Kept).Select(one => Night(one.First.Key, one.First.Value, one.Second.Name))
            : [];
    }

    /// <summary>The recording with the most disagreement, of one subject or of all.</summary>
    public Timeline? WorstTimeline(string? subject)
    {
        var (index, worst) = outcomes.Where(one => subject is null || one.Value.Subject == subject).MaxBy(one => disagreementsS[one.Key]);
        return worst.Timeline ?? (worstSoFar?.Index == index ? worstSoFar.Value.Timeline : Checkpoints!.Reload(this, index).Timeline);
    }

    private TrialAnswers AnswersOf(int index) => outcomes[index].Answers ?? Checkpoints!.Reload(this, index).Answers!;
}
