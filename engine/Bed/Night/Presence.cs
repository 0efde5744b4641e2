using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Night;

/// <summary>
/// When the sleeper was on this side. They are absent where heart and breath are gone and the bed is far quieter than it was with
/// them in it. Capacitance has no fixed scale, so those absences teach its empty level, and it then gives the exact times.
/// </summary>
internal sealed class Presence
{
    private const double QuietBreathing = 0.22;
    private const double QuietLevel = 0.33;
    private const double LeaningAcross = 2.5;
    private const double LastingS = 150;
    private const double AfterReturnS = 60;
    private const double ReturnRise = 2;
    private const double LongestDoubtS = 900;
    private const int EpochS = (int)BedDetection.EpochS;

    private readonly Observations seen;
    private readonly LifeSigns life;
    private readonly int seconds;

    public Presence(BedDetector options, Observations seen, LifeSigns life, IReadOnlyList<Interval> moving)
    {
        this.seen = seen;
        this.life = life;
        seconds = (int)Math.Ceiling(seen.DurationS);
        var absent = WithVacancies(ByPiezo(moving, options.ShortestExit.TotalSeconds), leastCovered: 1);
        var byCapacitance = ByCapacitance(absent);

        // A pet's weight can hide an absence from the capacitance, which otherwise has the better times.
        absent = byCapacitance is null ? absent : WithVacancies(byCapacitance, leastCovered: 0.8);
        Absent = [.. absent.Where(time => time.DurationS >= options.ShortestExit.TotalSeconds || time.StartS == 0)];
        bool IsAlive(int epoch) =>
            life.IsAlive(epoch) || seen.Sensors.Beats?.TimesS.Within(seen.EpochTime(epoch), timeS => timeS).Any() == true;

        // Once the piezo has shown a sleeper, the pillow can show that they are still there.
        var epochs = Enumerable.Range(0, seen.Epochs);
        Interval[] alive = epochs.Any(IsAlive)
            ? [.. epochs.Where(epoch => IsAlive(epoch) || seen.Pillows[epoch]?.Sways == true).Select(seen.EpochTime)]
            : [];
        bool hasSigns =
            seen.Sensors.Piezo is not null
            && Enumerable.Range(0, seen.Epochs).Any(epoch => seen.Hearts[epoch] is not null || seen.Breaths[epoch] is not null);
        IsEmptyThroughout = hasSigns && alive.Length == 0 && byCapacitance is null;

        // The sleeper is taken to stay through a stretch too noisy to show them.
        var whole = new Interval(0, seen.DurationS);
        Present = Sorted.Without(
            byCapacitance is not null
                ? [whole]
                :
                [
                    .. SleepPeriods
                        .Join(alive, LongestDoubtS)
                        .Select(time => new Interval(
                            time.StartS < LongestDoubtS ? 0 : time.StartS,
                            whole.EndS - time.EndS < LongestDoubtS ? whole.EndS : time.EndS
                        )),
                ],
            Absent
        );
        Possible = IsEmptyThroughout ? [] : Sorted.Without([whole], Absent);
    }

    public IReadOnlyList<Interval> Absent { get; }

    public IReadOnlyList<Interval> Present { get; }

    /// <summary>Wherever absence was not shown, which takes in the time that the piezo was dead.</summary>
    public IReadOnlyList<Interval> Possible { get; }

    public bool IsEmptyThroughout { get; }

    public bool IsPresent(Interval time) => 2 * Present.CoveredS(time) >= time.DurationS;

    private List<Interval> Spans(Func<int, bool> holds) =>
        [.. Runs.Where(seconds, holds).Select(run => new Interval(run.Start, Math.Min(run.End, seen.DurationS)))];

    // A bed that nobody ever came to is empty throughout, and has no exits.
    private List<Interval> WithVacancies(List<Interval> absent, double leastCovered) =>
        life.Vacant.Count == 0 || !Enumerable.Range(0, seen.Epochs).Any(life.IsAlive)
            ? absent
            : SleepPeriods.Join(
                life.Vacant.Select(time => time with { EndS = Math.Min(time.EndS, seen.DurationS) })
                    .Where(time => absent.CoveredS(time) < leastCovered * time.DurationS)
                    .Concat(absent)
                    .OrderBy(time => time.StartS),
                0
            );

