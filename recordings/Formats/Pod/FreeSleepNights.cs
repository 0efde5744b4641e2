using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Pod;

/// <summary>A row of free-sleep's vitals, stamped in Unix time at the end of what it measured. NaN is no estimate.</summary>
internal readonly record struct FreeSleepReading(double TimeS, double HeartRateBpm, double BreathingRateBpm, double SdnnMs);

/// <summary>A stay in bed, in Unix time. Its absences are null where they are not known.</summary>
internal readonly record struct FreeSleepStay(Interval Time, List<Interval>? Absences);

/// <summary>
/// Makes findings of free-sleep's rows: a night for each sleep record, and one for each run of vitals outside them. free-sleep measures
/// over a trailing window and rounds down. So a reading is put at the middle of its window, and whole numbers gain a half.
/// </summary>
internal sealed class FreeSleepNights(string path, ReadOptions options, bool hasVitals)
{
    public const long LongestStayS = 3 * 86_400;

    // Readings come about once a minute.
    private const double UsualStepS = 60;
    private const double ReachS = 37.5;

    // The heart rate is the mean of 25 estimates a second apart, each of the last 3 s.
    private const double HeartWindowS = 27;
    private const double BreathingWindowS = 30;
    private const double SdnnWindowS = 300;
    private const double MaxDays = 4000;

    private static readonly BodyEventType[] UnreportedTypes = [.. EventKind.TypesOutside([EventKind.Exits])];

    private readonly Dictionary<string, int> nameUses = [];

    /// <summary>The length of all the nights so far.</summary>
    public double DurationS { get; private set; }

    public List<DeviceNight> Of(Side side, List<FreeSleepStay> stays, List<FreeSleepReading> readings)
    {
        LengthLimit.Check(path, stays.ConvertAll(stay => stay.Time.DurationS));
        stays = [.. stays.OrderBy(stay => stay.Time.StartS)];
        readings = Unrounded([.. readings.OrderBy(reading => reading.TimeS)]);
        var recorded = SleepPeriods.Join(stays.Select(stay => stay.Time), 0);
        return
        [
            .. stays.Select(stay => Night(side, stay, readings, isRecorded: true)),
            .. RunsOutside(recorded, readings).Select(run => Night(side, new FreeSleepStay(run, null), readings, isRecorded: false)),
        ];
    }

    // A column with any fraction in it was not rounded.
    private static List<FreeSleepReading> Unrounded(List<FreeSleepReading> readings)
    {
        double Lost(Func<FreeSleepReading, double> vital) =>
            readings.Select(vital).All(value => double.IsNaN(value) || double.IsInteger(value)) ? 0.5 : 0;
        var (heart, breathing, sdnn) = (Lost(one => one.HeartRateBpm), Lost(one => one.BreathingRateBpm), Lost(one => one.SdnnMs));
        return readings.ConvertAll(one =>
            new FreeSleepReading(one.TimeS, one.HeartRateBpm + heart, one.BreathingRateBpm + breathing, one.SdnnMs + sdnn)
        );
    }

    private static List<Interval> RunsOutside(List<Interval> recorded, List<FreeSleepReading> readings)
    {
        List<Interval> runs = [];
        int next = 0;
        int nextAtRun = -1;
        foreach (var (timeS, heart, breathing, sdnn) in readings)
        {
            double middleS = timeS - (HeartWindowS / 2);
            while (next < recorded.Count && recorded[next].EndS <= middleS)
            {
                next++;
            }

            double limitS = next < recorded.Count ? recorded[next].StartS : double.PositiveInfinity;
            if (middleS >= limitS || !new VitalsRow(timeS, heart, breathing, sdnn).HasAny)
            {
                continue;
            }

            double startS = Math.Max(timeS - UsualStepS, next > 0 ? recorded[next - 1].EndS : 0);
            double endS = Math.Min(timeS, limitS);
            if (next == nextAtRun && startS - runs[^1].EndS <= SleepPeriods.LongestBreakS)
            {
                runs[^1] = runs[^1] with { EndS = endS };
            }
            else
            {
                runs.Add(new Interval(startS, endS));
                nextAtRun = next;
            }
        }

        return runs;
    }

