using System.Text.Json.Nodes;
using MathNet.Numerics.IntegralTransforms;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Tests.Engine;

/// <summary>The bed engine with its defaults on real recordings. Each test prints the figures that docs/accuracy.md gives.</summary>
[Category("Slow")]
internal sealed class RealBedTests : WithScratch
{
    private JsonNode Run(string yaml, string options = "")
    {
        Tool.Run(
                "run",
                Write("real.yaml", $"name: real\ndetectors: [{{ name: bed, options: {{ {options} }} }}]\n" + yaml),
                "--out",
                At("out")
            )
            .Succeeded();
        return JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!;
    }

    private JsonNode RunBeds(string reference, params string[] names) =>
        Run(
            "recordings:\n"
                + string.Concat(
                    names.Select(name =>
                        $"  - {{ signals: '{Need.Data($"bcg/{name}.csv.gz")}', reference: '{Need.Data($"bcg/{name}.{reference}.csv")}' }}\n"
                    )
                )
        );

    private static Dictionary<string, (double? Error, double Coverage)> Figures(JsonNode scenario, string error, string coverage)
    {
        var detector = scenario["detectors"]![0]!;
        var figures = detector["subjects"]!
            .AsArray()
            .ToDictionary(one => (string)one!["name"]!, one => ((double?)one!["metrics"]![error], one["metrics"]![coverage].Number()));
        figures["pooled"] = ((double?)detector["metrics"]![error]!["pooled"], detector["metrics"]![coverage]!["pooled"].Number());
        TestContext.Out.WriteLine(
            string.Join('\n', figures.Select(one => Invariant($"{error} {one.Key}: {one.Value.Item1:F2} at {100 * one.Value.Item2:F0}%")))
        );
        return figures;
    }

    [Test]
    public void HeartRate_OnFiveBeds()
    {
        var scenario = RunBeds("pulse", RealBeds.Names);
        Assert.That((string?)scenario["evidence"], Is.EqualTo("recorded"));
        var figures = Figures(scenario, "heart_rate.mae", "heart_rate.coverage");
        Assert.That(figures["force-voiced"], Is.EqualTo(((double?)null, 0.0)), "docs/accuracy.md says that it abstains");
        foreach (string name in new[] { "loadcell-0", "loadcell-1", "film", "force-a", "pooled" })
        {
            Assert.That(figures[name].Error, Is.Not.Null.And.LessThan(name is "pooled" or "film" ? 3 : 5), name);
            Assert.That(figures[name].Coverage, Is.AtLeast(name == "pooled" ? 0.7 : 0.5), name);
        }
    }

    [Test]
    public void BeatIntervals_AgainstTheEcg()
    {
        var figures = Figures(
            RunBeds("beats", "loadcell-0", "loadcell-1", "force-a", "force-voiced"),
            "beats.interval_error",
            "beats.coverage"
        );
        Assert.That(
            figures["loadcell-0"] is { Error: < 0.3, Coverage: > 0.95 } && figures["loadcell-1"] is { Error: < 0.3, Coverage: > 0.95 }
        );
        Assert.That(figures["force-a"] is { Error: < 3, Coverage: > 0.6 });
    }

    [Test]
    public void MilestoneOne_OnReplayedBeats()
    {
        var records = Directory
            .GetFiles(Need.Data("slpdb"), "*.epochs.csv")
            .Order(StringComparer.Ordinal)
            .Select(path =>
                $"  - {{ hypnogram: '{path}', beats: '{path.Replace(".epochs.csv", ".beats.csv.gz")}', subject: "
                + $"{Path.GetFileName(path)[..5]} }}\n"
            );

        // The shipped stage model learned from these people, which would bar every milestone.
        var milestone = Run("sensors: [piezo, imu]\nreplay:\n" + string.Concat(records), "learned: false")["detectors"]![0]!["milestones"]![
            0
        ]!;
        TestContext.Out.WriteLine(milestone.ToJsonString());
        Assert.That((string?)milestone["verdict"], Is.EqualTo("met in simulation, on replayed physiology"));
    }

    // A minute is clean if 60% of its power from 0.1 to 0.5 Hz lies within 0.035 Hz of the peak.
    [Test]
    public void Breathing_OnFourBelts_AgreesWithTheSpectrum(
        [Values("07_20231116", "14_20231119", "18_20231124", "22_20231201")] string night
    )
    {
        string path = Need.Data($"overnight/{night}_resp.csv.gz");
        var findings = Make.ReadOne(path).Detect("bed");
        var rows = findings.Body!.Vitals!;
        double[] taper = MathNet.Numerics.Window.Hann(1200);
        List<double> errors = [];
        foreach (var (minute, samples) in Make.ReadOne(path).Samples()[0].Chunk(1200).SkipLast(1).Index())
        {
            double mean = samples.Average();
            System.Numerics.Complex[] bins = [.. samples.Select((sample, i) => (sample - mean) * taper[i]), .. new double[8192 - 1200]];
            Fourier.Forward(bins);
            var band = bins.Select((bin, i) => (Hz: i * 20.0 / 8192, Power: bin.Magnitude * bin.Magnitude))
                .Where(bin => bin.Hz is >= 0.1 and <= 0.5)
                .ToList();
            double peakHz = band.MaxBy(bin => bin.Power).Hz;
            if (band.Where(bin => Math.Abs(bin.Hz - peakHz) < 0.035).Sum(bin => bin.Power) > 0.6 * band.Sum(bin => bin.Power))
            {
                errors.Add(
                    Math.Abs(new[] { rows[2 * minute].BreathingRateBpm, rows[(2 * minute) + 1].BreathingRateBpm }.Mean() - (60 * peakHz))
                );
            }
        }

        double coverage = errors.Count(double.IsFinite) / (double)errors.Count;
        TestContext.Out.WriteLine(
            Invariant($"belt {night}: {errors.Mean():F2} at {100 * coverage:F0}% of {errors.Count} clean minutes; ")
                + Invariant($"{findings.Bed!.Nights[0].AhiAllEvents:F1} events an hour")
        );
        Assert.That((errors.Count, errors.Mean(), coverage) is ( > 300, < 1, > 0.9));
        Assert.That(findings.Bed!.Nights[0].AhiAllEvents, Is.LessThan(5), "These young adults must not be screened as having apnea");
    }
}
