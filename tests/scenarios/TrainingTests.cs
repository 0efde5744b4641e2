using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using SleepBench.Engine.Learning;
using SleepBench.Reports;
using SleepBench.Scenarios;

namespace SleepBench.Tests.Scenarios;

[Category("Slow")]
internal sealed class TrainingTests : WithScratch
{
    private const string Hearts = "name: hearts\ndescription: <b>Simulated</b>\nseed: 3\nsubjects: 5\nduration: 4h\nsensors: [beats]\n";
    private const string OwnCard = """
        { "kind": "model-card", "format_version": 1, "feature_set": "wrist-steps", "features": ["enmo"], "outputs": ["asleep"],
          "normalisation": { "enmo": { "mean": 0.05, "sd": 0.01 } }, "training_people": [] }
        """;

    private JsonNode Train(string goal, string yaml, string folder, params string[] flags)
    {
        Tool.Run(["train", goal, Write("data.yaml", yaml), "--out", At(folder), .. flags]).Succeeded();
        return JsonNode.Parse(File.ReadAllText(At(folder + "/card.json")))!;
    }

    private ScenarioResult Run(string yaml) => ScenarioRunner.Run(Scenario.Load(Write("run.yaml", yaml))).Scenarios[0];

    private Outcome DetectWithOwn(string card, string activation = "Sigmoid")
    {
        Write("own.card.json", card);
        string signal = Write(
            "wrist.csv",
            "time_s,anglez,enmo\n"
                + string.Concat(Enumerable.Range(0, 24).Select(step => Invariant($"{5 * step},{step},{(step < 12 ? 0.01 : 0.2)}\n")))
        );
        return Tool.Run(
            "detect",
            signal,
            "--detector",
            "onnx",
            "--option",
            "model=" + Write("own.onnx", TinyOnnx.Linear(1, [-1], activation, -1, 1)),
            "--out",
            At("out")
        );
    }

    [Test]
    public void TheSameDataAndSeed_GiveTheSameFiles_OnAnyNumberOfJobs()
    {
        string[] Files(string folder, params string[] flags)
        {
            Train("heart", Hearts, folder, ["--rounds", "10", .. flags]);
            return [.. Directory.GetFiles(At(folder)).Order().Select(file => Model.Checksum(File.ReadAllBytes(file)))];
        }

        Assert.That(Files("one", "--jobs", "1"), Has.Length.EqualTo(3).And.EqualTo(Files("three", "--jobs", "3")));
        Assert.That(Files("one", "--seed", "2").Intersect(Files("three")), Is.Empty);
    }

    [Test]
    public Task TheCardAndPage_SayHowTheModelWasMade()
    {
        var card = Train("heart", Hearts, "model", "--rounds", "10", "--split", "holdout", "--search").AsObject();
        Assert.That(card["sha256"]!.ToString(), Is.EqualTo(Model.Checksum(File.ReadAllBytes(At("model/model.onnx")))));
        Assert.That(card["export_error"].Number(), Is.LessThan(1e-5));
        card["features"] = card["features"]!.AsArray().Count;
        Array.ForEach(["sha256", "export_error"], key => card.Remove(key));
        string page = File.ReadAllText(At("model/training.html"));
        Assert.That(Regex.Count(page, "<svg"), Is.EqualTo(2));
        Assert.That(page, Does.Contain("&lt;b&gt;Simulated").And.Not.Contain(Scratch));
        return Snapshot.Match(card.ToString());
    }

    [Test]
    public void ARunOnTrainingPeople_IsFlagged_UnderAnyName()
    {
        const string Detector = "detectors: [{ name: heart, options: { model: model } }]\n";
        Train("heart", Hearts, "model", "--rounds", "10", "--split", "holdout");
        var own = Run(Hearts + Detector);
        Assert.That(own.Detectors[0].TrainingPeople, Has.Count.EqualTo(4));
        Assert.That(own.Warnings, Has.One.Contains("its own training people"));
        Assert.That(Run(Hearts.Replace("seed: 3", "seed: 4", StringComparison.Ordinal) + Detector).Detectors[0].TrainingPeople, Is.Empty);
        Tool.Run("simulate", At("data.yaml"), "--out", At("files")).Succeeded();
        var renamed = Run(
            "name: files\nrecordings: [{ signals: 'files/{night}', reference: 'files/{night}/truth', subject: somebody }]\n" + Detector
        );
        Assert.That(renamed.Detectors[0].Scores.Count(score => score.IsOfTrainingPerson), Is.EqualTo(4));
    }

