using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace SleepBench.Cli.Terminal;

/// <summary>The usual help, followed by examples of the command.</summary>
internal sealed class HelpExamples(HelpAction usual) : SynchronousCommandLineAction
{
    /// <summary>A test runs them in this order.</summary>
    public static IReadOnlyList<string> All { get; } =
    [
        "run smoke",
        "show sleepbench-out --scenario one-night --subject s001",
        "show sleepbench-out --serve",
        "clip sleepbench-out --scenario one-night --subject s001 --from 2h --to 2h30m --out clip",
        "new bedroom",
        "new trial --from exports",
        "list metrics",
        "list hdcza",
        "validate bedroom.yaml",
        "run bedroom.yaml --seed 7 --out v1",
        "run bedroom.yaml --seed 7 --out v2 --baseline v1 --history builds.db --label v2",
        "run release --tag wrist --detector 'python3 detect.py {input:csv} {output}'",
        "compare v1 v2 --tolerance sleep_wake.kappa=0.01",
        "history builds.db",
        "dossier v2 --device 'Bed sensor' --firmware 2.4.1",
        "mutate bedroom.yaml",
        "mutate smoke --operator epochs.late",
        "run smoke/one-night --seeds 1..3",
        "run smoke --shard 1/2 --out parts",
        "run smoke --shard 2/2 --out parts",
        "merge parts",
        "sweep bedroom.yaml --vary faults.noise.sd=0..0.05:3",
        "worker --cluster 127.0.0.1:6379 --jobs 4",
        "certificates tls --redis 10.0.0.1 --worker 10.0.0.2 --worker 10.0.0.3 --caller ci",
        "certificates tls --worker 10.0.0.4",
        "worker --cluster 10.0.0.1:6379 --tls tls/worker-10.0.0.2 --listen 10.0.0.2 --port 30000",
        "simulate smoke/one-night --subject s001 --format csv --out nights",
        "inspect nights/s001/wrist.csv",
        "show nights/s001 --from 1h --to 1:30:00",
        "detect nights/s001 --detector hdcza --out wrist-findings",
        "detect piezo.csv --detector bed --out findings",
        "detect piezo.csv --detector bed --store nights.db --person ann",
        "store sensor nights.db",
        "store people nights.db --person ann --age 43 --sex female",
        "store norms nights.db",
        "night findings",
        "features nights/s001 --set wrist --out features",
        "forecast wrist-findings",
        "score stages --reference psg.csv --predicted device.csv",
        "score events --reference train_events.csv --predicted submission.csv",
        "score values pulse.csv --reference ecg --predicted device",
        "score screening ahi.csv --reference psg --predicted device --prevalence 0.3",
        "plan pilot.yaml --metric odi3.mae --max 8",
        "train wrist --signals train_series.parquet --reference train_events.csv",
        "train posture calibration/ --reference postures.csv --out posture-model.json",
        "realism my-scenario.yaml --hypnogram psg/*.csv",
        "hil emulate hil/clean-link --port /dev/ttyUSB0",
        "hil check /dev/ttyUSB0",
        "hil capture /dev/ttyUSB0 --live --duration 8h",
        "hil reprocess capture --from 2h",
        "completion bash",
    ];

    public override bool ClearsParseErrors => true;

    /// <summary>As it is typed after <c>sleepbench</c>; empty for the root.</summary>
    public static string PathOf(Command command) =>
        command.Parents.FirstOrDefault() is Command parent ? $"{PathOf(parent)} {command.Name}".TrimStart() : "";

    public override int Invoke(ParseResult parseResult)
    {
        int code = usual.Invoke(parseResult);
        string path = PathOf(parseResult.CommandResult.Command);
        var shown = (
            path.Length == 0 ? All.Take(3) : All.Where(line => line.StartsWith(path + " ", StringComparison.Ordinal)).Take(4)
        ).ToList();
        var output = parseResult.InvocationConfiguration.Output;
        foreach (string line in shown.Select(line => "  sleepbench " + line).Prepend("Examples:").Where(_ => shown.Count > 0))
        {
            output.WriteLine(line);
        }

        return code;
    }
}
