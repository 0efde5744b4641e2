using SleepBench.Reports.Metrics;
using static SleepBench.Scenarios.Mutation.Place;

namespace SleepBench.Scenarios.Mutation;

/// <summary>Bugs in <c>beats.csv</c>.</summary>
internal static class BeatDamages
{
    // Where a bed's ringing puts a second wave.
    private const double EchoS = 0.35;

    public static IEnumerable<Operator> All =>
        [
            .. Of("jittered", new("ms", [5, 10, 20, 50, 100], 20, 50), "a jitter of # SD in the beats", (timeS, site, ms) =>
                    [timeS + (site.Random.Gaussian() * ms / 1000)]
                )
                .At(Everywhere, OnePerson, Late),
            .. Of("drifting", new("ppm", [5, 20, 100, 1000], 100, 100), "a beat clock that is # fast", (timeS, _, ppm) =>
                    [timeS * (1 + (ppm / 1e6))]
                )
                .At(Everywhere),
            .. Of("dropped", Ladder.Share, "# of the beats missing", (timeS, site, percent) =>
                    site.Hits(timeS, percent / 100) ? [] : [timeS]
                )
                .At(Everywhere, OnePerson, Late),
            .. Of("split", new("%", [1, 2, 5, 10, 20], 5, 10), "# of the beats counted twice", (timeS, site, percent) =>
                    site.Hits(timeS, percent / 100) ? [timeS, timeS + EchoS] : [timeS]
                )
                .At(Everywhere, Rem),
        ];

    private static Damage Of(string name, Ladder ladder, string words, Func<double, Site, double, double[]> change) =>
        new($"beats.{name}", FindingsTable.Beats, ladder, words, (findings, site, strength) =>
        {
            double[] beatsS =
            [
                .. findings.Body!.BeatsS!.SelectMany(timeS => site.Time.Contains(timeS) ? change(timeS, site, strength) : [timeS]),
            ];
            Array.Sort(beatsS);
            return findings with { Body = findings.Body with { BeatsS = beatsS } };
        });
}
