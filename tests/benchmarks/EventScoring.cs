using BenchmarkDotNet.Attributes;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Reports.Scoring;

namespace SleepBench.Benchmarks;

/// <summary>Scores 40,850 real predictions against Kaggle's labels, without the reading. It needs SLEEPBENCH_DATA.</summary>
public class EventScoring
{
    private EventTable truth = null!,
        predicted = null!;

    [GlobalSetup]
    public void Read()
    {
        string data = Environment.GetEnvironmentVariable("SLEEPBENCH_DATA")
            ?? throw new InvalidOperationException("Set SLEEPBENCH_DATA to the data folder.");
        truth = EventTable.Read(Path.Combine(data, "kaggle/train_events.csv"), new ReadOptions(), withScores: false);
        predicted = EventTable.Read(Path.Combine(data, "kaggle/predictions.csv.gz"), new ReadOptions(), withScores: true);
    }

    [Benchmark]
    public double KaggleSubmission() => EventAgreement.Of(truth, predicted, StepNumbers.KaggleTolerances, _ => { }).AveragePrecision;
}
