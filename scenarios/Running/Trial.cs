using SleepBench.Engine;
using SleepBench.Engine.Learning;
using SleepBench.Hil;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;
using SleepBench.Reports.Study;
using SleepBench.Scenarios.Files;
using SleepBench.Simulator;

namespace SleepBench.Scenarios.Running;

/// <summary>What a trial is judged against. It is asked for only after the detectors have finished, and they never see it.</summary>
/// <param name="Reference">The truth.</param>
/// <param name="Device">Finished findings that came with the recording.</param>
/// <param name="Faults">The faults that were injected.</param>
internal sealed record TrialTruth(Findings Reference, Findings? Device, IReadOnlyList<InjectedFault> Faults)
{
    public IReadOnlyList<Scorer> Scorers { get; init; } = [];

    public LinkStats? Link { get; init; }

    /// <summary>Why the signals stopped short, which breaks every detector.</summary>
    public string? Error { get; init; }

    /// <summary>The closed loop's result for a detector and its findings; null for one that did not drive it.</summary>
    public Func<string, Findings?, MitigationResult?>? Mitigation { get; init; }

    public IReadOnlyList<InjectedFault> LinkFaults { get; init; } = [];

    public TrialTruth WithLink(IEnumerable<InjectedFault> faults, IEnumerable<string> warnings) =>
        this with
        {
            LinkFaults = [.. faults],
            Reference = Reference with { Notes = [.. Reference.Notes, .. warnings] },
        };
}

/// <summary>One detector's score on one recording, or why there is none.</summary>
internal sealed record DetectorOutcome(RecordingScore? Score, string? Error);

internal sealed record TrialOutcome(
    string Subject,
    Evidence Evidence,
    IReadOnlyList<DetectorOutcome> Detectors,
    IReadOnlyList<InjectedFault> Faults,
    IReadOnlyList<string> Warnings,
    Timeline? Timeline,
    IReadOnlyList<(string Name, RecordingScore Score)> Scorers
)
{
    public LinkResult? Link { get; init; }

    public string NightDigest { get; init; } = "";

    public string ExamDigest { get; init; } = "";

    /// <summary>The time that the reference scored, but that lies outside the time in bed and so outside the exam.</summary>
    public double OutOfBedS { get; init; }

    /// <summary>Null unless the trial was asked to keep it.</summary>
    public ExamPaper? Paper { get; init; }

    /// <summary>What the readers of its scenario's files had said by then, which a run that reuses it will not hear again.</summary>
    public IReadOnlyList<string> ReaderWarnings { get; init; } = [];
}

/// <summary>One recording through all of a scenario's detectors: the unit of parallel work.</summary>
/// <param name="Subject">Whose it is.</param>
/// <param name="Evidence">What its figures rest on.</param>
/// <param name="Info">Its name, true clock and channels.</param>
/// <param name="Source">Its signals; null when there are only finished findings.</param>
/// <param name="Truth">Gives the truth, from the signals' length in seconds.</param>
internal sealed record Trial(string Subject, Evidence Evidence, RecordingInfo Info, ISignalSource? Source, Func<double, TrialTruth> Truth)
{
    /// <summary>Its place among the scenario's recordings; null for a simulated one, whose clock needs no audit.</summary>
    public int? Entry { get; init; }

    /// <summary>Who it is in any scenario: a virtual person is one only together with the seed.</summary>
    public string Person
    {
        get => field ?? Subject;
        init;
    }

    /// <summary>The scenario's, unless a rig or a closed loop has changed one for this night.</summary>
    public IReadOnlyList<DetectorEntry> Detectors { get; init; } = [];

    public SimulatedRecording? Simulation { get; init; }

    /// <summary>The truth of the same night if nothing moves the bed.</summary>
    public Func<Findings>? Control { get; init; }

    public string Group { get; init; } = "";

    /// <summary>What the user asked to have added to the findings' times.</summary>
    public double ShiftS { get; init; }

    public bool KeepsPaper { get; init; }

    public TrialOutcome Run(Scenario scenario, CancellationToken cancellation)
    {
        List<GuardedDetection> detections = [];
        try
        {
            detections.AddRange(Detectors.Select(entry => new GuardedDetection(entry, Source!.Info)));
            return Run(scenario, detections, cancellation);
        }
        finally
        {
            detections.ForEach(detection => detection.TidyUp());
        }
    }

    private static double ScoredS(Hypnogram? stages) => TimeSet.OfStages(stages, stage => stage != Stage.Unscored).DurationS;

    // Enough of the truth to show that two runs had the same night.
    private static string DigestOf(Findings truth) =>
        Kept.Provenance.Digest([
            .. truth.Hypnogram?.Spans.Select(span => Invariant($"{span.StartS:0}/{span.Stage}")) ?? [],
            Invariant($"{truth.SleepEvents?.Count}/{truth.Body?.Events?.Count}/{truth.Body?.BeatsS?.Count}"),
        ]);

