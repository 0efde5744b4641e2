using SleepBench.Engine;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;
using SleepBench.Reports;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;
using SleepBench.Reports.Study;

namespace SleepBench.Scenarios.Running;

/// <summary>The third step of a run: it sets a played trial's exam, and marks each detector's findings against it.</summary>
internal sealed class TrialScoring(Scenario scenario, PlayedTrial played)
{
    private readonly Trial trial = played.Trial;
    private readonly TrialTruth truth = played.Truth;

    // The scenario's faults are numbered first, and then its link's.
    private readonly List<InjectedFault> faults =
    [
        .. played.Truth.Faults,
        .. played.Truth.LinkFaults.Select(fault => fault with { Index = scenario.Settings.Faults.Count + fault.Index }),
    ];

    private readonly List<(Interval, string)> poorSignal = played.Overview.PoorMinutes();

    // The recording's own shift would move every device.
    private string HowToShift => truth.Devices.Count > 1 ? "give that device a total shift: " : "give the recording shift: ";

    /// <param name="keepsFindings">Whether the exam and the findings go into the outcome, to be scored again.</param>
    public TrialOutcome Score(bool keepsFindings)
    {
        var exam = ExamOf(truth.Reference);
        var trainedOnThisPerson = DetectorsTrainedOnThisPerson();
        List<DetectorOutcome> outcomes =
        [
            .. played.Answers.Select(answer => new DetectorOutcome(
                Score(exam, answer, trainedOnThisPerson.Contains(answer.Name)),
                answer.Error
            )
            {
                Name = answer.Name,
                FindingsDigest = answer.Findings is null ? null : Digest.Of(ExamDigest.Of(answer.Findings)),
            }),
        ];

        List<Findings?> findings = [.. played.Answers.Select(answer => WithoutFeatures(answer.Findings))];

        // A detector that moves the bed changes the night, so what two runs share is the night left alone.
        var shared = truth.Mitigation is null ? exam : ExamOf(trial.Control!());
        return new TrialOutcome(
            trial.Subject,
            trial.Evidence,
            outcomes,
            faults,
            [.. truth.Reference.Notes.Concat(Warnings(outcomes)).Select(note => $"{trial.Info.Name}: {note}")],
            DrawTimeline(),
            [.. truth.Scorers.Select(scorer => (scorer.Name, new RecordingScore(ExamOf(scorer.Others), scorer.Own)))]
        )
        {
            Recording = trial.Info.Name,
            RigFiles = truth.RigFiles,
            Entry = trial.Entry,
            ListedSubject = trial.ListedSubject,
            Group = trial.Group,
            SignalsDigest = played.SignalsDigest,
            NightDigest = DigestOf(shared.Reference),
            ExamDigest = ExamDigest.Of(shared),
            OutOfBedS = Math.Max(0, ScoredS(exam.Reference.Hypnogram) - ScoredS(exam.Stages)),
            Answers = new TrialAnswers(trial.Info, findings, exam.Reference, exam.Rules),
            Kept = keepsFindings ? new KeptFindings(exam, findings) : null,
            Link = truth.Link is null ? null : new LinkResult(trial.Info.Name, truth.Link, trial.Info.Clock),
        };
    }

    private static Findings? WithoutFeatures(Findings? findings) => findings is null ? null : findings with { Bed = null };

    private static bool HasOnlyTotals(Findings findings) => findings is { Totals: not null, Hypnogram: null, Body: null };

    private static double ScoredS(Hypnogram? stages) => TimeSet.OfStages(stages, stage => stage != Stage.Unscored).DurationS;

    // Enough of the truth to show that two runs had the same night.
    private static string DigestOf(Findings reference) =>
        Digest.Of([
            .. reference.Hypnogram?.Spans.Select(span => Invariant($"{span.StartS:0}/{span.Stage}")) ?? [],
            Invariant($"{reference.SleepEvents?.Count}/{PresumedEvents(reference.Body)}/{reference.Body?.BeatsS?.Count}"),
        ]);

    // Stored baselines were digested before there were other kinds.
    private static int? PresumedEvents(BodyFindings? body) =>
        EventKind.Presumed.Any(kind => kind.IsReportedBy(body))
            ? body!.Events!.Count(one => !EventKind.LaterTypes.Contains(one.Type))
            : null;

    private Exam ExamOf(Findings reference) => Exams.Of(scenario, trial, reference, faults);

    private double ShiftOf(string detector) => trial.ShiftS + truth.Devices.Where(one => one.Name == detector).Sum(one => one.ShiftS);

    private RecordingScore? Score(Exam exam, DetectorAnswer answer, bool isOfTrainingPerson) =>
        answer.Findings is null
            ? null
            : new RecordingScore(exam, answer.Findings)
            {
                Link = truth.Link,
                Lookahead = answer.Lookahead,
                PoorSignal = poorSignal,
                Mitigation = truth.Mitigation?.Invoke(answer.Name, answer.Findings),
                IsOfTrainingPerson = isOfTrainingPerson,
                Audit =
                    trial.Entry is null || HasOnlyTotals(truth.Reference) || HasOnlyTotals(answer.Findings)
                        ? null
                        : AlignmentAudit.Of(trial.Info.Name, truth.Reference, answer.Findings, ShiftOf(answer.Name)),
            };

    private List<string> DetectorsTrainedOnThisPerson()
    {
        var marks = new Lazy<List<string>>(() => TrainingPerson.MarksOf(trial.Info.Name, trial.Evidence, truth.Reference));
        bool LearnedFromThem(Model model) => model.Card.TrainingPeople!.Any(person => person.Is(trial.Person, marks.Value));
        return
        [
            .. trial
                .Detectors.Where(entry => entry.Detector is BuiltInDetector own && own.Models.Any(LearnedFromThem))
                .Select(entry => entry.Identity.Name),
        ];
    }

    private IEnumerable<string> Warnings(List<DetectorOutcome> outcomes)
    {
        foreach (var (answer, outcome) in played.Answers.Zip(outcomes))
        {
            foreach (string warning in outcome.Score?.Audit?.Warnings(HowToShift) ?? [])
            {
                yield return $"{answer.Name}: {warning}";
            }
        }

        foreach (var scorer in truth.Scorers.Where(scorer => scorer.HasOwnClock))
        {
            foreach (string warning in AlignmentAudit.Of(trial.Info.Name, scorer.Others, scorer.Own).Warnings("move that file's times by "))
            {
                yield return $"{scorer.Name}: {warning}";
            }
        }

        foreach (
            var copy in outcomes
                .Take(truth.Devices.Count)
                .Where(one => trial.Evidence == Evidence.Recorded && one.Score?.IsFlawless == true)
        )
        {
            string who = copy.Name == Files.RecordingSettings.DeviceName ? "the device" : copy.Name;
            yield return $"{who} equals the reference in every epoch; check that its file or column is not a copy";
        }
    }

    private Timeline DrawTimeline()
    {
        var gates = scenario.Settings.Gates;
        bool IsJudged(string detector) => gates.Count == 0 || gates.Any(gate => gate.Detector == detector);
        return Timeline.Of(
            trial.Info,
            trial.Subject,
            played.Overview,
            truth.Reference,
            [
                .. played.Answers.Select(answer => (answer.Name, answer.Findings ?? new Findings(), IsJudged(answer.Name))),
                .. truth.Scorers.Select(scorer => (scorer.Name, scorer.Own, played.Answers.Count == 0)),
            ]
        );
    }
}
