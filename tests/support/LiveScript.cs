namespace SleepBench.Tests.Support;

/// <summary>Python programs that speak the live protocol, written from its description alone.</summary>
internal static class LiveScript
{
    // One that a version manager stands in for takes ten times as long to start.
    public static string Python => File.Exists("/usr/bin/python3") ? "/usr/bin/python3" : Need.Program("python3");

    /// <summary>Calls each epoch asleep, 60 s after it ends. The lines given are run in each step, before it answers.</summary>
    public static string Late(string eachStep = "pass", string atTheEnd = "pass") =>
        $$"""
            import json, os, struct, sys, time
            feed, kept = sys.stdin.buffer, []
            head = json.loads(feed.readline())
            for line in feed:
                step = json.loads(line)
                t, data, rows = step["time_s"], feed.read(4 * sum(step["counts"])), []
                if t % 30 == 0 and t >= 90:
                    rows.append({"table": "epochs", "start_s": t - 90, "duration_s": 30, "stage": "sleep"})
                {{eachStep}}
                print(json.dumps(rows), flush=True)
            {{atTheEnd}}
            """;

    public static string Scenario(string gates, string keys = "", string more = "duration: 1h") =>
        $$"""
            name: s
            start: 2026-03-02T23:00:00+01:00
            {{more}}
            detectors: [{ name: mine, command: [{{Python}}, -S, live.py], live: true{{keys}} }]
            gates: [{{gates}}]
            """;
}
