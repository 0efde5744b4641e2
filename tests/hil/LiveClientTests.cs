using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;

namespace SleepBench.Tests.Hil;

/// <summary>The shipped C header and Python module, each in a program that says what it was given.</summary>
[Category("Slow")]
internal sealed class LiveClientTests : WithScratch
{
    private const string Channel = """{"sensor": "piezo", "name": "left", "unit": "", "rate_hz": 2}""";
    private const string Greeting = $$"""{"channels": [{{Channel}}]}""" + "\n";

    private const string EchoInC = """
        #define SB_MAX_CHANNELS 2
        #define SB_MAX_SAMPLES 4
        #include "sleepbench_live.h"
        static sb_live live;
        int main(void) {
          sb_open(&live);
          while (sb_step(&live))
            for (const sb_channel *one = live.channels; one < live.channels + live.channel_count; one++)
              for (size_t i = 0; i < one->count; i++) {
                sb_row(&live, one->name);
                sb_number("at", live.time_s);
                sb_number("hz", one->rate_hz);
                sb_number("is", one->samples[i]);
              }
          sb_row(&live, "end");
          sb_text("start", live.start);
          sb_close(&live);
        }
        """;

    private const string EchoInPython = """
        from sleepbench_live import Live
        with Live() as live:
            for step in live:
                print("no answer")
                for one, samples in zip(live.channels, step.samples):
                    for sample in samples:
                        live.row(one.name, **{"at": step.time_s, "hz": one.rate_hz, "is": sample})
            live.row("end", start=live.start)
        """;

    private static byte[] Step(string line, params float[] samples) =>
        [.. Encoding.UTF8.GetBytes(line + "\n"), .. MemoryMarshal.AsBytes(samples.AsSpan())];

    private Func<byte[], Outcome> Echo(string language)
    {
        string[] words = language == "c" ? [At("echo")] : [Need.Program("python3"), "-B", Write("echo.py", EchoInPython)];
        if (language == "c")
        {
            string[] flags = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-I", FirmwareTests.Example("")];
            Tool.Wait(new ProcessStartInfo(Need.Program("cc"), [.. flags, "-o", At("echo"), Write("echo.c", EchoInC)])).Succeeded();
        }

        return input =>
            Tool.Wait(
                new ProcessStartInfo("sh", ["-c", "exec \"$@\" <\"$0\"", Write("input", input), .. words])
                {
                    Environment = { ["PYTHONPATH"] = FirmwareTests.Example("") },
                }
            );
    }

    // The first sample's bytes begin with a space and a line feed.
    [Test]
    public void EverySampleAndName_ComesThrough_AndEachStepGetsOneLine([Values("c", "python")] string language)
    {
        const string first = """
            {"new": {"a": [1, "]}"]}, "start": "22:30\u002B01", "side": null, "channels": [{"rate_hz": 2.5E-01, "unit": null,
             "name": "\u00B5\"\\\u20AC\uD83D\uDE00", "sensor": "a"}, {"sensor": "b", "name": "é", "unit": "g", "rate_hz": 500, "new": -1}]}
            """;
        var run = Echo(language)([
            .. Step(first.ReplaceLineEndings("")),
            .. Step("""{"time_s": 0.5, "counts": [1, 2]}""", BitConverter.UInt32BitsToSingle(0x4B000A20), -0.25f, float.NaN),
            .. Step("""{"time_s": 1, "counts": [0, 0]}"""),
            .. Step("""{"counts":[0,1],"time_s":1.5}""", 7),
        ]);
        var expected = JsonNode.Parse(
            """
            [[{"table": "µ\"\\€😀", "at": 0.5, "hz": 0.25, "is": 8391200}, {"table": "é", "at": 0.5, "hz": 500, "is": -0.25},
              {"table": "é", "at": 0.5, "hz": 500, "is": null}],
             [], [{"table": "é", "at": 1.5, "hz": 500, "is": 7}], [{"table": "end", "start": "22:30+01"}]]
            """
        );
        Assert.That(JsonNode.DeepEquals(JsonNode.Parse($"[{run.Succeeded().Out.TrimEnd().Replace('\n', ',')}]"), expected), run.Out);
    }

    [Test]
    public void DamagedInput_OrInputPastALimit_EndsWithTheReason([Values("c", "python")] string language)
    {
        List<(byte[] Input, string Saying)> cases =
        [
            ([], "live: true"),
            (Step(Greeting + """{"time_s": 1, "counts": [2]}""", 1), "cut short"),
            (Step(Greeting + """{"time_s": 1, "counts": [1, 1]}""", 1, 1), language == "c" ? "not the live protocol" : "expected 1"),
        ];
        if (language == "c")
        {
            cases.Add((Step($$"""{"channels": [{{Channel}}, {{Channel}}, {{Channel}}]}"""), "SB_MAX_CHANNELS"));
            cases.Add((Step(Greeting + """{"time_s": 1, "counts": [5]}""", 1, 2, 3, 4, 5), "SB_MAX_SAMPLES"));
            cases.Add((Step(Greeting.Replace("left", new string('x', 64))), "SB_MAX_TEXT"));
        }

        var echo = Echo(language);
        foreach (var (input, saying) in cases)
        {
            var run = echo(input);
            Assert.That((run.Exit, run.Out, run.Error.Contains(saying)), Is.EqualTo((1, "", true)), run.Error);
        }
    }
}