    /// <summary>Each instant of the row has the nearest reading within reach. Their mean is NaN unless half have one.</summary>
    private static double Mean(Interval row, List<FreeSleepReading> readings, double windowS, Func<FreeSleepReading, double> vital)
    {
        var stamps = row.Shift(windowS / 2);
        var (knownS, sum) = (0.0, 0.0);
        for (
            int i = Sorted.LastOrFirst(readings, one => one.TimeS <= stamps.StartS - ReachS);
            i < readings.Count && readings[i].TimeS < stamps.EndS + ReachS;
            i++
        )
        {
            double timeS = readings[i].TimeS;
            double beforeS = i > 0 ? Math.Min(ReachS, (timeS - readings[i - 1].TimeS) / 2) : ReachS;
            double afterS = i + 1 < readings.Count ? Math.Min(ReachS, (readings[i + 1].TimeS - timeS) / 2) : ReachS;
            if (vital(readings[i]) is var value and not double.NaN)
            {
                double heldS = stamps.OverlapS(new Interval(timeS - beforeS, timeS + afterS));
                (knownS, sum) = (knownS + heldS, sum + (heldS * value));
            }
        }

        return 2 * knownS >= row.DurationS ? sum / knownS : double.NaN;
    }

    private static VitalsRow Row(Interval time, double originS, List<FreeSleepReading> readings) =>
        new(
            time.StartS - originS,
            Mean(time, readings, HeartWindowS, one => one.HeartRateBpm),
            Mean(time, readings, BreathingWindowS, one => one.BreathingRateBpm),
            Mean(time, readings, SdnnWindowS, one => one.SdnnMs)
        );

    private DeviceNight Night(Side side, FreeSleepStay stay, List<FreeSleepReading> readings, bool isRecorded)
    {
        options.Cancellation.ThrowIfCancellationRequested();
        var time = stay.Time;
        DurationS += time.DurationS;
        if (DurationS > MaxDays * 86_400)
        {
            throw new InputException(path, Invariant($"found over {MaxDays:N0} days in bed, expected fewer"));
        }

        var vitals = Enumerable
            .Range(0, (int)Math.Ceiling(time.DurationS / VitalsRow.LengthS))
            .Select(row => time.StartS + (row * VitalsRow.LengthS))
            .Select(startS => Row(new Interval(startS, Math.Min(startS + VitalsRow.LengthS, time.EndS)), time.StartS, readings));
        var absences = stay
            .Absences?.Where(absence => absence.OverlapS(time) > 0)
            .Select(absence => new Interval(Math.Max(absence.StartS, time.StartS), Math.Min(absence.EndS, time.EndS)).Shift(-time.StartS))
            .OrderBy(absence => absence.StartS);
        var exits = absences is null
            ? null
            : SleepPeriods.Join(absences, 0).ConvertAll(absence => new BodyEvent(BodyEventType.BedExit, absence, ""));
        string name = Invariant($"{Words.Of(side)}-{DateTime.UnixEpoch.AddSeconds(time.StartS):yyyy-MM-dd}{(isRecorded ? "" : "-vitals")}");
        int uses = nameUses[name] = nameUses.GetValueOrDefault(name) + 1;
        var clock = PodFiles.ClockAt((long)time.StartS, time.DurationS, options);
        return new DeviceNight(
            new RecordingInfo(uses == 1 ? name : Invariant($"{name}-{uses}"), clock, []) { Side = side },
            new Findings
            {
                Body = new BodyFindings(null, hasVitals ? [.. vitals] : null, null, exits, null) { UnreportedTypes = UnreportedTypes },
                Notes = isRecorded ? [] : ["these vitals lie outside every sleep record"],
            }
        );
    }
}
