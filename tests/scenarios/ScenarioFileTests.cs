using System.Text;
using System.Text.Json;
using CsCheck;
using Json.Schema;
using SleepBench.Reports.Judging;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Files;
using YamlDotNet.Serialization;

namespace SleepBench.Tests.Scenarios;

internal sealed class ScenarioFileTests : WithScratch
{
    private static readonly JsonSchema Schema = JsonSchema.FromText(ScenarioSchema.Text());

    internal static bool MeetsTheSchema(string yaml) =>
        Schema
            .Evaluate(
                JsonSerializer.SerializeToElement(
                    Plain(new DeserializerBuilder().WithAttemptingUnquotedStringTypeDeserialization().Build().Deserialize<object>(yaml))
                )
            )
            .IsValid;

    private static object? Plain(object? node) =>
        node switch
        {
            Dictionary<object, object> map => map.ToDictionary(entry => entry.Key.ToString()!, entry => Plain(entry.Value)),
            List<object> list => list.ConvertAll(Plain),
            _ => node,
        };

    [Test]
    public void OnlyTheNameIsRequired()
    {
        var scenario = Scenario.Parse("name: bare");
        Assert.That(
            (scenario.Settings.Seed, scenario.Settings.Subjects, scenario.Plan.DurationS, scenario.Plan.Clock.Format(0)),
            Is.EqualTo((1L, 1, 8 * 3600.0, "2026-03-02T22:30:00+00:00"))
        );
        Assert.That(scenario.Settings.Faults.Count + scenario.Settings.Detectors.Count + scenario.Settings.Gates.Count, Is.Zero);
    }

    [TestCase("90s", 90)]
    [TestCase("510m", 30_600)]
    [TestCase("7h 30min", 27_000)]
    [TestCase("1,5 H", 5400)]
    [TestCase("7d", 604_800)]
    public void Durations_HaveUnits(string text, double seconds) =>
        Assert.That(Scenario.Parse($"name: a\nduration: {text}").Plan.DurationS, Is.EqualTo(seconds));

