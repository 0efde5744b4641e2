using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports;
using SleepBench.Reports.Comparing;
using SleepBench.Reports.Planning;
using SleepBench.Scenarios;

namespace SleepBench.Cli.Commands;

internal static class PlanCommand
{
    private const double UsualPower = 0.8;

    public static Command Create(Io io)
    {
        var pilot = new Argument<string>("RUN|FILE")
        {
            Description = "The pilot: a run's folder or its results.json, or a scenario, which is then run.",
        };
        var metric = Flags.Text("--metric", "NAME", "The metric to plan for. Without it, each of the pilot's gates on a bound.");
        var min = Flags.Value<double>("--min", "X", "The least that its lower bound may be.", -1e9, 1e9);
        var max = Flags.Value<double>("--max", "X", "The most that its upper bound may be.", -1e9, 1e9);
        var power = Flags.Value<double>("--power", "P", "The chance that the study passes; by default 0.8.", 0.5, 0.99);
        var json = Flags.Json();
        var command = new Command("plan", "Say how many people a study needs for a gate on a bound to pass.")
        {
            pilot,
            metric,
            min,
            max,
            power,
            json,
        };
        command.SetAction(parsed =>
        {
            Flags.Together(parsed, (min, metric), (max, metric));
            var asked = parsed.GetValue(metric) is { } name ? GatesOf(name, parsed.GetValue(min), parsed.GetValue(max)) : null;
            var run = asked is [] ? throw new InputException("--metric needs --min or --max") : Read(parsed.GetValue(pilot)!, io);
            var plans = run
                .Scenarios.SelectMany(scenario =>
                    from detector in scenario.Detectors
                    from gate in asked ?? GatesIn(scenario, detector)
                    select (scenario, Plan: StudyPlan.Of(detector, gate, parsed.GetValue(power) ?? UsualPower, io.Cancellation))
                )
                .ToList();
            if (plans.Count == 0)
            {
                throw new InputException("the pilot has no gate on a bound of all its people; give --metric with --min or --max");
            }

            if (parsed.GetValue(json))
            {
                var rows = plans.Select(one => new { Scenario = one.scenario.Name, one.scenario.Evidence, one.Plan });
                io.Out.Write(Json.Text(new { Plans = rows }));
                return;
            }

            plans.ForEach(one => Print(io, one.scenario, one.Plan));
        });
        return command;
    }

    private static StoredRun Read(string pilot, Io io)
    {
        bool isARun = File.Exists(StoredRun.FileOf(pilot)) && StoredRun.FileOf(pilot).EndsWith(".json", StringComparison.OrdinalIgnoreCase);
        RunResult Run(Action<RunProgress> progress) =>
            ScenarioRunner.Run(Scenario.Load(pilot), new() { Progress = progress }, io.Cancellation);
        return StoredRun.Parse(isARun ? StoredRun.TextOf(pilot) : StoredRun.TextOf(ProgressDisplay.While(io, Run)), pilot);
    }

    private static List<BoundGate> GatesOf(string name, double? min, double? max)
    {
        var metric = Flags.Metric(name);
        return
        [
            .. new[] { (Limit: min, IsMin: true), (Limit: max, IsMin: false) }
                .Where(end => end.Limit is not null)
                .Select(end =>
                    end.Limit >= metric.Lowest && end.Limit <= metric.Highest
                        ? new BoundGate(metric, end.Limit.Value, end.IsMin)
                        : throw new InputException(
                            Invariant($"found the limit {end.Limit}, but {metric.Name} runs from {metric.Lowest} to {metric.Highest}")
                        )
                ),
        ];
    }

    private static IEnumerable<BoundGate> GatesIn(StoredScenario scenario, StoredDetector detector) =>
        scenario
            .Gates.Where(gate => gate.Detector == detector.Name && gate.Scope is null)
            .SelectMany(gate =>
                gate.On switch
                {
                    GateStatistic.LowerBound => GatesOf(gate.Metric, gate.Min, null),
                    GateStatistic.UpperBound => GatesOf(gate.Metric, null, gate.Max),
                    _ => [],
                }
            );

    private static void Print(Io io, StoredScenario scenario, StudyPlan plan)
    {
        io.Line($"{scenario.Name}, {plan.Detector}: {plan.Metric}, {plan.Gate}");
        io.Line(Invariant($"  The pilot gave {plan.PilotValue:0.###} on {plan.PilotPeople} people ({Words.Of(scenario.Evidence)})."));
        if (plan is not { People: { } people, SimulatedPower: { } check })
        {
            io.Line(Invariant($"  No study of up to {StudyPlan.MostPeople:N0} people would pass: that is past the limit, or too near."));
            return;
        }

        io.Line(Invariant($"  For a power of {plan.Power:0.##} it needs {people} people like those."));
        io.Line(
            Invariant($"  Of {plan.Studies} simulated studies of that size, {100 * check.Value:0}% passed ")
                + Invariant($"({100 * check.Lower:0} to {100 * check.Upper:0}%).")
        );
        io.Line(
            plan.CautiousPeople is { } cautious
                ? Invariant($"  If the pilot was lucky, as one in five is, it needs {cautious}.")
                : "  If the pilot was lucky, as one in five is, no study would pass. Run a larger pilot."
        );
    }
}
