using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Html;

/// <summary>A detector's confusion matrices. Each cell knows who fills it, so that it can lead to their nights.</summary>
internal static class HeatMaps
{
    private const int MaxPeopleOfACell = 100;

    public static List<object> Of(DetectorResult detector, NightLinks links)
    {
        var people = detector.Scores.GroupBy(score => links.RowOf(score.Subject)).Where(own => own.Key is not null).ToList();
        IEnumerable<object> OfEpochs(ConfusionMatrix? pooled, string title, Func<RecordingScore, ConfusionMatrix?> read)
        {
            if (pooled is null)
            {
                yield break;
            }

            Cells CellsOf(ConfusionMatrix matrix) => (reference, predicted) => matrix[pooled.Labels[reference], pooled.Labels[predicted]];
            yield return Map(
                title,
                [.. pooled.Labels.Select(label => Words.Of(label))],
                CellsOf(pooled),
                people.ConvertAll(own =>
                    (own.Key!.Value, CellsOf(ConfusionMatrix.Sum(pooled.Labels.Count, own.Select(read).OfType<ConfusionMatrix>())))
                ),
                Invariant(
                    $"{Words.Count(pooled.Epochs, "epoch")} compared, {pooled.ExcludedEpochs:N0} excluded as unscored on either side."
                ),
                "Epochs"
            );
        }

        IEnumerable<object> OfPostures()
        {
            static Cells Minutes(double[][] seconds) => (reference, predicted) => seconds[reference][predicted] / 60;
            if (detector.Bed?.PostureSeconds is { } seconds && seconds.Any(row => row[..^1].Sum() > 0))
            {
                yield return Map(
                    "postures",
                    [.. Enum.GetValues<Posture>().Select(posture => Words.Of(posture))],
                    Minutes(seconds),
                    people.ConvertAll(own =>
                        (own.Key!.Value, Minutes(PostureMetrics.Matrix([.. own.Where(one => one.Body is not null)]).Seconds))
                    ),
                    Invariant($"Minutes. The detector gave no posture for {seconds.Sum(row => row[^1]) / 60:N0} more."),
                    "Minutes"
                );
            }
        }

        return
        [
            .. OfEpochs(detector.SleepWake, "sleep and wake", score => score.SleepWake),
            .. OfEpochs(detector.Stages, "four stages", score => score.Stages),
            .. OfPostures(),
        ];
    }

    private static object Map(
        string title,
        List<string> labels,
        Cells count,
        List<(int Row, Cells Count)> people,
        string caption,
        string unit
    )
    {
        object Cell(int reference, int predicted)
        {
            double total = labels.Select((_, column) => count(reference, column)).Sum();
            double? share = total > 0 ? count(reference, predicted) / total : null;
            var most = people
                .Select(person => (person.Row, Count: person.Count(reference, predicted)))
                .Where(person => person.Count > 0)
                .OrderByDescending(person => person.Count)
                .Take(MaxPeopleOfACell);
            return new
            {
                Share = share is null ? "none" : Invariant($"{share * 100:F1}%"),
                Count = Invariant($"{count(reference, predicted):N0}"),
                Colour = Invariant($"rgb({(reference == predicted ? "0 114 178" : "213 94 0")} / {0.62 * (share ?? 0):F2})"),
                Words = $"{unit} of {labels[reference]} called {labels[predicted]}",
                People = string.Join(' ', most.Select(person => Invariant($"{person.Row}:{person.Count:0.#}"))),
            };
        }

        return new
        {
            Title = title,
            Labels = labels,
            Rows = labels
                .Select((label, reference) => new { Label = label, Cells = labels.Select((_, column) => Cell(reference, column)).ToList() })
                .ToList(),
            Caption = caption,
        };
    }

    private delegate double Cells(int reference, int predicted);
}
