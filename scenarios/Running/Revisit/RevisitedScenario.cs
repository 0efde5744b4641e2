using SleepBench.Engine.Bed;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports;
using SleepBench.Reports.Scoring;
using SleepBench.Reports.Viewer;
using SleepBench.Scenarios.Detectors;
using SleepBench.Scenarios.Outside;

namespace SleepBench.Scenarios.Running;

/// <summary>
/// Makes nights of a finished run again, from its seed or its files. Findings are those that the run kept; failing that, the detector
/// runs again. Nothing is taken for the run's unless its digest says so.
/// </summary>
internal sealed class RevisitedScenario
{
    private readonly KeptFindingsReader kept;
    private readonly CancellationToken cancellation;

    public RevisitedScenario(string run, IndexedScenario listed, CancellationToken cancellation)
    {
        (Run, Listed, this.cancellation) = (run, listed, cancellation);
        Scenario = listed.Recipe.IsUnrepeatable
            ? throw new InputException($"{listed.Name}: a rig's hub moved the bed, so its nights cannot be made again")
            : listed.Load(run);
        kept = new KeptFindingsReader(run, listed.Name, cancellation);
    }

    public string Run { get; }

    public IndexedScenario Listed { get; }

    public Scenario Scenario { get; }

    /// <summary>Whether an outside program may run again. A run's folder may come from anyone, so this has to be asked for.</summary>
    public bool RunsPrograms { get; init; }

    /// <summary>An earlier run, whose findings go beside these.</summary>
    public BaselineNights? Baseline { get; init; }

    /// <summary>The trials of some nights, in the order of the run. Each file is opened once.</summary>
    public IEnumerable<(RunNight Night, Trial Trial)> Trials(IReadOnlyCollection<RunNight> nights)
    {
        var wanted = nights.ToDictionary(night => (night.Entry, night.Recording));
        var assembly = new TrialAssembly(Scenario, Listed.Seed, rig: null, _ => { })
        {
            IsOnABoard = Listed.Recipe.RigDetector is not null,
            Opens = nights.Select(night => night.Entry).OfType<int>().ToHashSet().Contains,
        };
        foreach (var trial in assembly.Trials(null, cancellation))
        {
            if (wanted.Remove((trial.Entry, trial.Info.Name), out var night))
            {
                yield return (night, trial with { Subject = night.Subject });
            }

            if (wanted.Count == 0)
            {
                yield break;
            }
        }

        throw assembly.Study?.FirstError ?? Changed(wanted.Values.First(), "recording");
    }

    public RemadeNight Remake(RunNight night) => Trials([night]).Select(one => Remake(night, one.Trial)).First();

    public RemadeNight Remake(RunNight night, Trial trial)
    {
        var found = night.FindingsDigests.Keys.ToDictionary(name => name, name => kept.Find(night, name, trial.Info));
        using var wiring = new Wiring(Scenario, Listed.Seed, rig: null, cancellation);
        var wired = wiring.Connect(trial, [.. Scenario.Settings.Detectors.Where(entry => MustRun(entry, found))], log: null);
        var spool = wired.Source is null ? null : new SignalSpool(wired.Source.Info);
        try
        {
            var played = PlayedTrial.Of(wired, cancellation, spool);
            var outcome = new TrialScoring(Scenario, played with { Truth = WithRigFaults(played.Truth, night) }).Score(keepsFindings: true);
            string? changed =
                outcome.SignalsDigest != night.SignalsDigest ? "signals"
                : outcome.ExamDigest != night.ReferenceDigest ? "reference"
                : null;
            return changed is null
                ? new RemadeNight(this, night, trial, outcome.Kept!.Exam, Shown(night, played, outcome, found) with { Signals = spool })
                : throw Changed(night, changed);
        }
        catch
        {
            spool?.Dispose();
            throw;
        }
    }

    private static TrialTruth WithRigFaults(TrialTruth truth, RunNight night) =>
        night.RigFaults.Count == 0 ? truth : truth with { LinkFaults = [.. night.RigFaults.Select(fault => fault.Injected(0))] };

    // In a closed loop the night itself depends on the detector that moves the bed.
    private bool MustRun(DetectorEntry entry, Dictionary<string, Findings?> found) =>
        (Scenario.Settings.Mitigation is not null && entry.Detector is BedDetector)
        || (
            found.TryGetValue(entry.Identity.Name, out var findings)
            && findings is null
            && entry.Identity.Name != Listed.Recipe.RigDetector
            && (RunsPrograms || entry.Detector is not CommandDetector)
        );

    private InputException Changed(RunNight night, string what) =>
        new(
            $"{Listed.Name}: the digest of {Words.Quote(night.Name)} shows that its {what} changed since the run, "
                + "in its files or in this release of SleepBench; run it again"
        );

    private ShownNight Shown(RunNight night, PlayedTrial played, TrialOutcome outcome, Dictionary<string, Findings?> found)
    {
        var (exam, poorSignal) = (outcome.Kept!.Exam, played.Overview.PoorMinutes());
        List<string> warnings = [];
        ShownAnswer Scored(string name, Findings findings) =>
            new(name, findings, new RecordingScore(exam, findings) { PoorSignal = poorSignal, Link = played.Truth.Link });
        ShownAnswer? Answer(string name)
        {
            var again = played.Answers.FirstOrDefault(answer => answer.Name == name);
            bool isTheSame = outcome.Detectors.Any(one => one.Name == name && one.FindingsDigest == night.FindingsDigests[name]);
            if ((isTheSame ? again!.Findings : found[name]) is not { } findings)
            {
                string why =
                    again is not null ? again.Error ?? "it now finds something else"
                    : name == Listed.Recipe.RigDetector ? "it was a rig's hub"
                    : "it is an outside program, which runs again only with --rerun";
                warnings.Add($"{name} is left out. The run did not keep its findings on this night, as --keep all would, and {why}");
                return null;
            }

            var old = Baseline?.Find(night, name, findings, played.Trial.Info, warnings.Add);
            return Scored(name, findings) with { Baseline = old is null ? null : Scored($"{name}, baseline", old) };
        }

        List<ShownAnswer> answers = [.. night.FindingsDigests.Keys.Select(Answer).OfType<ShownAnswer>()];
        var broken = Scenario.Settings.Detectors.Select(entry => entry.Identity.Name).Except(night.FindingsDigests.Keys);
        return new ShownNight(played.Trial.Info with { Name = night.Name })
        {
            Origin =
            [
                Listed.Name,
                .. night.Subject == night.Name ? [] : new[] { night.Subject },
                Words.Of(played.Trial.Evidence),
                .. night.Entry is null || Scenario.Settings.Faults.Count > 0 ? new[] { Invariant($"seed {Listed.Seed}") } : [],
            ],
            Warnings =
            [
                .. played.Truth.Error is { } lost ? new[] { $"the link was lost: {lost}" } : [],
                .. broken.Select(name => $"{name} broke on this night"),
                .. warnings,
            ],
            Reference = exam.Reference,
            Answers = answers,
            Gates = [.. Scenario.Settings.Gates.Select((gate, place) => (gate, Listed.FailedGates.Any(one => one.Number == place + 1)))],
            Faults = played.Truth.Faults,
            LinkFaults = WithRigFaults(played.Truth, night).LinkFaults,
            Link = played.Truth.Link,
        };
    }
}
