using System.Text.Json.Nodes;

namespace SleepBench.Tests.Scenarios;

/// <summary>A real headband that sometimes gives up, against experts, in the Bitbrain Open Access Sleep data set.</summary>
[Category("Slow")]
internal sealed class HeadbandStudyTests : WithScratch
{
    private string Study(string more = "") =>
        Write(
            "boas.yaml",
            $$"""
            name: boas
            recordings:
              - reference: '{{Need.Data("boas")}}/{subject}/eeg/{subject}_task-Sleep_acq-psg_events.tsv'
                findings: '{{Need.Data("boas")}}/{subject}/eeg/{subject}_task-Sleep_acq-headband_events.tsv'
                reference_column: stage_hum
                findings_column: stage_ai
                labels: 0=wake,1=n1,2=n2,3=n3,4=rem,8=unscored,-2=unscored
            gates: [{ metric: stages.kappa, min: 0.6, on: pooled }]
            {{more}}
            """
        );

    private Dictionary<string, (double Reference, double Device)> SleepMin(string more = "")
    {
        Tool.Run("run", Study(more), "--out", At("out")).Succeeded();
        return JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!["detectors"]![0]!["subjects"]!
            .AsArray()
            .Select(one => (Name: (string)one!["name"]!, Night: one["recordings"]![0]!["nights"]![0]!))
            .ToDictionary(
                one => one.Name,
                one => (one.Night["reference"]!["total_sleep_min"].Number(), one.Night["predicted"]!["total_sleep_min"].Number())
            );
    }

    [Test]
    public void WhatTheHeadbandLeftUnscored_IsSleepThatItMissed()
    {
        var nights = SleepMin();
        Assert.That((nights.Count, nights["sub-1"]), Is.EqualTo((82, (357.0, 80.0))));
        Assert.That(
            (nights.Values.Average(one => one.Reference), nights.Values.Average(one => one.Device - one.Reference)),
            Is.EqualTo((390.8, -21.1)).Within(0.05)
        );
    }

    [Test]
    public void OnlyEpochsThatBothScored_FlatterIt_AndTheReportSaysSo()
    {
        var nights = SleepMin("analysis: { measures: both-scored }");
        Assert.That(
            (nights["sub-1"].Reference, nights.Values.Average(one => one.Device - one.Reference)),
            Is.EqualTo((86.5, -2.5)).Within(0.05)
        );
        Assert.That(File.ReadAllText(At("out/report.html")), Does.Contain("epochs that both"));
    }

    [Test]
    public void Mutate_FindsWhatAKappaLetsThrough()
    {
        var json = Tool.Run("mutate", Study(), "--operator", "epochs.late", "--json", "--out", At("out")).Json;
        Assert.That(((string?)json["evidence"], json["caught"].Number() > 0), Is.EqualTo(("recorded", true)));
        Assert.That(json["survivors"]!.AsArray().Count(one => (string?)one!["operator"] == "epochs.late.one-person"), Is.EqualTo(7));
    }
}
