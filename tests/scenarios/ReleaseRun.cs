using SleepBench.Reports.Judging;
using SleepBench.Reports.Scoring;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Mutation;

namespace SleepBench.Tests.Scenarios;

/// <summary>The built-in detectors' findings on the release suite, made once for all the tests that plant bugs in them.</summary>
internal static class ReleaseRun
{
    private static readonly Lazy<MutationRun> Run = new(() => new MutationRun(Scenario.Load("release"), new RunOptions(), default));

    public static MutationRun Value => Run.Value;

    /// <summary>The gates that fail once a bug is in every finding of a detector.</summary>
    public static IEnumerable<(string Scenario, Judgement Judgement)> Failures(string detector, Func<ScoredNight, Findings> spoil) =>
        Value
            .Sittings.Where(sitting => sitting.Detector == detector)
            .SelectMany(sitting =>
            {
                List<RecordingScore> scores =
                [
                    .. sitting.Nights.Select(night => night.Score.Rescored(night.Exam, night.Findings, spoil(night))),
                ];
                return sitting.PassedGates.Select(gate => (sitting.Scenario, Judgement: new Judgement(gate, scores)));
            })
            .Where(one => !one.Judgement.Passes);

    public static Findings WithRows(this Findings found, Func<VitalsRow, VitalsRow> spoil) =>
        found with
        {
            Body = found.Body! with { Vitals = [.. found.Body.Vitals!.Select(spoil)] },
        };

    public static Findings WithStages(this Findings found, Func<Stage, Stage> spoil) =>
        found with
        {
            Hypnogram = new Hypnogram(
                found.Hypnogram!.EpochS,
                found.Hypnogram.Spans.Select(span => span.Stage == Stage.Unscored ? span : span with { Stage = spoil(span.Stage) })
            ),
        };
}