    [TestCase("subjets: 3", "unknown key 'subjets'. Did you mean 'subjects'?")]
    [TestCase("environment: { sound: { events_per_hr: 4 } }", "Did you mean 'events_per_hour'?")]
    [TestCase("duration: 8", "with its unit")]
    [TestCase("duration: 8hz", "unknown unit 'hz'. Did you mean 'h'?")]
    [TestCase("duration: -8h", "from 30s")]
    [TestCase("duration: 900d", "from 30s to 366d")]
    [TestCase("subjects: 0", "from 1 to 100000")]
    [TestCase("subjects: 2.5", "whole number")]
    [TestCase("subjects:", "found no value")]
    [TestCase("seed: [1]", "found a list")]
    [TestCase("name: again", "Duplicate key")]
    [TestCase("Name: again", "given twice")]
    [TestCase("start: 2026-02-30T22:00", "a date and time")]
    [TestCase("start: 01/02/2026 22:00", "year first")]
    [TestCase("start: 2026-10-25T02:30\ntime_zone: Europe/Amsterdam", "occurs twice")]
    [TestCase("start: 2026-03-29T02:30\ntime_zone: Europe/Amsterdam", "is skipped")]
    [TestCase("start: 2026-07-01T22:00+01:00\ntime_zone: Europe/Amsterdam", "another UTC offset")]
    [TestCase("time_zone: Europe/Amsterdm", "Did you mean 'Europe/Amsterdam'?")]
    [TestCase("sleeper: { profile: helthy-adult }", "Did you mean 'healthy-adult'?")]
    [TestCase("sleeper: { schedule: in-bed, bedtime: '22:00' }", "cannot have a bedtime")]
    [TestCase("environment: { light: { hourly_factors: [1, 2] } }", "expected 24")]
    [TestCase("sensors: []", "at least one sensor")]
    [TestCase("faults: [{ type: nosie, sd: 1 }]", "Did you mean 'noise'?")]
    [TestCase("faults: [{ type: noise }]", "needs 'sd'")]
    [TestCase("faults: [{ type: noise, sd: 10mg }]", "no unit")]
    [TestCase("faults: [{ type: noise, sd: -1 }]", "from 0")]
    [TestCase("faults: [{ type: noise, sd: .nan }]", "a plain number")]
    [TestCase("faults: [{ type: off-wrist, start: 9h }]", "after the run")]
    [TestCase("faults: [{ type: off-wrist, events_per_hour: 1 }]", "needs a duration")]
    [TestCase("faults: [{ type: pump }]", "acts on the bed, but 'sensors' has only wrist")]
    [TestCase("faults: [{ type: dead, channel: enmoo }]", "Did you mean 'enmo'?")]
    [TestCase("faults: [{ type: clock-jump, by: 1m, duration: 1m }]", "duration: clock-jump happens at a moment")]
    [TestCase("faults: [{ type: clock-offset, by: 1m, start: 1h }]", "use clock-jump")]
    [TestCase("sleeper: { ahi: 150 }", "ahi: found '150'")]
    [TestCase("sleeper: { ahi: 0, central_share: 1 }", "central_share: has no events")]
    [TestCase("sleeper: { heart_rate_bpm: 35, breathing_rate_bpm: 30 }", "breathing_rate_bpm: is over two thirds")]
    [TestCase("sleeper: { naps_per_day: 1 }", "naps_per_day: needs a daily routine")]
    [TestCase("sleeper: { heart_rate_bpm: 60 }\nreplay: [{ beats: bad.yaml }]", "heart_rate_bpm: the replayed beats decide")]
    [TestCase("replay: [{ hypnogram: bad.yaml }]\nsubjects: 3", "cannot go with 'subjects'")]
    [TestCase("script: [{ at: 9h, event: cough }]", "at: this is after the run")]
    [TestCase("script: [{ at: 1h, event: light, duration: 1m }]", "level: light needs it")]
    [TestCase("script: [{ at: 1h, event: apnea, duration: 5s }]", "lasts 10s to 3m")]
    [TestCase("script: [{ at: 1h, event: apnea, duration: 2m }, { at: 61m, event: hypopnea, duration: 20s }]", "overlaps")]
    [TestCase("detectors: [hdcza]\nsensors: [piezo]", "hdcza: needs anglez")]
    [TestCase("script: [{ at: 1h, event: bed-exit, duration: 5m }, { at: 61m, event: turn }]", "overlaps an earlier bed-exit")]
    [TestCase(
        "script: [{ at: 1h, event: snore, duration: 5m }, { at: 1h, event: stage, stage: wake, duration: 1m }]",
        "cannot both happen"
    )]
    [TestCase("script: [{ at: 65s, event: stage, stage: rem, duration: 20s }]", "30s or more")]
    [TestCase("faults: [{ type: empty-bed, side: right }]", "empty already")]
    [TestCase("faults: [{ type: clock-jump, by: -9h }]", "whole rest of the run")]
    [TestCase("faults: [{ type: offset, sensor: imu, value: 0, angle_deg: 30 }]", "only the wrist has an angle")]
    [TestCase("detectors: [van-hess]", "Did you mean 'van-hees'?")]
    [TestCase("detectors: [sadeh, sadeh]", "two detectors")]
    [TestCase("detectors: [{ name: van-hees, options: { angle: 3 } }]", "Did you mean 'angle_deg'?")]
    [TestCase("gates: [{ metric: events.ap, min: 0.5 }]", "nothing to judge")]
    [TestCase("gates: [{ detector: hdcza, metric: events.ap, min: 0.5 }]\ndetectors: [sadeh]", "one of the scenario's detectors")]
    [TestCase("gates: [{ metric: sleep_wake.kapa, min: 0.5 }]\ndetectors: [sadeh]", "Did you mean 'sleep_wake.kappa'?")]
    [TestCase("gates: [{ metric: events.ap }]\ndetectors: [sadeh]", "needs 'min' or 'max'")]
    [TestCase("gates: [{ metric: events.ap, min: 0.6, max: 0.5 }]\ndetectors: [sadeh]", "above max")]
    [TestCase("gates: [{ metric: events.ap, max: 90 }]\ndetectors: [sadeh]", "not a percentage")]
    [TestCase("gates: [{ metric: events.ap, min: 0,65 }]\ndetectors: [sadeh]", "unknown key '65'")]
    [TestCase("gates: [{ metric: events.ap, min: 0.5, on: lowerbond }]", "Did you mean 'lower-bound'?")]
    [TestCase("recordings: []", "empty list")]
    [TestCase("recordings: [{ signals: no.csv, reference: no.csv }]", "no such file")]
    [TestCase("recordings: [{ findings: bad.yaml, reference: ./bad.yaml }]", "the same file")]
    [TestCase("subjects: 3\nrecordings: [{ signals: bad.yaml, reference: bad.yaml }]", "sets up the simulator")]
    [TestCase("seed: *nothing", "invalid YAML")]
    [TestCase("seed: [[[[[[[[[[[[[[[[[[[[[[[[1]]]]]]]]]]]]]]]]]]]]]]]]", "levels of nesting")]
    public void AMistake_GivesFileLineAndTheNearestName(string line, string message) =>
        Tool.Run("validate", Write("bad.yaml", $"name: bad\n# a comment\n{line}\n")).IsRefused("bad.yaml:3: ", message);

