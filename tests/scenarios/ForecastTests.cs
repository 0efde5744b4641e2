using System.Diagnostics;
using SleepBench.Engine.Forecasting;

namespace SleepBench.Tests.Scenarios;

internal sealed class ForecastTests : WithScratch
{
    private string Epochs(string name, params (string Stage, int Count)[] bouts) =>
        Write(
            name,
            "start_s,stage\n"
                + string.Concat(
                    bouts
                        .SelectMany(bout => Enumerable.Repeat(bout.Stage, bout.Count))
                        .Select((stage, epoch) => Invariant($"{30 * epoch},{stage}\n"))
                )
        );

    // Waking is 1.5/60 and dozing 0.5/61, so sleep tends to 0.2469 at 0.9668 a step: 0.1 is passed at step 16.
    [Test]
    public void TheMarkovChain_WidensAsByHand() =>
        Assert.That(
            Forecasters
                .Markov([.. Enumerable.Repeat(1f, 59), .. Enumerable.Repeat(0f, 61)])
                .CountBy(step => step)
                .Select(same => (same.Key, same.Value)),
            Is.EqualTo([(new Quantile(0, 0, 0), 15), (new Quantile(0, 0, 1), 45)])
        );

    [Test]
    public void AModelOfChronosSignature_IsScoredAgainstTheDetectorAndTheTruth()
    {
        // Each quantile is its own level times the last value.
        float[] weights = [.. Enumerable.Range(0, 120 * 9 * 64).Select(cell => cell / 576 == 119 ? ((cell % 576 / 64) + 1) / 10f : 0)];
        string model = Write("chronos.onnx", TinyOnnx.Linear(120, weights, "Identity", -1, 9, 64));
        var results = Tool.Run(
            "forecast",
            Epochs("said.csv", ("sleep", 150), ("wake", 30)),
            "--reference",
            Epochs("truth.csv", ("n2", 165), ("wake", 15)),
            "--chronos",
            model,
            "--out",
            At("out"),
            "--json"
        ).Json["results"]!
            .AsArray()
            .ToDictionary(one => $"{one!["method"]} {one["against"]}", one => one!["score"]!);
        Assert.That(results["persistence detector"]["accuracy"].Number(), Is.EqualTo(0.5));
        Assert.That(results["persistence truth"]["pinball_loss"].Number(), Is.EqualTo(0.125));
        Assert.That(results["persistence truth"]["skill"].Number(), Is.Zero);

        // Whatever happens, it loses (0.09 + 0.25 + 0.09) / 3.
        Assert.That(results["chronos detector"]["skill"].Number(), Is.EqualTo(1 - (0.43 / 3 / 0.25)).Within(1e-5));
        Assert.That(
            File.ReadAllLines(At("out/forecast.csv")),
            Has.Length.EqualTo(1 + (2 * 3 * 60)).And.Contains(",chronos,3600,3630,0.1,0.5,0.9")
        );
    }

    // Later in its last forecast, the chain drifts back to the sleep that fills most of its context.
    [TestCase("markov", 60, 240, 420)]
    [TestCase("persistence", 25, 220, 420)]
    public void TheDetector_SeesEachChangeAtItsNextForecast(string method, int ahead, int asleepFrom, int awakeFrom)
    {
        var day = new WristDay("2026-03-02T20:00Z").Awake(200).Asleep(200).Awake(100).Series();
        Assert.That(
            day.Detect("forecast", $"method={method}", $"epochs_ahead={ahead}").Letters()[..450],
            Is.EqualTo(new string('?', 120).PadRight(asleepFrom, 'W').PadRight(awakeFrom, 'S').PadRight(450, 'W'))
        );
    }

    [Test]
    public void TheDetector_TakesTheMedianOfAModel()
    {
        // Every quantile is the value of an hour before the last.
        float[] weights = [.. Enumerable.Range(0, 120 * 9 * 64).Select(cell => cell / 576 == 59 ? 1f : 0)];
        string model = Write("chronos.onnx", TinyOnnx.Linear(120, weights, "Identity", -1, 9, 64));
        var day = new WristDay("2026-03-02T20:00Z").Awake(200).Asleep(200).Series();
        Assert.That(
            day.Detect("forecast", "scorer=sadeh", "method=chronos", $"model={model}").Letters(),
            Is.EqualTo(new string('?', 120).PadRight(300, 'W').PadRight(400, 'S'))
        );
        Assert.That(() => day.Detect("forecast", "method=chronos"), Throws.TypeOf<InputException>());
        Assert.That(() => day.Detect("forecast", $"model={model}"), Throws.TypeOf<InputException>());
    }

    // The stand-in scales by nanmean and cuts patches as Chronos-Bolt does, and forecasts the mean of its context.
    [Test]
    [Category("Slow")]
    public void TheRecipesExport_OfAStandIn_RunsInForecast()
    {
        const string script = """
            import sys, types, torch
            sys.path.insert(0, sys.argv[1])
            import export_chronos
            class StandIn(torch.nn.Module):
                def forward(self, context):
                    mean = torch.nanmean(context, dim=-1, keepdim=True)
                    rest = torch.nan_to_num(context - mean, nan=0.0).unfold(-1, 16, 16).sum()
                    return types.SimpleNamespace(quantile_preds=(mean + rest).view(1, 1, 1).expand(1, 9, 64))
            export_chronos.export(StandIn(), sys.argv[2])
            """;
        string recipes = Path.Combine(Need.Root, "engine/training/recipes");
        Tool.Wait(new ProcessStartInfo(Need.PyTorch(), ["-B", "-c", script, recipes, At("bolt.onnx")])).Succeeded();
        Tool.Run("forecast", Epochs("said.csv", ("sleep", 90), ("wake", 30)), "--chronos", At("bolt.onnx"), "--out", At("out")).Succeeded();
        Assert.That(File.ReadAllLines(At("out/forecast.csv")), Does.Contain(",chronos,3600,3630,0.75,0.75,0.75"));
    }

    [Test]
    public void WhatCannotBeForecast_IsRefused()
    {
        Tool.Run("forecast", Epochs("short.csv", ("sleep", 119)), "--out", At("out")).IsRefused("120 epochs");
        string night = Epochs("night.csv", ("sleep", 200));
        Tool.Run(
                "forecast",
                night,
                "--chronos",
                Write("other.onnx", TinyOnnx.Linear(120, new float[120], "Identity", -1, 1)),
                "--out",
                At("out")
            )
            .IsRefused("expected 1 by 9 by 64");
        Assert.That(Directory.Exists(At("out")), Is.False);
        Assert.That(Tool.Run("forecast", night, "--out", At("out"), "--json").Json["results"]![1]!["score"]!["skill"], Is.Null);
    }
}
