using SleepBench.Recordings;
using SleepBench.Reports.Metrics;
using static SleepBench.Scenarios.Mutation.Place;

namespace SleepBench.Scenarios.Mutation;

/// <summary>Bugs in <c>indices.csv</c>.</summary>
internal static class IndexDamages
{
    private static readonly Ladder Scaled = new("%", [5, 10, 20, 33, 50, 67, 100], 33, 100);

    private static readonly Ladder Lost = Ladder.Share with { MattersLocally = 100 };

    private static readonly Column[] Columns =
    [
        new("rei", "a stated index of events", (night, change) => night with { Ahi = change(night.Ahi) }),
        new("odi3", "an ODI 3%", (night, change) => night with { Odi3 = change(night.Odi3) }),
        new("odi4", "an ODI 4%", (night, change) => night with { Odi4 = change(night.Odi4) }),
        new("t90", "a time under 90%", (night, change) => night with { T90Pct = change(night.T90Pct) }),
        new("hypoxic_burden", "a hypoxic burden", (night, change) => night with { HypoxicBurden = change(night.HypoxicBurden) }),
    ];

    public static IEnumerable<Operator> All =>
        [
            .. Columns.SelectMany(column => column.Of("low", Scaled, "# low", (value, by) => value * (1 - (by / 100))).At(Everywhere)),
            .. Columns.SelectMany(column => column.Of("high", Scaled, "# high", (value, by) => value * (1 + (by / 100))).At(Everywhere)),
            .. Columns[..3].SelectMany(column => Raised(column).At(Everywhere, OnePerson)),
            .. Of("indices.dropped", Lost, "# of the nights with no indices", (night, site, percent) =>
                    site.Random.Uniform() < percent / 100 ? new NightIndices() : night
                )
                .At(Everywhere, OnePerson),
        ];

    private static Damage Raised(Column column) =>
        column.Of("raised", new("an hour", [1, 2, 3, 5, 10, 20, 40], 5, 40), "raised by #", (value, by) => value + by);

    private static Damage Of(string name, Ladder ladder, string words, Func<NightIndices, Site, double, NightIndices> change) =>
        new(name, FindingsTable.Indices, ladder, words, (findings, site, strength) =>
            findings with
            {
                Body = findings.Body! with { Indices = change(findings.Body.Indices!, site, strength) },
            }
        );

    private sealed record Column(string Name, string Title, Func<NightIndices, Func<double?, double?>, NightIndices> With)
    {
        public Damage Of(string how, Ladder ladder, string words, Func<double?, double, double?> change) =>
            IndexDamages.Of($"{Name}.{how}", ladder, $"{Title} {words}", (night, _, by) => With(night, value => change(value, by)));
    }
}