    [TestCase("", "found nothing")]
    [TestCase("seed: 3", "needs 'name'")]
    [TestCase("- name: a", "found a list")]
    [TestCase("name: a\n---\nname: b", "second YAML document")]
    [TestCase("name: a\nsleeper:\n\tprofile: child", "not tabs")]
    [TestCase("name: a\ndetectors: [sadeh\ngates: []", "invalid YAML")]
    public void AFileThatIsNoScenario_IsRefused(string text, string message) =>
        Tool.Run("run", Write("bad.yaml", text), "--out", At("out")).IsRefused("bad.yaml:", message);

    [Test]
    public void EncodingAndLetterCase_ChangeNothing()
    {
        string path = Write(
            "A.YML",
            [
                .. Encoding.Unicode.Preamble,
                .. Encoding.Unicode.GetBytes(
                    "Name: café\r\nDetectors: Van-Hees\r\nGates:\r\n- Metric: Events.AP\r\n  Min: 0,5\r\n  On: Lower_Bound\r\n"
                ),
            ]
        );
        var scenario = Scenario.Load(Path.GetDirectoryName(path)!).Single();
        Assert.That(
            (scenario.Name, scenario.Settings.Gates[0]),
            Is.EqualTo(
                (
                    "café",
                    new Gate
                    {
                        Detector = "van-hees",
                        Metric = "events.ap",
                        Min = 0.5,
                        On = SleepBench.Reports.GateStatistic.LowerBound,
                    }
                )
            )
        );
    }

    [TestCase("metric: events.ap, min: 0", "every value meets")]
    [TestCase("metric: events.ap, max: 0.5", "only a max")]
    [TestCase("metric: tst.mae, min: 5", "only a min")]
    [TestCase("metric: tst.bias, max: 5", "other direction")]
    [TestCase("metric: tst.mae, max: 5, on: lower-bound", "favourable end")]
    public void AGateThatProvesLittle_IsWarnedOf(string gate, string warning) =>
        Assert.That(Scenario.Parse($"name: a\ndetectors: [sadeh]\ngates: [{{ {gate} }}]").Warnings.Single(), Does.Contain(warning));

    [Test]
    [Category("Slow")]
    public void DamagedYaml_IsReadOrRefused_NeverACrash() =>
        Gen.Select(Gen.Int[0, 9999], Gen.Char["\"'\n\t,:-{}[]&*!|>?#%@9 "])
            .Array[1, 4]
            .Always(edits =>
            {
                char[] text = [.. ShippedSuites.Resource("template.yaml")];
                Array.ForEach(edits, edit => text[edit.Item1 % text.Length] = edit.Item2);
                return Tool.Run("validate", Write("fuzz.yaml", new string(text))).Exit is 0 or 2;
            });

    [Test]
    [Category("Slow")]
    public void TheSchema_AcceptsEveryShippedScenario() =>
        Assert.That(
            ShippedSuites.Scenarios.Select(ShippedSuites.Text).Append(ShippedSuites.Resource("template.yaml")).Select(MeetsTheSchema),
            Is.All.True
        );

    [TestCase("seed: 1")]
    [TestCase("name: a\nsubjets: 1")]
    [TestCase("name: a\nduration: 8")]
    [TestCase("name: a\nfaults: [{ type: noise, value: 1 }]")]
    [TestCase("name: a\ndetectors: [{ name: sadeh, options: { angle_deg: 3 } }]")]
    [TestCase("name: a\ngates: [{ metric: kappa, min: 1 }]")]
    public void TheSchema_RejectsMistakes(string yaml) => Assert.That(MeetsTheSchema(yaml), Is.False);
}
