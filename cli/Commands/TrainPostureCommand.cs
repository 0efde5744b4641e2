using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios;

namespace SleepBench.Cli.Commands;

internal static class TrainPostureCommand
{
    public static Command Create(Io io)
    {
        var input = new Argument<string>("INPUT")
        {
            Description = "A calibration recording with the pillow accelerometer: a file, or a folder of signals.",
        };
        var labels = Flags.Text(
            "--reference",
            "FILE",
            "Its postures: start_s, duration_s, posture and, if known, curl (log or fetal).",
            required: true
        );
        var output = Flags.Text("--out", "FILE", "The model to write.");
        output.DefaultValueFactory = _ => "posture-model.json";
        var command = new Command(
            "posture",
            "Learn the postures of one sensor as it is mounted, for the bed detector's posture_model option."
        )
        {
            input,
            labels,
            output,
        };
        var reading = new ReadFlags(command, times: false, stages: false);
        command.SetAction(parsed =>
        {
            string model = parsed.GetValue(output)!;
            var counts = PostureTraining.Write(parsed.GetValue(input)!, parsed.GetValue(labels)!, model, reading.From(parsed, io));
            io.Table([
                ["pose", "windows of 5 s"],
                .. counts.Select(pose =>
                    new[] { Words.Of(pose.Key.Posture) + (pose.Key.IsFetal ? ", fetal" : ""), Invariant($"{pose.Value}") }
                ),
            ]);
            io.Line($"Wrote {Path.GetFullPath(model)}");
        });
        return command;
    }
}
