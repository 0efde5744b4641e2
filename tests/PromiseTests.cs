using System.CommandLine;
using System.Text.Json.Nodes;
using SleepBench.Cli;
using SleepBench.Cli.Terminal;
using SleepBench.Engine;
using SleepBench.Reports.Metrics;
using SleepBench.Scenarios.Files;

namespace SleepBench.Tests;

/// <summary>What users' programs rely on. A snapshot may gain lines; one that loses a line breaks them.</summary>
internal sealed class PromiseTests : WithScratch
{
    private static IEnumerable<string> Surface(Command command) =>
        command
            .Arguments.Select(argument => $"<{argument.Name}>")
            .Concat(command.Options.Select(option => option.Name).Order(StringComparer.Ordinal))
            .Prepend("")
            .Select(part => $"sleepbench {HelpExamples.PathOf(command)} {part}".TrimEnd())
            .Concat(command.Subcommands.OrderBy(inner => inner.Name, StringComparer.Ordinal).SelectMany(Surface));

    // Each key under its parent's, which shows a rename or a move without repeating every metric.
    private static IEnumerable<string> Keys(JsonNode? node, string parent = "") =>
        node switch
        {
            JsonObject map => map.SelectMany(entry =>
                entry.Key.Contains('.') ? Keys(entry.Value, "METRIC") : Keys(entry.Value, entry.Key).Prepend($"{parent}/{entry.Key}")
            ),
            JsonArray list => list.SelectMany(item => Keys(item, parent)),
            _ => [],
        };

    [Test]
    public Task CommandsAndFlags() =>
        Snapshot.Match(string.Join('\n', Surface(App.Commands(new Io(TextWriter.Null, TextWriter.Null, default)))));

    [Test]
    public Task ScenarioKeysDetectorsMetricsAndSuites() =>
        Snapshot.Match(
            string.Join(
                '\n',
                [
                    .. KeyReference.Rows(new ScenarioSettings()).Select(row => "key " + row[0]),
                    .. KeyReference.FaultRows().Select(row => "fault " + row[0]),
                    .. DetectorCatalog.All.Select(kind =>
                        $"detector {kind.Name}: {string.Join(' ', KeyReference.Rows(kind.Defaults).Select(row => row[0]))}"
                    ),
                    .. MetricCatalog.All.Select(metric => "metric " + metric.Name),
                    .. ShippedSuites.Scenarios.Select(name => "scenario " + name),
                ]
            )
        );

    [Test]
    [Category("Slow")]
    public Task JsonKeys()
    {
        string bed = Write(
            "suite/bed.yaml",
            "name: bed\nsubjects: 2\nduration: 20m\nsleeper: { schedule: in-bed, snoring: 1 }\nsensors: [piezo, imu]\nvia: serial\n"
                + "mitigation: {}\nedition: 1\nfaults: [{ type: noise, sensor: piezo, sd: 0.1 }]\ndetectors: [bed]\n"
                + "gates: [{ metric: heart_rate.mae, max: 5 }]"
        );
        string days = Write(
            "days.yaml",
            "name: days\nsubjects: 3\nduration: 1d\ndetectors: [hdcza]\ngates: [{ metric: events.ap, min: 0.01 }]"
        );
        Write(
            "suite/study.yaml",
            "name: study\nrecordings: [{ signals: '../days/{subject}/wrist.parquet', reference: '../days/{subject}/truth', group: "
                + "all }]\ndetectors: [hdcza]"
        );
        string[][] commands =
        [
            ["simulate", days, "--out", At("days")],
            ["simulate", bed, "--subject", "s001", "--out", At("bed")],
            ["detect", At("bed/s001"), "--detector", "bed", "--out", At("findings")],
            ["run", At("suite"), "--out", At("run")],
            ["compare", At("run"), At("run"), "--out", At("run")],
            ["mutate", days, "--operator", "submission", "--out", At("mutate")],
            ["sweep", days, "--vary", "sleeper.ahi=0,9", "--out", At("sweep")],
            ["features", At("days/s001"), "--set", "wrist", "--out", At("features")],
            ["forecast", At("days/s001/truth"), "--out", At("forecast")],
        ];
        Array.ForEach(commands, command => Tool.Run(command).Succeeded());
        var (epochs, events) = (At("days/s001/truth/epochs.csv"), At("days/s001/truth/submission.csv"));
        IEnumerable<(string Name, JsonNode Json)> outputs =
        [
            .. (
                (string[])
                    [
                        "days/s001/recording.json",
                        "findings/recording.json",
                        "findings/summary.json",
                        "run/results.json",
                        "run/compare.json",
                        "sweep/sweep.json",
                        "mutate/mutation.json",
                        "features/features.json",
                        "forecast/forecast.json",
                    ]
            ).Select(file => (file, JsonNode.Parse(File.ReadAllText(At(file)))!)),
            ("inspect", Tool.Run("inspect", At("days/s001/wrist.parquet"), "--json").Json),
            (
                "score stages",
                Tool.Run("score", "stages", "--reference", epochs, "--predicted", Write("a.csv", File.ReadAllText(epochs)), "--json").Json
            ),
            (
                "score events",
                Tool.Run("score", "events", "--reference", events, "--predicted", Write("b.csv", File.ReadAllText(events)), "--json").Json
            ),
            (
                "score values",
                Tool.Run("score", "values", Write("c.csv", "a,b\n1,2\n2,4\n3,3"), "--reference", "a", "--predicted", "b", "--json").Json
            ),
        ];
        return Snapshot.Match(
            string.Join(
                '\n',
                outputs.SelectMany(output =>
                    Keys(output.Json).Distinct().Order(StringComparer.Ordinal).Select(key => $"{output.Name} {key}")
                )
            )
        );
    }
}
