using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Tables;

namespace SleepBench.Recordings.Formats;

/// <summary>Writes the tables of a findings folder, one recording after another.</summary>
internal sealed class FindingsWriter(FolderWriter folder) : IDisposable
{
    public const string EpochsFile = "epochs.csv";
    public const string SubmissionFile = "submission.csv";
    public const string InBedFile = "in-bed.csv";
    public const string FaultsFile = "faults.csv";

    private readonly TableWriter epochs = new(folder.Create(EpochsFile), "recording", "start_s", "duration_s", "stage", "flag");
    private readonly TableWriter submission = new(folder.Create(SubmissionFile), "row_id", "series_id", "step", "event", "score");
    private long submissionRows;

    public void Add(RecordingInfo recording, Findings findings)
    {
        folder.Describe(recording, findings.Notes);
        if (findings.Hypnogram is { } hypnogram)
        {
            WriteEpochs(recording.Name, hypnogram, findings.Flags);
        }

        foreach (var edge in findings.SleepEvents ?? [])
        {
            submission.Number(submissionRows++).Text(recording.Name).Number(recording.Steps.StepAt(edge.TimeS))
                .Text(Words.Of(edge.Type)).Number(edge.Score).EndRow();
        }
    }

    /// <summary>Adds the one recording of a truth folder, with the tables that only truth has.</summary>
    public void AddTruth(RecordingInfo recording, Findings truth, IEnumerable<InjectedFault> faults)
    {
        Add(recording, truth);
        using var inBed = new TableWriter(folder.Create(InBedFile), "recording", "start_s", "duration_s");
        foreach (var night in truth.InBed)
        {
            inBed.Text(recording.Name).Number(night.StartS).Number(night.DurationS).EndRow();
        }

        using var log = new TableWriter(folder.Create(FaultsFile), "recording", "type", "sensor", "start_s", "duration_s");
        foreach (var fault in faults)
        {
            log.Text(recording.Name).Text(fault.Type).Text(fault.Sensor).Number(fault.Interval.StartS).Number(fault.Interval.DurationS).EndRow();
        }
    }

    public void Dispose()
    {
        epochs.Dispose();
        submission.Dispose();
    }

    private void WriteEpochs(string recording, Hypnogram hypnogram, IReadOnlyList<FlaggedSpan> flags)
    {
        int next = 0;
        foreach (var span in hypnogram.Spans)
        {
            string stage = Words.Of(span.Stage);
            for (double startS = span.StartS; startS < span.EndS - Hypnogram.ToleranceS; startS += hypnogram.EpochS)
            {
                double durationS = Math.Min(hypnogram.EpochS, span.EndS - startS), middleS = startS + (durationS / 2);
                while (next < flags.Count && flags[next].Interval.EndS <= middleS)
                {
                    next++;
                }

                string flag = next < flags.Count && flags[next].Interval.StartS <= middleS ? Words.Of(flags[next].Flag) : "";
                epochs.Text(recording).Number(startS).Number(durationS).Text(stage).Text(flag).EndRow();
            }
        }
    }
}
