using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Comparing;
using SleepBench.Reports.History;

namespace SleepBench.Cli.Commands;

/// <summary>The options of a comparison, and how it is told.</summary>
internal sealed class CompareFlags
{
    private readonly Option<string[]> metrics = new("--metric")
    {
        HelpName = "NAME",
        Description = "A metric to compare; may be repeated. By default all that the baseline measured.",
    };
    private readonly Option<string[]> tolerances = new("--tolerance")
    {
        HelpName = "METRIC=SIZE",
        Description = "The least change of a metric that matters; may be repeated.",
    };

    public CompareFlags(Command command) => Array.ForEach<Option>([metrics, tolerances], command.Add);

    public static void Print(Io io, Comparison comparison, string folder)
    {
        comparison.Warnings.ToList().ForEach(io.Warn);
        ComparisonFiles.Tables(comparison).ToList().ForEach(table => ScoreText.Table(io, table));
        io.Line(
            $"{ComparisonFiles.Headline(comparison)} ({Words.Of(comparison.Evidence)}). Summary: "
                + $"{Path.GetFullPath(Path.Combine(folder, ComparisonFiles.Markdown))}"
        );
    }

    public CompareOptions From(ParseResult parsed) =>
        new()
        {
            Metrics = [.. (parsed.GetValue(metrics) ?? []).Select(Flags.Metric)],
            Tolerances = (parsed.GetValue(tolerances) ?? [])
                .Select(text =>
                    text.Split('=', 2, StringSplitOptions.TrimEntries) is [var name, var size]
                    && Numbers.TryParsePlain(size, out double value)
                    && value >= 0
                        ? (Flags.Metric(name).Name, Size: value)
                        : throw new InputException(
                            $"--tolerance: found {Words.Quote(text)}, expected METRIC=SIZE, such as stages.kappa=0.03"
                        )
                )
                .GroupBy(one => one.Name)
                .ToDictionary(same => same.Key, same => same.Last().Size),
        };
}

internal static class CompareCommand
{
    public static Command Create(Io io)
    {
        var baseline = new Argument<string>("BASELINE")
        {
            Description = "The earlier run: its folder or results.json, or with --history its label.",
        };
        var candidate = new Argument<string>("CANDIDATE") { Description = "The new run, likewise." };
        var history = Flags.Text("--history", "FILE", "Take both runs from this history.");
        var (output, json) = (Flags.Out(), Flags.Json());
        var command = new Command("compare", "Say whether a run is better than another, the same or worse, subject by subject.")
        {
            baseline,
            candidate,
            history,
            output,
            json,
        };
        var flags = new CompareFlags(command);
        command.SetAction(parsed =>
        {
            var builds = parsed.GetValue(history) is { } path ? HistoryStore.Read(path) : null;
            StoredRun Read(string name) =>
                builds is null
                    ? StoredRun.Read(name)
                    : builds.Find(build => build.Label == name).Run
                        ?? throw new InputException(Words.Unknown("label", name, builds.Select(build => build.Label)));
            var comparison = Comparison.Of(Read(parsed.GetValue(baseline)!), Read(parsed.GetValue(candidate)!), flags.From(parsed));
            ComparisonFiles.Write(parsed.GetValue(output)!, comparison);
            if (parsed.GetValue(json))
            {
                io.Out.Write(Json.Text(comparison));
            }
            else
            {
                CompareFlags.Print(io, comparison, parsed.GetValue(output)!);
            }

            return ExitCodes.Of(comparison.AsAGate());
        });
        return command;
    }
}