    [Test]
    public void PerfectFiguresOnTrainingPeople_MeetNoMilestone([Values] bool trainedOn)
    {
        var night = new Findings { Hypnogram = Make.Stages("W N2 N3 R") };
        var scores = Enumerable
            .Range(0, 20)
            .Select(person => new SleepBench.Reports.Scoring.RecordingScore(
                new("", Invariant($"{person}"), WallClock.Unknown, night),
                night
            )
            {
                IsOfTrainingPerson = trainedOn && person == 7,
            });
        var result = new DetectorResult(new DetectorIdentity("", "", "", new Dictionary<string, object?>()), [.. scores], null, new());
        Assert.That(
            result.Milestones![3].Verdict(Evidence.Recorded),
            Is.EqualTo(trainedOn ? "not measured: scored on training people" : "met on recordings")
        );
    }

    [Test]
    public void OneNightUnderTwoSubjects_IsRefused()
    {
        Tool.Run("simulate", Write("data.yaml", Hearts), "--out", At("files")).Succeeded();
        Tool.Run(
                "train",
                "heart",
                At("data.yaml"),
                Write("again.yaml", "name: again\nrecordings: [{ signals: files/s001, reference: files/s001/truth }]"),
                "--out",
                At("model")
            )
            .IsRefused("have the same night");
    }

    [Test]
    public void AUsersOwnModel_RunsByItsCard()
    {
        DetectWithOwn(OwnCard).Succeeded();
        Assert.That(
            string.Concat(File.ReadLines(At("out/epochs.csv")).Skip(1).Select(row => row.Split(',')[3][0])),
            Is.EqualTo("sssssssssssswwwwwwwwwwww")
        );
        DetectWithOwn(OwnCard, "Identity").IsRefused("expected probabilities");
    }

    [TestCase("\"enmo\"", "\"enmo_g\"", "unknown feature 'enmo_g'")]
    [TestCase("[\"enmo\"]", "[\"enmo\", \"enmo\"]", "expected any by 2")]
    [TestCase(", \"training_people\": []", "", "training_people")]
    [TestCase("\"format_version\": 1", "\"format_version\": 2", "a newer SleepBench")]
    [TestCase("\"outputs\"", "\"sha256\": \"00\", \"outputs\"", "another model")]
    [TestCase("normalisation", "normalization", "Did you mean 'normalisation'")]
    [TestCase("\"outputs\"", "\"event_sd_s\": 0, \"outputs\"", "expected 1 to 3600")]
    [TestCase("asleep", "dreaming", "other outputs")]
    public void ACardThatDoesNotFit_IsRefusedByName(string text, string changed, string message) =>
        DetectWithOwn(OwnCard.Replace(text, changed, StringComparison.Ordinal)).IsRefused(message);

    [Test]
    public void Train_NeverReplacesAnothersModel_AndSaysWhatIsMissing()
    {
        Write("theirs/model.onnx", "precious");
        Tool.Run("train", "heart", Write("data.yaml", Hearts), "--out", At("theirs")).IsRefused("not SleepBench's to replace");
        Tool.Run("train", "heart", At("data.yaml"), "--model", "bilstm", "--python", At("no-python"), "--out", At("new"))
            .IsRefused("python3-torch python3-onnx");
        Tool.Run("train", "bed", At("data.yaml"), "--out", At("new")).IsRefused("piezo");
        Assert.That(Directory.GetFileSystemEntries(Scratch, "*", SearchOption.AllDirectories), Has.Length.EqualTo(3));
    }

    [TestCase("wrist", "mlp", "2", 0.2)]
    [TestCase("wrist", "lstm", "3", 0.6)]
    [TestCase("wrist", "lstm-unet", "6", 0.6)]
    [TestCase("heart", "bilstm", "3", 0.15)]
    [TestCase("heart", "tcn", "20", 0.15)]
    public void EachNetwork_Learns_AndRunsAsInPyTorch(string goal, string model, string passes, double minKappa)
    {
        string yaml =
            goal == "heart"
                ? "name: nights\nsubjects: 10\nsensors: [beats]"
                : "name: days\nsubjects: 10\nstart: 2026-03-02T12:00\nduration: 1d";
        var card = Train(goal, yaml, "model", "--model", model, "--rounds", passes, "--python", Need.PyTorch());
        Assert.That(
            card["held_out"]![0]!["figures"]![goal == "heart" ? "stages.kappa" : "sleep_wake.kappa"].Number(),
            Is.GreaterThan(minKappa)
        );
        Assert.That(card["export_error"].Number(), Is.LessThan(1e-4));
        var fresh = Run(yaml + "\nseed: 2\ndetectors: [{ name: onnx, options: { model: model } }]");
        Assert.That(fresh.Detectors[0].Metrics[goal == "heart" ? "stages.kappa" : "sleep_wake.kappa"].Pooled, Is.GreaterThan(minKappa));
    }

