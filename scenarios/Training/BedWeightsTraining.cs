using SleepBench.Engine.Bed;
using SleepBench.Engine.Bed.Staging;
using SleepBench.Engine.Training;
using SleepBench.Recordings;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Training;

/// <summary>One regression, and what it learned from.</summary>
/// <param name="Weights">Fitted to every case.</param>
/// <param name="Cases">How many there were.</param>
/// <param name="Positives">How many of them were positive.</param>
internal sealed record FittedRegression(LogisticWeights Weights, int Cases, int Positives);

/// <summary>Fits <see cref="BedRegressions"/> to nights whose stages and breathing events are known.</summary>
internal static class BedWeightsTraining
{
    // Ten of each class for each term is the usual floor for a logistic regression.
    private const int MinCasesPerTerm = 10;

    // A screen is judged first on its sensitivity. At this cost of a miss, it finds over four in five of each profile's events.
    private const double MissedPauseCost = 6;

    public static (FittedRegression Pause, FittedRegression Wake) Write(TrainingData data, string path, CancellationToken cancellation)
    {
        using var output = new StagedOutput();
        var stream = output.Create(path, old => VersionedJson.IsKind(old, BedRegressions.Kind));
        var nights = data.Read(new Casework(), cancellation).ConvertAll(night => night.Value);
        var pause = Fit([.. nights.SelectMany(night => night.Falls)], "falls in breathing that are apneas or hypopneas", MissedPauseCost);
        var wake = Fit([.. nights.SelectMany(night => night.Epochs)], "epochs of wake", missCost: 1);
        new BedRegressions(pause.Weights, wake.Weights).Write(stream);
        output.Commit();
        return (pause, wake);
    }

    private static FittedRegression Fit(List<LabelledTerms> cases, string positives, double missCost)
    {
        int count = cases.Count(one => one.IsPositive);
        int needed = MinCasesPerTerm * (cases.Count > 0 ? cases[0].Terms.Length : 1);
        return Math.Min(count, cases.Count - count) >= needed
            ? new FittedRegression(LogisticRegression.Fit(cases, missCost), cases.Count, count)
            : throw new InputException(
                Invariant($"found {count} {positives} and {cases.Count - count} others, expected {needed} or more of each; add nights")
            );
    }

    // The terms come before any weighing, so the fit does not depend on the weights that are shipped now.
    private static Cases CasesOf(Trial trial, ISignalSource source, CancellationToken cancellation)
    {
        var detection = new EpochAnalysis(new BedDetector { WeighPauses = false }, source.Info);
        source.Play(detection, cancellation);
        var night = detection.Analyse();
        var reference = TrainingData.ReferenceOf(trial, night.Observed.DurationS);
        List<Interval> pauses = [.. EventKind.Pauses.In(reference.Body).Select(pause => pause.Time)];
        var falls = EventKind.Pauses.IsReportedBy(reference.Body) ? night.Falls : [];
        var epochs =
            from one in new Stager(night).ActivityTerms()
            let time = night.Observed.EpochTime(one.Epoch)
            let stage = reference.Hypnogram?.Within(time with { StartS = time.MiddleS }).Select(span => (Stage?)span.Stage).FirstOrDefault()
            where stage is not (null or Stage.Unscored)
            select new LabelledTerms(one.Terms, stage == Stage.Wake);
        return new Cases(falls.ConvertAll(fall => new LabelledTerms(fall.Terms, pauses.CoveredS(fall.Time) > 0)), [.. epochs]);
    }

    private sealed record Cases(List<LabelledTerms> Falls, List<LabelledTerms> Epochs);

    private sealed record Casework : NightWork<Cases>
    {
        public override Cases Make(Trial trial, ISignalSource source, CancellationToken cancellation) =>
            CasesOf(trial, source, cancellation);
    }
}
