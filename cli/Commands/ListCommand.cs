using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Engine;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Metrics;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Mutation;
using SleepBench.Scenarios.Settings;
using SleepBench.Simulator.Faults;

namespace SleepBench.Cli.Commands;

internal static class ListCommand
{
    public static Command Create(Io io)
    {
        var topic = new Argument<string?>("TOPIC")
        {
            Description =
                "suites, detectors, sensors, metrics, operators, faults or keys; or a detector's or fault's name, for its options. "
                + "By default suites and detectors.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var command = new Command("list", "List the shipped suites, detectors, sensors, metrics, faults and scenario keys.") { topic };
        command.SetAction(parsed =>
        {
            string? named = parsed.GetValue(topic)?.ToLowerInvariant();
            io.Table(Rows(named ?? "suites"));
            if (named is null)
            {
                io.Line();
                io.Table(Rows("detectors"));
                io.Line();
                io.Line("Also: sleepbench list sensors | metrics | operators | faults | keys | DETECTOR | FAULT");
            }
        });
        return command;
    }

    private static List<string[]> Rows(string topic) =>
        topic switch
        {
            "suites" =>
            [
                ["suite/scenario", "tags", "description"],
                .. ShippedSuites
                    .Scenarios.Select(name => Scenario.LoadOne(name))
                    .Select(one => new[] { one.Target, string.Join(' ', one.Settings.Tags), one.Settings.Description }),
            ],
            "detectors" =>
            [
                ["detector", "description"],
                .. DetectorCatalog.All.Select(kind => new[] { kind.Name, kind.Description }),
            ],
            "sensors" =>
            [
                ["sensor", "site", "rate_hz", "channels"],
                .. SensorKind.All.Select(kind =>
                    new[]
                    {
                        kind.Name,
                        Words.Of(kind.Site),
                        Invariant($"{kind.RateHz}"),
                        string.Join(
                            ", ",
                            kind.Channels.GroupBy(
                                    one => new Channel(kind.Name, one.Name, kind.RateHz, one.Unit).UnitInWords(),
                                    one => one.Name
                                )
                                .Select(same => $"{string.Join(' ', same)} ({same.Key})")
                        ),
                    }
                ),
            ],
            "metrics" =>
            [
                ["metric", "unit", "better", "tolerance", "meaning"],
                .. MetricCatalog.All.Select(metric =>
                    new[] { metric.Name, metric.Unit, Words.Of(metric.Better), Invariant($"{metric.Tolerance}"), metric.Title }
                ),
            ],
            "operators" =>
            [
                ["operator", "strengths", "the mildest that matters"],
                .. Operator.All.Select(bug =>
                    new[]
                    {
                        bug.Name,
                        $"{string.Join(", ", bug.Damage.Ladder.Strengths.Select(one => Invariant($"{one}")))} {bug.Damage.Ladder.Unit}",
                        bug.Describe(bug.Amount(bug.Matters)),
                    }
                ),
            ],
            "faults" =>
            [
                ["fault", "keys"],
                .. Fault.Types.Values.Select(fault =>
                    new[] { fault.Type, string.Join(", ", SettingKey.Of(fault.GetType()).Select(key => key.Name)) }
                ),
            ],
            "keys" => Options(new ScenarioSettings()),
            _ => Options(
                (object?)DetectorCatalog.Find(topic)?.Defaults
                    ?? Fault.Types.GetValueOrDefault(topic)
                    ?? throw new InputException(
                        Words.Unknown(
                            "topic",
                            topic,
                            [
                                "suites",
                                "detectors",
                                "sensors",
                                "metrics",
                                "operators",
                                "faults",
                                "keys",
                                .. DetectorCatalog.All.Select(kind => kind.Name),
                                .. Fault.Types.Keys,
                            ]
                        )
                    )
            ),
        };

    private static List<string[]> Options(object defaults) => [KeyReference.Columns, .. KeyReference.Rows(defaults)];
}
