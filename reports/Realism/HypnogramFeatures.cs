using SleepBench.Recordings;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Realism;

/// <summary>A night from first to last sleep in four stages: shares, bout lengths, timing and the cycle.</summary>
internal static class HypnogramFeatures
{
    private static readonly string[] Stages = ["wake", "light", "deep", "REM"];

    public static Layer Layer { get; } =
        new(
            "hypnogram",
            "night",
            [
                "first to last sleep (min)",
                "transitions an hour",
                "REM latency (min)",
                "deep latency (min)",
                "cycle period (min)",
                "REM episodes",
                .. Stages.SelectMany(stage =>
                    new[]
                    {
                        $"{stage} share",
                        $"{stage} bouts an hour",
                        $"{stage} median bout (min)",
                        $"{stage} longest bout (min)",
                        $"{stage} centre (share of night)",
                    }
                ),
            ]
        );

    public static IEnumerable<Sample> Of(string person, Hypnogram hypnogram)
    {
        var folded = new Hypnogram(hypnogram.EpochS, hypnogram.Spans.Select(span => span with { Stage = span.Stage.Fold(4) }));
        if (SleepPeriods.Bouts(folded).ToList() is not [_, ..] sleep)
        {
            yield break;
        }

        var night = new Interval(sleep[0].StartS, sleep[^1].EndS);
        var spans = folded.Within(night).Where(span => span.Stage != Stage.Unscored).ToList();
        var bouts = spans.ToLookup(span => span.Stage, span => span.Interval);
        double hours = night.DurationS / 3600;

        // A stage that never comes is as late as it can be, and has no bouts; leaving it undefined would hide such nights.
        double LatencyMin(Stage stage) => (bouts[stage].Select(bout => bout.StartS).FirstOrDefault(night.EndS) - night.StartS) / 60;
        var episodes = SleepPeriods.Join(bouts[Stage.Rem], 20 * 60);
        yield return new Sample(
            person,
            "",
            [
                night.DurationS / 60,
                (spans.Count - 1) / hours,
                LatencyMin(Stage.Rem),
                LatencyMin(Stage.Deep),
                (episodes.Count > 1 ? (episodes[^1].StartS - episodes[0].StartS) / (episodes.Count - 1) : night.DurationS) / 60,
                episodes.Count,
                .. StageClasses
                    .Of(4)
                    .Select(stage => bouts[stage].ToList())
                    .SelectMany(own =>
                        own.Count == 0
                            ? [0, 0, 0, 0, 0.5]
                            : new[]
                            {
                                own.Sum(bout => bout.DurationS) / night.DurationS,
                                own.Count / hours,
                                Quantiles.Of(own.Select(bout => bout.DurationS / 60), 0.5),
                                own.Max(bout => bout.DurationS) / 60,
                                own.Sum(bout => bout.DurationS * (bout.MiddleS - night.StartS))
                                    / own.Sum(bout => bout.DurationS)
                                    / night.DurationS,
                            }
                    ),
            ]
        );
    }
}