    // At this rate one pass changes nothing, so whatever the second model knows came from the first.
    [Test]
    public void ANetwork_GoesOnFromAnother_AndKeepsItsPeople()
    {
        const string nights = "name: nights\nsubjects: 5\nsensors: [beats]\n";
        string[] python = ["--python", Need.PyTorch()];
        Train("heart", nights, "first", ["--model", "tcn", "--depth", "3", "--rounds", "25", .. python]);
        string[] onward = ["--from", At("first"), "--rounds", "1", "--rate", "0.00001", .. python];
        var card = Train("heart", nights + "seed: 2", "second", onward);
        Assert.That(card["held_out"]![0]!["figures"]!["stages.kappa"].Number(), Is.GreaterThan(0.2));
        Assert.That(card["training_people"]!.AsArray(), Has.Count.EqualTo(8));
        Tool.Run(["train", "heart", Write("same.yaml", nights), "--folds", "2", "--out", At("third"), .. onward])
            .IsRefused("cannot then be held out");
        Tool.Run(["train", "apnea", At("same.yaml"), "--out", At("third"), .. onward]).IsRefused("expected one of apnea");
        Tool.Run(["train", "heart", At("same.yaml"), "--model", "trees", "--out", At("third"), .. onward]).IsRefused("--from goes with");
    }

    // 0.9^0.5 × 0.5^0.5 is three times 0.1^0.5 × 0.5^0.5.
    [Test]
    public void PooledScores_AreTheGeometricMean()
    {
        var pooled = new Scores(30, ["a", "b"], [[0.9f], [0.1f]]).PooledWith(new Scores(30, ["a", "b"], [[0.5f], [0.5f]]), 0.5f);
        Assert.That(pooled.Columns.Select(column => column[0]), Is.EqualTo([0.75f, 0.25f]).Within(1e-4));
    }

    [Test]
    public void Features_AreTheSameFromAScenarioAndFromItsFiles()
    {
        string scenario = Write("one.yaml", "name: one\nduration: 1h");
        Tool.Run("simulate", scenario, "--out", At("files")).Succeeded();
        string[][] Cells(string input)
        {
            Tool.Run("features", input, "--set", "wrist", "--format", "csv", "--out", At("out")).Succeeded();
            return [.. File.ReadLines(At("out/features.csv")).Select(row => row.Split(',')[2..])];
        }

        var labelled = Cells(scenario);
        Assert.That(labelled[0][^3..], Is.EqualTo(["label_asleep", "label_onset", "label_wakeup"]));
        Assert.That(Cells(At("files/s001")), Has.Length.EqualTo(121).And.EqualTo(labelled.Select(row => row[..^3])));
        Tool.Run("features", scenario, "--set", "wrist", "--out", At("out")).Succeeded();
        Assert.That(Directory.GetFiles(At("out")).Select(Path.GetFileName), Is.EquivalentTo(["features.json", "features.parquet"]));
    }

    [Test]
    public void ATablesLabels_NeverBecomeFeatures()
    {
        Write(
            "t.csv",
            "subject,start_s,activity,psg\n"
                + string.Concat(
                    Enumerable
                        .Range(0, 400)
                        .Select(row => Invariant($"p{row / 100},{30 * (row % 100)},{row % 7},{row / (3 + (row / 100)) % 4}\n"))
                )
        );
        var card = Train(
            "table",
            "name: t\nrecordings: [{ signals: t.csv, reference: t.csv, reference_column: psg, labels: '0=wake,1=light,2=deep,3=rem' }]",
            "model",
            "--rounds",
            "2"
        );
        Assert.That(
            card["features"]!.AsArray().Select(name => name!.ToString().Split('_')[0]).Distinct(),
            Is.EqualTo(["activity", "elapsed"])
        );
    }

    [TestCase("15,1\n45,2", "whole multiples")]
    [TestCase("0,1\n30,1e300", "within ±1e12")]
    public void ATableThatWouldBeMisread_IsRefused(string rows, string message) =>
        Tool.Run("features", Write("t.csv", "start_s,activity\n" + rows), "--set", "table", "--out", At("out")).IsRefused(message);
}
