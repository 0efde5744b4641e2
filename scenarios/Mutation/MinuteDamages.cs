using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;
using static SleepBench.Scenarios.Mutation.Place;

namespace SleepBench.Scenarios.Mutation;

/// <summary>Bugs in <c>apnea-minutes.csv</c>.</summary>
internal static class MinuteDamages
{
    private delegate bool? Change(IReadOnlyList<bool?> calls, int minute, double strength, double draw);

    public static IEnumerable<Operator> All =>
        [
            .. Of("denied", Ladder.Share, "# of the apnea minutes called normal", (calls, minute, percent, draw) =>
                    calls[minute] is not null && draw < percent / 100 ? false : calls[minute]
                )
                .At(Everywhere, OnePerson, Late),
            .. Of("invented", EventDamages.FalsePauses, "inventing apnea minutes at #", (calls, minute, perHour, draw) =>
                    calls[minute] is not null && draw < perHour / 60 ? true : calls[minute]
                )
                .At(Everywhere, OnePerson),
            .. Of("dropped", Ladder.Share, "# of the minutes with no call", (calls, minute, percent, draw) =>
                    draw < percent / 100 ? null : calls[minute]
                )
                .At(Everywhere, Late),
            .. Of("late", new("min", [1, 2, 5, 10], 5, 10), "reporting apnea minutes # late", (calls, minute, by, _) =>
                    calls[Math.Max(0, minute - (int)by)]
                )
                .At(Everywhere),
        ];

    private static Damage Of(string name, Ladder ladder, string words, Change change) =>
        new($"apnea_minutes.{name}", FindingsTable.ApneaMinutes, ladder, words, (findings, site, strength) =>
        {
            var (body, calls) = (findings.Body!, findings.Body!.ApneaMinutes!);
            bool? Changed(bool? call, int minute) =>
                site.Time.Contains(body.MinutesFromS + (MinuteScore.MinuteS * (minute + 0.5)))
                    ? change(calls, minute, strength, site.Random.Uniform())
                    : call;
            return findings with { Body = body with { ApneaMinutes = [.. calls.Select(Changed)] } };
        });
}