    private TrialOutcome Run(Scenario scenario, List<GuardedDetection> detections, CancellationToken cancellation)
    {
        var overview = new SignalOverview(Source?.Info ?? Info);
        Source?.Play(new Tee([overview, .. detections]), cancellation);

        // Findings pair with the truth by wall-clock time, so a clock that is set wrong misplaces them.
        double aheadS = ((Source?.Info ?? Info).Clock.Start - Info.Clock.Start).TotalSeconds;
        List<(string Name, Findings? Findings, string? Error)> found = detections.ConvertAll(detection =>
            (detection.Name, detection.Finish(cancellation)?.Shift(aheadS + ShiftS), detection.Error)
        );
        var truth = Truth(overview.DurationS);
        if (truth.Error is { } broken)
        {
            found =
                found.Count > 0
                    ? found.ConvertAll(one =>
                        (one.Name, (Findings?)null, (string?)$"{one.Name} lost its link on {Words.Quote(Info.Name)}: {broken}")
                    )
                    : throw new DeviceException(broken);
        }

        if (truth.Device is not null)
        {
            var device = truth.Device.Shift(ShiftS);
            bool isElsewhere =
                device.Body is not null
                && Placement.Extent(device) is { } own
                && Placement.Extent(truth.Reference) is { } known
                && own.OverlapS(known) <= 0;
            found.Insert(0, (RecordingSettings.DeviceName, device with { IsAbsent = device.IsAbsent || isElsewhere }, null));
            truth =
                device.IsAbsent || isElsewhere
                    ? truth with
                    {
                        Reference = truth.Reference with
                        {
                            Notes =
                            [
                                .. truth.Reference.Notes,
                                isElsewhere
                                    ? "the device's findings lie wholly outside the reference's time"
                                    : "the device's findings do not have this recording",
                            ],
                        },
                    }
                    : truth;
        }

        List<InjectedFault> faults =
        [
            .. truth.Faults,
            .. truth.LinkFaults.Select(fault => fault with { Index = scenario.Settings.Faults.Count + fault.Index }),
        ];
        var exam = Exams.Of(scenario, this, truth.Reference, faults);
        var gates = scenario.Settings.Gates;
        var marks = new Lazy<List<string>>(() => TrainingPerson.MarksOf(Info.Name, Evidence, truth.Reference));
        var learnedBy = Detectors
            .Where(entry =>
                entry.Detector is BuiltInDetector own
                && own.Models.Any(model => model.Card.TrainingPeople!.Any(person => person.Is(Person, marks.Value)))
            )
            .Select(entry => entry.Identity.Name)
            .ToList();
        var outcomes = found.ConvertAll(one => new DetectorOutcome(
            one.Findings is null
                ? null
                : new RecordingScore(exam, one.Findings)
                {
                    Link = truth.Link,
                    Mitigation = truth.Mitigation?.Invoke(one.Name, one.Findings),
                    IsOfTrainingPerson = learnedBy.Contains(one.Name),
                    Audit = Entry is null ? null : AlignmentAudit.Of(Info.Name, truth.Reference, one.Findings, ShiftS),
                },
            one.Error
        ));
        var audits = found
            .Zip(outcomes)
            .SelectMany(one =>
                one.Second.Score?.Audit?.Warnings("give the recording shift: ").Select(warning => $"{one.First.Name}: {warning}") ?? []
            )
            .Concat(
                truth
                    .Scorers.Where(scorer => scorer.HasOwnClock)
                    .SelectMany(scorer =>
                        AlignmentAudit
                            .Of(Info.Name, scorer.Others, scorer.Own)
                            .Warnings("move that file's times by ")
                            .Select(warning => $"{scorer.Name}: {warning}")
                    )
            );
        if (truth.Device is not null && Evidence == Evidence.Recorded && outcomes[0].Score?.IsFlawless == true)
        {
            audits = audits.Append("the device equals the reference in every epoch; check that its file or column is not a copy");
        }

        // A detector that moves the bed changes the night, so what two runs share is the night left alone.
        var night = truth.Mitigation is null ? exam : Exams.Of(scenario, this, Control!(), faults);
        return new TrialOutcome(
            Subject,
            Evidence,
            outcomes,
            faults,
            [.. truth.Reference.Notes.Concat(audits).Select(note => $"{Info.Name}: {note}")],
            Timeline.Of(
                Info,
                Subject,
                overview,
                truth.Reference,
                [
                    .. found.Select(one =>
                        (one.Name, one.Findings ?? new Findings(), gates.Count == 0 || gates.Any(gate => gate.Detector == one.Name))
                    ),
                    .. truth.Scorers.Select(scorer => (scorer.Name, scorer.Own, found.Count == 0)),
                ]
            ),
            [
                .. truth.Scorers.Select(scorer =>
                    (scorer.Name, new RecordingScore(Exams.Of(scenario, this, scorer.Others, faults), scorer.Own))
                ),
            ]
        )
        {
            NightDigest = DigestOf(night.Reference),
            ExamDigest = ExamDigest.Of(night),
            OutOfBedS = Math.Max(0, ScoredS(exam.Reference.Hypnogram) - ScoredS(exam.Stages)),
            Paper = KeepsPaper
                ? new ExamPaper(exam, found.ConvertAll(one => one.Findings is null ? null : one.Findings with { Bed = null }))
                : null,
            Link = truth.Link is null ? null : new LinkResult(Info.Name, truth.Link, Info.Clock),
        };
    }
}
