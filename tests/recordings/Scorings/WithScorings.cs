using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Recordings.Scorings;

/// <summary>A fixture that reads a file as a reference.</summary>
internal abstract class WithScorings : WithPsgFiles
{
    protected static string Epochs(Findings night) =>
        string.Join(
            ' ',
            night.Hypnogram!.Spans.SelectMany(span => Enumerable.Repeat(span.Stage, (int)Math.Round(span.Interval.DurationS / 30)))
        );

    protected static string[] Events(Findings night) =>
        [.. night.Body!.Events!.Select(one => Invariant($"{one.Type} {one.Kind} {one.Time.StartS:0.###}+{one.Time.DurationS:0.###}"))];

    protected (Findings Night, string? Start) Read(string path, ReadOptions? options = null)
    {
        var files = new FindingsFiles(path, options ?? Options, isReference: true);
        var anchor = files.AnchorOf(files.Names[0]);
        return (files.For(files.Names[0], anchor, StepNumbers.FromZero), anchor.Clock?.Format(0));
    }

    protected ReadOptions Labelled(string labels) => Options with { Labels = StageLabels.ParseList(labels) };
}
