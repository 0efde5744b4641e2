using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios;

namespace SleepBench.Cli.Commands;

internal static class ForecastCommand
{
    public static Command Create(Io io)
    {
        var input = new Argument<string>("INPUT") { Description = "A detector's findings folder, or its table of epochs." };
        var reference = Flags.Text("--reference", "FILE", "The truth, to score the forecasts against as well.");
        var chronos = Flags.Text("--chronos", "FILE", "Chronos-Bolt as an ONNX file, to run beside the baselines.");
        var (output, json) = (Flags.Out(), Flags.Json());
        var command = new Command(
            "forecast",
            "From a detector's last 120 epochs, forecast sleep over the next 60, and score the skill over persistence."
        )
        {
            input,
            reference,
            chronos,
            output,
            json,
        };
        var reading = new ReadFlags(command, times: true, stages: true);
        command.SetAction(parsed =>
        {
            string folder = parsed.GetValue(output)!;
            var found = new ForecastRun(
                parsed.GetValue(input)!,
                parsed.GetValue(reference),
                parsed.GetValue(chronos),
                reading.From(parsed, io)
            ).Write(folder);
            if (parsed.GetValue(json))
            {
                io.Out.Write(Json.Text(found));
                return;
            }

            io.Table([
                ["method", "against", "epochs", "accuracy", "within 10-90%", "pinball loss", "skill", "skill, first 10", "skill, last 10"],
                .. found.Results.Select(one =>
                    (string[])
                        [
                            one.Method,
                            one.Against,
                            Invariant($"{one.Score.Epochs}"),
                            .. new[]
                            {
                                one.Score.Accuracy,
                                one.Score.IntervalCoverage,
                                one.Score.PinballLoss,
                                one.Score.Skill,
                                one.SkillByLead[0],
                                one.SkillByLead[^1],
                            }.Select(value => Io.Number(value, 3)),
                        ]
                ),
            ]);
            io.Line(
                "Skill is 1 if perfect, and 0 or less if no better than "
                    + $"persistence.{(found.Evidence is { } evidence ? $" Evidence: {Words.Of(evidence)}." : "")}"
            );
            io.Line($"Wrote {Words.Count(found.Forecasts, "forecast")} to {Path.GetFullPath(Path.Combine(folder, ForecastRun.Table))}");
        });
        return command;
    }
}
