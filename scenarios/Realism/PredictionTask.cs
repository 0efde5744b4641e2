using System.Text.RegularExpressions;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;

namespace SleepBench.Scenarios.Realism;

internal enum Predicted
{
    Stages,
    Apnea,
    Sleep,
    Oximetry,
}

/// <summary>A detector to be ranked: the plain learner, on the features whose names match.</summary>
internal sealed record Variant(string Name, string Pattern)
{
    public List<int> Among(IReadOnlyList<string> features) =>
        [.. features.Index().Where(feature => Regex.IsMatch(feature.Item, Pattern)).Select(feature => feature.Index)];
}

/// <summary>Something to learn from one sensor, on real and on simulated people alike.</summary>
/// <param name="Title">In plain words.</param>
/// <param name="Sensor">What the simulator must make.</param>
/// <param name="Outputs">As a model of it would give them.</param>
/// <param name="Classes">The names of its labels.</param>
/// <param name="Variants">None holds all of another's features, since that would settle their order on any data.</param>
internal sealed record PredictionTask(string Title, SensorKind Sensor, string[] Outputs, string[] Classes, Variant[] Variants)
{
    private static readonly Variant[] OfBeats =
    [
        new("rate", "^(log_rate|rate_)"),
        new("surges", "^(surge|fall|since_surge|until_surge)"),
        new("beat to beat", "^(beat_step|irregular_share)"),
        new("band powers", "^(drift|cycle|lf|hf)_power"),
        new("band ratios", "^(cycle|lf)_over_"),
        new("spectrum's shape", "^share_from_"),
        new("breathing line", "^breath_(hz|share|entropy)"),
        new("breathing swell", "^(swell_|breath_swell)"),
        new("repeating swings", "^(repeat_|swing_)"),
        new("no context", OwnValue),
    ];

    private static readonly Variant[] OfActivity =
    [
        new("the epoch", "^level$"),
        new("near mean", "^mean_(2|5)$"),
        new("far mean", "^mean_(20|40)$"),
        new("the past", "^before_"),
        new("the future", "^after_"),
        new("spread", "^sd_"),
        new("still share", "^still_share_"),
        new("time from any movement", "_movement$"),
        new("time from a burst", "_burst$"),
    ];

    private static readonly Variant[] OfOxygen =
    [
        new("falls", "^spo2_fall_[a-z]+$"),
        new("rises", "^spo2_rise_[a-z]+$"),
        new("band power", "^spo2_power_[a-z]+$"),
        new("path", "^spo2_path$"),
        new("level", "^spo2_level"),
        new("the wave", "^spo2_swing_at"),
        new("repeating swings", "^spo2_repeat_[a-z]+$"),
        new("against the night", "_z$"),
        new("far context", "_z_mean(12|40)$"),
    ];

    /// <summary>Matches the features that are not made from another one's neighbours or from the person's own level.</summary>
    public static string OwnValue => @"^(?!.*(_z(_|$)|_mean\d+$))";

    /// <summary>The 30 s epochs that one label covers.</summary>
    public int EpochsPerLabel => Outputs == Engine.Learning.Outputs.Apnea ? 2 : 1;

    public FeatureSet Features =>
        Sensor == SensorKind.Beats ? FeatureSet.Heart
        : Sensor == SensorKind.Spo2 ? FeatureSet.Oxygen
        : FeatureSet.Table;

    public static PredictionTask Of(Predicted what) =>
        what switch
        {
            Predicted.Stages => new(
                "four stages from beats",
                SensorKind.Beats,
                Engine.Learning.Outputs.Stages,
                Engine.Learning.Outputs.Stages,
                OfBeats
            ),
            Predicted.Apnea => new("apnea minutes from beats", SensorKind.Beats, Engine.Learning.Outputs.Apnea, ["none", "apnea"], OfBeats),
            Predicted.Oximetry => Of(Predicted.Apnea) with
            {
                Title = "apnea minutes from SpO2",
                Sensor = SensorKind.Spo2,
                Variants = OfOxygen,
            },
            Predicted.Sleep => new(
                "sleep and wake from activity",
                SensorKind.Counts,
                Engine.Learning.Outputs.Sleep,
                ["wake", "sleep"],
                OfActivity
            ),
            _ => throw new ArgumentOutOfRangeException(nameof(what)),
        };
}
