using SleepBench.Engine.Hrv;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Staging;

/// <summary>
/// What a model of the bed's stages sees: the epoch features, their z-scores for the person, their context, and features of the beats.
/// </summary>
internal static class StageModelInputs
{
    // An epoch with more movement than the first is not calm, and with more than the second holds a stir.
    private const double CalmS = 2;
    private const double StirS = 4;

    private static readonly string[] WithContext =
    [
        "breathing_rate_bpm",
        "breathing_cv",
        "breath_depth_cv",
        "respiratory_sqi",
        "snore_count",
    ];

    /// <summary>With more of the heart's features, trees learn to tell people apart in place of stages.</summary>
    public static string[] OfTheBeats { get; } =
    [
        "log_rate",
        "hf_power",
        "lf_power",
        "lf_over_hf",
        "cycle_power",
        "drift_power",
        "surge",
        "beat_step",
        "breath_share",
        "breath_entropy",
    ];

    /// <summary>Those that go in as they are, with no z-score.</summary>
    public static string[] TrendsOfTheBeats { get; } = ["rate_over_local", "rate_trend"];

    /// <summary>All that it reads of the <see cref="HeartFeatures"/>.</summary>
    public static string[] FromTheBeats { get; } =
    [.. OfTheBeats.SelectMany(name => new[] { name + "_z", name + "_z_mean4", name + "_z_mean12" }), .. TrendsOfTheBeats];

    /// <param name="scaled">The epoch features.</param>
    /// <param name="fine">The <see cref="SingleEpochFeatures"/>.</param>
    /// <param name="beats">The <see cref="HeartFeatures"/>.</param>
    public static FeatureTable Of(IReadOnlyList<Feature> scaled, IReadOnlyList<(string Name, float[] Values)> fine, FeatureTable beats) =>
        Fill(new FeatureTable(EpochAnalysis.EpochS, beats.Rows), scaled, fine, beats);

    /// <summary>The same, into a table. A column that it already has is kept.</summary>
    public static FeatureTable Fill(
        FeatureTable table,
        IReadOnlyList<Feature> scaled,
        IReadOnlyList<(string Name, float[] Values)> fine,
        FeatureTable beats
    )
    {
        foreach (var feature in scaled)
        {
            table.AddEach(feature.Name, epoch => feature.Values[epoch]);
            table.AddEach(feature.Name + "_z", epoch => (feature.Values[epoch] - feature.Scale.Mean) / feature.Scale.Sd);
        }

        foreach (var (name, values) in fine)
        {
            table.Add(name, values);
        }

        table.AddEach("stirring", epoch => Math.Sqrt(table["moving_s"][epoch]));
        foreach (string name in WithContext.Concat(fine.Select(feature => feature.Name)).Append("stirring"))
        {
            table.AddContext(name);
        }

        AddUnsteadiness(table);
        Array.ForEach(["stirring", "snore_count", "longer_movements"], name => AddSides(table, name, [1, 2, 5, 10, 25, 60]));
        table.Add("until_movement", () => Rolling.Distance(table["moving_s"], seconds => seconds > 0, ahead: true, 120));
        table.Add("since_stir", () => Rolling.Distance(table["moving_s"], seconds => seconds > StirS, ahead: false, 240));
        table.Add("until_stir", () => Rolling.Distance(table["moving_s"], seconds => seconds > StirS, ahead: true, 240));
        foreach (string name in FromTheBeats)
        {
            table.Add("beats_" + name, () => beats[name]);
        }

        return table;
    }

    // A stage begins and ends abruptly, so each side of an epoch is summed up alone too.
    private static void AddSides(FeatureTable table, string name, int[] reaches)
    {
        foreach (int epochs in reaches)
        {
            table.Add(Invariant($"{name}_last{epochs}"), () => Rolling.Mean(table[name], -epochs, 0));
            table.Add(Invariant($"{name}_next{epochs}"), () => Rolling.Mean(table[name], 0, epochs));
            table.Add(Invariant($"{name}_around{epochs}"), () => Rolling.Mean(table[name], -epochs, epochs));
        }
    }

    // Steady breathing is the surest sign of deep sleep, and unsteady breathing of REM. Trees cannot subtract, so contrasts are made for
    // them.
    private static void AddUnsteadiness(FeatureTable table)
    {
        const string name = "unsteadiness";
        table.AddEach(name, epoch => SingleEpochFeatures.Unsteadiness.Select(part => (double)table[part + "_z"][epoch]).Mean());
        table.AddEach("calm_" + name, epoch =>
            table["moving_s"][epoch] > CalmS || table["pause_s"][epoch] > 0 ? double.NaN : table[name][epoch]
        );
        AddSides(table, name, [1, 2, 4, 8, 16, 32, 64]);
        AddSides(table, "calm_" + name, [2, 5, 10, 25]);
        foreach (var (near, wide) in new[] { (1, 4), (1, 8), (2, 16), (4, 32), (8, 64) })
        {
            foreach (string side in (string[])["last", "next", "around"])
            {
                var (own, other) = (Invariant($"{name}_around{near}"), Invariant($"{name}_{side}{wide}"));
                table.AddEach(Invariant($"{own}_over_{side}{wide}"), epoch => table[own][epoch] - table[other][epoch]);
            }
        }

        foreach (var (from, to) in new[] { (20, 40), (40, 80), (80, 130), (130, 200) })
        {
            table.Add(Invariant($"{name}_from{from}_before"), () => Rolling.Mean(table[name], -to, -from));
            table.Add(Invariant($"{name}_from{from}_after"), () => Rolling.Mean(table[name], from, to));
        }
    }
}
