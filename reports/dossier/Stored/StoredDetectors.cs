using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Dossier;

/// <summary>Pooled epochs, with the reference in rows.</summary>
internal sealed record StoredMatrix(IReadOnlyList<string> Labels, IReadOnlyList<double?[]> Counts);

/// <summary>One night of one detector.</summary>
/// <param name="Subject">The person's name.</param>
/// <param name="Recording">What it is part of.</param>
/// <param name="Number">Its place in the recording, from 1.</param>
/// <param name="Sides">Both sides' measures.</param>
internal sealed record NightOfAPerson(string Subject, Node Recording, int Number, NightComparison Sides);

/// <summary>What both the dossier and the tables read from a detector's results.</summary>
internal static class StoredDetectors
{
    public static IReadOnlyList<SleepMeasure> Measures { get; } =
    [.. SleepMeasure.All.Concat(SleepMeasure.OfTiming).DistinctBy(measure => measure.Name)];

    public static List<NightOfAPerson> Nights(Node detector) =>
        [
            .. from subject in detector["subjects"].Items
            from recording in subject["recordings"].Items
            from night in recording["nights"].Items.Index()
            let reference = night.Item["reference"].As<SleepSummary>()
            let sides = new NightComparison(reference, night.Item["predicted"].As<SleepSummary>(), reference, 0, 0)
            select new NightOfAPerson(subject.Name, recording, night.Index + 1, sides),
        ];

    /// <summary>One for each number of stages that was compared, the coarsest first.</summary>
    public static IEnumerable<StoredMatrix> Matrices(Node detector) =>
        new[]
        {
            Matrix(detector["sleep_wake"], "confusion"),
            Matrix(detector["stages"], "confusion"),
            Matrix(detector["analysis"], "counts"),
        }
            .Where(matrix => matrix.Labels.Count > 0)
            .DistinctBy(matrix => matrix.Labels.Count)
            .OrderBy(matrix => matrix.Labels.Count);

    private static StoredMatrix Matrix(Node holder, string key) =>
        new(
            [.. holder["labels"].Items.Select(label => label.Text)],
            [.. holder[key].Items.Select(row => row.Items.Select(cell => cell.Number).ToArray())]
        );
}
