using SleepBench.Recordings;
using SleepBench.Reports.Exams;

namespace SleepBench.Reports.Scoring;

/// <summary>One recording's epochs, paired in each number of classes that the reference has, and its nights' measures.</summary>
internal sealed class SleepScore
{
    private const int MostClasses = 5;

    private readonly EpochScore?[] byClasses = new EpochScore?[MostClasses + 1];

    public SleepScore(Exam exam, Findings predicted)
    {
        if (exam.Stages is not { } truth)
        {
            IsOfTotals = exam.Reference.Totals is not null;
            Nights = exam.Reference.Totals is { } stated ? [NightComparison.OfTotals(SleepSummary.Of(stated), predicted)] : [];
            return;
        }

        var nothing = new Hypnogram(truth.EpochS, []);
        var call = predicted.Hypnogram ?? nothing;
        Dictionary<int, StageAlignment> alignments = [];

        // A detector that never names a stage has not staged the night, however well it finds wake.
        StageAlignment Aligned(int classes) =>
            alignments.TryGetValue(classes, out var made)
                ? made
                : alignments[classes] = new StageAlignment(truth, classes == 2 || Tells(call, classes) ? call : nothing, classes);
        foreach (int classes in exam.Rules.HasOtherClasses ? new[] { 2, 3, 4, 5 } : [2, 4])
        {
            bool isAsked = classes == 2 || Tells(truth, classes) || (classes < MostClasses && truth.Classes >= classes);
            byClasses[classes] = isAsked ? new EpochScore(Aligned(classes)) : null;
        }

        int own = Math.Min(4, truth.Classes ?? 2);
        int shared = Math.Min(own, call.Classes ?? 2) is var both && Tells(call, both) ? both : 2;
        Nights = NightComparison.Of(
            Aligned(own),
            Aligned(shared),
            new NightRules(exam.Reference.InBed, truth.Extent, exam.Clock, exam.Rules.Measures)
        );

        // Totals are of one night, so they say nothing of a reference that has several.
        IsOfTotals = predicted is { Hypnogram: null, Totals: not null } && Nights.Count == 1;
        Nights = IsOfTotals ? [NightComparison.OfTotals(Nights[0].Whole, predicted)] : Nights;
    }

    public IReadOnlyList<NightComparison> Nights { get; }

    public bool IsOfTotals { get; }

    public EpochScore? In(int classes) => byClasses[classes];

    // REM is in every scoring of three classes or more, so it does not show which this is.
    private static bool Tells(Hypnogram hypnogram, int classes) =>
        hypnogram.Spans.Any(span => span.Stage.Detail() >= classes && span.Stage != Stage.Rem);
}
