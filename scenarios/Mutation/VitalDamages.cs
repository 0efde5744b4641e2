using SleepBench.Recordings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;
using static SleepBench.Scenarios.Mutation.Place;

namespace SleepBench.Scenarios.Mutation;

/// <summary>Bugs in one column of <c>vitals.csv</c>. Only those that invent give a value where the detector gave none.</summary>
internal sealed class VitalDamages(Vital vital, string noun, Func<VitalsRow, double, VitalsRow> write)
{
    private const double DropBlockS = 120;

    private static readonly VitalDamages Heart = new(Vital.HeartRate, "a heart rate", (row, value) => row with { HeartRateBpm = value });
    private static readonly VitalDamages Sdnn = new(Vital.Sdnn, "an SDNN", (row, value) => row with { SdnnMs = value });
    private static readonly VitalDamages Breathing = new(Vital.BreathingRate, "a breathing rate", (row, value) =>
        row with
        {
            BreathingRateBpm = value,
        }
    );

    private static readonly Ladder HeartSteps = new("bpm", [0.5, 1, 1.5, 2, 3, 5, 8], 3, 5);
    private static readonly Ladder BreathSteps = new("a minute", [0.25, 0.5, 1, 2, 4], 1, 2);
    private static readonly Ladder SdnnSteps = new("ms", [2, 5, 10, 15, 30], 10, 15);
    private static readonly Ladder Delays = new("min", [0.5, 1, 2, 5, 10, 30], 5, 10);
    private static readonly Ladder Windows = new("min", [1.5, 2.5, 5, 10, 30, 60], 10, 30);

    private delegate double Change(IReadOnlyList<VitalsRow> rows, int index, double value);

    public static IEnumerable<Operator> All =>
        [
            .. Heart.Bias("high", HeartSteps, 1).At(Everywhere, OnePerson, Late, Early, Rem, Deep, Left, AfterGap),
            .. Heart.Bias("low", HeartSteps, -1).At(Everywhere, OnePerson, Supine),
            .. Heart.Scale("low", new("%", [1, 2, 3, 5, 8, 15], 5, 8), -1).At(Everywhere, Rem, Late),
            .. Heart.Noise(HeartSteps).At(Everywhere, OnePerson),
            .. Heart.Ceiling(new("bpm", [140, 120, 100, 90, 80], 100, 100)).At(Everywhere),
            .. Heart.Delay().At(Everywhere, OnePerson),
            .. Heart.Smoothing().At(Everywhere, Rem),
            .. Heart.Holding().At(Everywhere, Late),
            .. Heart.Spikes(new("bpm", [5, 10, 20, 40, 80, 140], 40, 80)).At(Everywhere, OnePerson, Late),
            .. Heart.Dropping().At(Everywhere, OnePerson, Late, Rem, Left),
            .. Heart.Stale().At(OutOfBed),
            .. Breathing.Bias("high", BreathSteps, 1).At(Everywhere, OnePerson, Late, Rem, Supine),
            .. Breathing.Scale("low", new("%", [2, 5, 8, 15, 30], 8, 15), -1).At(Everywhere, Deep),
            .. Breathing.Ceiling(new("a minute", [30, 25, 20, 18], 20, 20)).At(Everywhere),
            .. Breathing.Delay().At(Everywhere),
            .. Breathing.Holding().At(Everywhere),
            .. Breathing.Spikes(new("a minute", [2, 5, 10, 20, 40], 20, 40)).At(Everywhere),
            .. Breathing.Dropping().At(Everywhere, OnePerson, Late),
            .. Breathing.Stale().At(OutOfBed),
            .. Sdnn.Bias("high", SdnnSteps, 1).At(Everywhere, OnePerson, Late, Rem),
            .. Sdnn.Scale("high", new("%", [5, 10, 20, 33, 50, 200], 20, 33), 1).At(Everywhere, Late),
            .. Sdnn.Scale("low", new("%", [5, 10, 20, 33, 50], 20, 33), -1).At(Everywhere, Deep),
            .. Sdnn.Holding().At(Everywhere),
            .. Sdnn.Dropping().At(Everywhere, Late),
        ];