    private List<Interval> ByPiezo(IReadOnlyList<Interval> moving, double shortestS)
    {
        if (seen.Sensors.Piezo is null)
        {
            return [];
        }

        float[] envelope = RollingMedian.Centred([.. seen.Envelope], 5);
        float[] level = RollingMedian.Centred([.. seen.Level], 3);
        float[] leaning = RollingMedian.Centred(
            [.. seen.OtherLevel.Zip(seen.Level, (across, here) => here > 0 ? across / here : float.NaN)],
            3
        );
        double[] usualEnvelope = WhenOccupied(envelope);
        double[] usualLevel = WhenOccupied(level);
        bool IsQuiet(int second) =>
            envelope[second] < QuietBreathing * usualEnvelope[second / EpochS]
            || level[second] < QuietLevel * usualLevel[second / EpochS]
            || (leaning[second] > LeaningAcross && !double.IsNaN(usualLevel[second / EpochS]));
        double[] beatsS =
        [
            .. Enumerable.Range(0, seen.Epochs).Where(epoch => life.Heart[epoch]).SelectMany(epoch => seen.Hearts[epoch]!.BeatsS).Order(),
        ];
        bool HasLife(int second) =>
            beatsS.Within(new Interval(second - 4, second + 5), timeS => timeS).Count() >= 3
            || (
                life.Breath[second / EpochS]
                && seen.Breaths[second / EpochS]!.Prominence > 8
                && envelope[second] > 0.5 * seen.Envelope.GetRange(second / EpochS * EpochS, EpochS).Max()
            );

        // A long pause in breathing is quiet too, but nobody leaves a bed, or comes back, without shaking it.
        bool IsShaken(Interval time) =>
            (time.StartS < 5 || moving.CoveredS(new Interval(time.StartS - 25, time.StartS + 5)) >= 3)
            && (time.EndS > seen.DurationS - 5 || moving.CoveredS(new Interval(time.EndS - 5, time.EndS + 25)) >= 3);

        // A turn to a posture that the sensor feels faintly is quiet too, but stays so after the next stir. A return does not.
        double Typical(float[] series, double fromS, double toS) =>
            series[(int)fromS..(int)Math.Min(series.Length, toS)].Select(value => (double)value).Median();
        bool Rises(float[] series, Interval time) =>
            !(Typical(series, time.EndS, time.EndS + AfterReturnS) < ReturnRise * Typical(series, time.StartS, time.EndS));
        bool EndsInReturn(Interval time) =>
            Rises(envelope, time) || Rises(level, time) || Typical(leaning, time.StartS, time.EndS) > LeaningAcross;
        return SleepPeriods
            .Join(Spans(second => IsQuiet(second) && !HasLife(second)), 15)
            .Where(time => time.DurationS >= LastingS || (time.DurationS >= shortestS / 2 && IsShaken(time) && EndsInReturn(time)))
            .Select(time => new Interval(time.StartS < 5 ? 0 : time.StartS, time.EndS > seen.DurationS - 5 ? seen.DurationS : time.EndS))
            .ToList();
    }

    /// <summary>For each epoch, the median of a series over the last epochs that surely had the sleeper, or else the first ones.</summary>
    private double[] WhenOccupied(float[] series)
    {
        const int remembered = 9;
        int[] sure =
        [
            .. Enumerable
                .Range(0, seen.Epochs)
                .Where(epoch => life.Heart[epoch] || (life.Breath[epoch] && seen.Breaths[epoch]!.Prominence > 8)),
        ];
        double[] middles = Array.ConvertAll(sure, epoch => (double)series[(epoch * EpochS) + (EpochS / 2)]);
        return
        [
            .. Enumerable
                .Range(0, seen.Epochs)
                .Select(epoch =>
                    Math.Max(0, Sorted.CountLeading(sure, one => one < epoch) - remembered) is var first
                        ? middles[first..Math.Min(middles.Length, first + remembered)].Median()
                        : 0
                ),
        ];
    }

    /// <summary>Null when the capacitance is missing, or never shows both an empty and an occupied level.</summary>
    private List<Interval>? ByCapacitance(List<Interval> absent)
    {
        // The median rides over dropouts of a few seconds.
        float[] level = RollingMedian.Centred([.. seen.Capacitance], 4);
        IEnumerable<double> Where(Func<int, bool> holds) =>
            Enumerable.Range(0, seconds).Where(holds).Select(second => (double)level[second]);
        bool IsAbsent(int second) => absent.CoveredS(new Interval(second, second + 1)) > 0;
        double occupied = Where(second => life.IsAlive(second / EpochS) && !IsAbsent(second)).Quantile(0.05);
        double empty = Where(IsAbsent).Median();
        if (double.IsNaN(occupied))
        {
            // With no word from the piezo, only a deep step counts.
            occupied = Where(_ => true).Quantile(0.9) * 0.85;
            empty = RollingMedian.Centred(level, EpochS / 2).Take(seconds).Select(value => (double)value).Quantile(0);
            empty = empty < 0.75 * occupied && seen.Hearts.TrueForAll(heart => heart is null) ? empty : double.NaN;
        }

        double noise = Enumerable
            .Range(0, seconds)
            .Select(second => (double)Math.Abs(seen.Capacitance[second] - level[second]))
            .Quantile(0.8);
        double threshold = Linear.Between(empty, occupied, 0.4);
        return occupied - empty > Math.Max(6 * noise, 0.05 * Math.Abs(empty))
            ? SleepPeriods.Join(Spans(second => float.IsNaN(level[second]) ? IsAbsent(second) : level[second] < threshold), 3)
            : null;
    }
}
