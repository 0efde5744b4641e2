using SleepBench.Engine.Bed.Attribution;
using SleepBench.Engine.Bed.Occupancy;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Live;

/// <summary>
/// Step 9 as the night goes on. <see cref="Presence"/> finds an absence in the last minutes. It then lasts until the sleeper shows again,
/// however long ago the bed was last occupied.
/// </summary>
internal sealed class LivePresence(BedDetector options)
{
    // An absence leaves one of the epochs that it touches less than half full of beats, and is settled this many epochs after its end.
    private const double FilledShare = 0.5;
    private const int SettlingEpochs = 4;

    // A pet shows before it is known for one. So under a pillow that lies still, the signs must outlast the time that this takes.
    private const int StillPillowEpochs = 6;

    // A jolt hides for an epoch whether the pillow sways.
    private const int UnsettledPillowEpochs = 2;

    private readonly List<Interval> exits = [];
    private double? arrivalS;
    private bool isOut;
    private List<Interval> present = [];
    private List<Interval> possible = [];

    /// <summary>The times out of bed, of which the last may still grow.</summary>
    public IReadOnlyList<Interval> Exits => exits;

    /// <summary>When the present stay in bed began.</summary>
    public double StayStartS { get; private set; } = double.NaN;

    /// <param name="recent">The last minutes, which now have one epoch more.</param>
    /// <param name="originS">Where they start in the recording.</param>
    /// <param name="valid">Of those minutes.</param>
    /// <param name="moving">Likewise.</param>
    public void Follow(Observations recent, double originS, ValidSignals valid, IReadOnlyList<Interval> moving)
    {
        double nowS = originS + recent.DurationS;
        bool IsFilled(int epoch) =>
            valid.Heart[epoch]
            && recent.Hearts[epoch]!.Intervals.Sum(one => one.Probability * one.LengthS) >= FilledShare * EpochAnalysis.EpochS;
        if (arrivalS is not null && !isOut && recent.Around(recent.Epochs - 1, SettlingEpochs - 1).All(IsFilled))
        {
            present = possible = [new Interval(originS, nowS)];
            return;
        }

        var seen = new Presence(options, recent, valid, moving);
        List<Interval> Shifted(IReadOnlyList<Interval> times) => [.. times.Select(time => time.Shift(originS))];
        (present, possible) = (Shifted(seen.Present), Shifted(seen.Possible));
        var absences = Shifted(seen.Absent);
        if (arrivalS is not null && !isOut)
        {
            NoticeExit(absences, nowS);
        }

        if (arrivalS is null || isOut)
        {
            double? sinceS = originS + ShownSinceS(recent, valid, seen);
            NoticeReturn(absences, sinceS, nowS);
        }
    }

    /// <summary>As it is known now, with times counted from the window's start.</summary>
    public Presence Within(Interval window)
    {
        var absent = exits.SeenFrom(window);
        var before = new Interval[] { new(0, arrivalS ?? window.EndS) }
            .SeenFrom(window)
            .FindAll(time => time.DurationS > 0);
        return new Presence(
            absent,
            present.SeenFrom(window).Without([.. before, .. absent]),
            possible.SeenFrom(window).Without(arrivalS is null ? [] : [.. before, .. absent])
        );
    }

    // The start of the run of epochs that show the sleeper up to now.
    private static double? ShownSinceS(Observations recent, ValidSignals valid, Presence seen)
    {
        bool Shows(int epoch) => recent.Sensors.Piezo is null ? seen.IsPresent(recent.EpochTime(epoch)) : valid.ShowsSleeper(epoch);
        int run = Enumerable.Range(0, recent.Epochs).Reverse().TakeWhile(Shows).Count();
        int needed =
            recent.Pillows[^1]?.IsStill == true ? StillPillowEpochs
            : recent.Sensors.Imu?.FollowsTheSleeper == true && recent.Pillows[^1]?.Sways != true ? UnsettledPillowEpochs
            : 1;
        return run >= needed ? (recent.Epochs - run) * EpochAnalysis.EpochS : null;
    }

    // An exit cannot be taken back, so it must have its full length already. One that the last minutes begin with is an old one.
    private void NoticeExit(List<Interval> absences, double nowS)
    {
        double inBedS = exits.Count > 0 ? exits[^1].EndS : arrivalS!.Value;
        foreach (var absence in absences.Where(time => time.EndS > nowS - (SettlingEpochs * EpochAnalysis.EpochS)))
        {
            var exit = absence with { StartS = Math.Max(absence.StartS, inBedS + 1) };
            if (!isOut && exit.DurationS >= options.ShortestExit.TotalSeconds)
            {
                exits.Add(exit);
                isOut = true;
            }
        }
    }

    private void NoticeReturn(List<Interval> absences, double? shownSinceS, double nowS)
    {
        double leftS = isOut ? exits[^1].StartS : 0;
        double? quietUntilS = absences.Where(time => time.EndS > leftS).Max(time => (double?)time.EndS);
        if (shownSinceS is not { } sinceS || quietUntilS > nowS - (EpochAnalysis.EpochS / 2))
        {
            ExtendExit(nowS);
            return;
        }

        // Getting in takes a while to show. The end of the quiet is the better time, if it was seen.
        double backS =
            quietUntilS > sinceS - (SettlingEpochs * EpochAnalysis.EpochS) ? quietUntilS.Value
            : isOut ? Math.Min(nowS, Math.Max(sinceS, leftS + options.ShortestExit.TotalSeconds))
            : sinceS;
        ExtendExit(backS);
        StayStartS = isOut && backS - leftS <= Presence.LongestExitS ? StayStartS : backS;
        (arrivalS, isOut) = (arrivalS ?? backS, false);
    }

    private void ExtendExit(double endS)
    {
        if (isOut)
        {
            exits[^1] = exits[^1] with { EndS = endS };
        }
    }
}