    private Damage Of(string name, Ladder ladder, string words, Func<Site, double, Interval, Change> changeOf, bool invents = false) =>
        new($"{vital.Name}.{name}", FindingsTable.Vitals, ladder, $"{noun} {words}", (findings, site, strength) =>
        {
            var rows = findings.Body!.Vitals!;
            var change = changeOf(site, strength, rows.Count == 0 ? default : new Interval(rows[0].StartS, rows[^1].Time.EndS));
            VitalsRow Changed(VitalsRow row, int index) =>
                vital.Read(row) is var value && (invents || !double.IsNaN(value)) && site.Time.Contains(row.Time.MiddleS)
                    ? write(row, Math.Max(0, change(rows, index, value)))
                    : row;
            return findings with { Body = findings.Body with { Vitals = [.. rows.Select(Changed)] } };
        });

    private Damage Bias(string way, Ladder ladder, int sign) =>
        Of(way, ladder, $"# {way}", (_, by, _) => (_, _, value) => value + (sign * by));

    private Damage Scale(string way, Ladder ladder, int sign) =>
        Of($"scaled-{way}", ladder, $"# {way}", (_, percent, _) => (_, _, value) => value * (1 + (sign * percent / 100)));

    private Damage Noise(Ladder ladder) =>
        Of("noisy", ladder, "with a noise of # SD", (site, sd, _) => (_, _, value) => value + (sd * site.Random.Gaussian()));

    private Damage Ceiling(Ladder ladder) => Of("capped", ladder, "capped at #", (_, cap, _) => (_, _, value) => Math.Min(value, cap));

    private Damage Delay() =>
        Of("late", Delays, "# late", (_, minutes, _) =>
            (rows, index, value) => LastKnown(rows, rows[index].StartS - (60 * minutes)) ?? value
        );

    private Damage Holding() =>
        Of("held", Windows, "held for # at a time", (_, minutes, _) =>
            (rows, index, value) => LastKnown(rows, 60 * minutes * Math.Floor(rows[index].StartS / (60 * minutes))) ?? value
        );

    private Damage Smoothing() =>
        Of("smoothed", Windows, "smoothed over #", (_, minutes, _) =>
            (rows, index, _) =>
                rows.Within(new Interval(rows[index].StartS, rows[index].StartS).Widen(30 * minutes), row => row.StartS)
                    .Select(vital.Read)
                    .Where(double.IsFinite)
                    .Average()
        );

    private Damage Spikes(Ladder ladder) => Of("spikes", ladder, "that leaps by # once an hour", (site, by, extent) =>
        {
            var spikes = new TimeSet(site.Moments(extent, 1).Select(timeS => new Interval(timeS, timeS + VitalsRow.LengthS)));
            return (rows, index, value) => spikes.Contains(rows[index].Time.MiddleS) ? value + by : value;
        });

    private Damage Dropping() => Of("dropped", Ladder.CoarseShare, "missing # of the time", (site, percent, extent) =>
        {
            var lost = site.Blocks(extent, DropBlockS, percent / 100);
            return (rows, index, value) => lost.Contains(rows[index].Time.MiddleS) ? double.NaN : value;
        });

    private Damage Stale() =>
        Of(
            "stale",
            new("min", [0.5, 1, 2, 5, 60], 2, 2),
            "that lingers for #",
            (site, minutes, _) =>
            {
                var lingering = site.Openings(60 * minutes);
                return (rows, index, value) =>
                    lingering.Contains(rows[index].Time.MiddleS) ? LastKnown(rows, rows[index].StartS) ?? value : value;
            },
            invents: true
        );

    private double? LastKnown(IReadOnlyList<VitalsRow> rows, double byS)
    {
        int index = Sorted.CountLeading(rows, row => row.StartS <= byS) - 1;
        while (index >= 0 && double.IsNaN(vital.Read(rows[index])))
        {
            index--;
        }

        return index < 0 ? null : vital.Read(rows[index]);
    }
}
