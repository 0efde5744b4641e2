using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports;

/// <summary>The very pairs that the metrics are taken over, a row for each, for users' own statistics.</summary>
internal sealed class PairedTables(FolderWriter folder, TableFormat format) : IDisposable
{
    private const int TimeDigits = 3;
    private static readonly string[] Keys = ["subject", "recording", "detector"];

    private readonly TidyTable epochs = new(
        folder,
        "paired-epochs",
        format,
        [.. Keys, "classes", "reference", "predicted"],
        ["start_s", "duration_s"]
    );
    private readonly TidyTable vitals = new(
        folder,
        "paired-vitals",
        format,
        [.. Keys, "vital"],
        ["start_s", "reference", "predicted", "error"]
    );
    private readonly TidyTable events = new(
        folder,
        "paired-events",
        format,
        [.. Keys, "kind", "outcome"],
        ["reference_start_s", "reference_duration_s", "predicted_start_s", "predicted_duration_s"]
    );

    public void Add(KeptNight night, KeptAnswer answer)
    {
        string[] keys = [night.Subject, night.Recording.Name, answer.Detector];
        AddEpochs([.. keys, "sleep_wake"], answer.Score.SleepWakeEpochs);
        AddEpochs([.. keys, "stages"], answer.Score.StageEpochs);
        if (answer.Score is { GaveBody: true, Body: { } body })
        {
            AddVitals(keys, body);
            AddEvents(keys, body);
        }
    }

    public void Dispose()
    {
        using (epochs)
        using (vitals)
        {
            events.Dispose();
        }
    }

    private static double? Seconds(double? timeS) => timeS is { } known ? Math.Round(known, TimeDigits) : null;

    private void AddEpochs(string[] keys, EpochScore? score)
    {
        foreach (var run in score?.Runs.Where(run => run.Reference != Stage.Unscored) ?? [])
        {
            string?[] texts = [.. keys, Words.Of(run.Reference), run.IsCompared ? Words.Of(run.Predicted) : null];
            for (long epoch = 0; epoch < run.Epochs; epoch++)
            {
                epochs.Add(texts, [Seconds(run.Time.StartS + (epoch * score!.EpochS)), score.EpochS]);
            }
        }
    }

    private void AddVitals(string[] keys, BodyScore body)
    {
        foreach (var vital in Vital.All)
        {
            string[] texts = [.. keys, vital.Name];
            foreach (var row in body.Vitals[vital].Rows(TimeSet.All))
            {
                vitals.Add(texts, [Seconds(row.TimeS - (VitalsRow.LengthS / 2)), row.Reference, row.Predicted, row.Error]);
            }
        }
    }

    private void AddEvents(string[] keys, BodyScore body)
    {
        foreach (var kind in EventKind.All.Where(kind => body.Events.GetValueOrDefault(kind)?.IsReported == true))
        {
            foreach (var pair in body.Events[kind].Pairs(TimeSet.All))
            {
                var (truth, claim) = (pair.Reference, pair.Claim?.Time);
                string outcome =
                    pair.IsMatched ? "hit"
                    : claim is null ? "missed"
                    : "false";
                events.Add(
                    [.. keys, kind.Name, outcome],
                    [Seconds(truth?.StartS), Seconds(truth?.DurationS), Seconds(claim?.StartS), Seconds(claim?.DurationS)]
                );
            }
        }
    }
}
