using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Pod;

/// <summary>A row of free-sleep's vitals, in Unix time. NaN is no estimate.</summary>
internal readonly record struct FreeSleepReading(double TimeS, double HeartRateBpm, double BreathingRateBpm, double SdnnMs);

/// <summary>A stay in bed, in Unix time. Its absences are null where they are not known.</summary>
internal readonly record struct FreeSleepStay(Interval Time, List<Interval>? Absences);

/// <summary>Makes findings of free-sleep's rows: a night for each sleep record, and one for each run of vitals outside them.</summary>
internal sealed class FreeSleepNights(string path, ReadOptions options, bool hasVitals)
{
    public const long LongestStayS = 3 * 86_400;

    // Readings come about once a minute.
    private const double UsualStepS = 60;
    private const double LongestHoldS = 75;
    private const double MaxDays = 4000;

    private static readonly BodyEventType[] UnreportedTypes = [.. EventKind.TypesOutside([EventKind.Exits])];

    private readonly Dictionary<string, int> nameUses = [];

    /// <summary>The length of all the nights so far.</summary>
    public double DurationS { get; private set; }

    public List<DeviceNight> Of(Side side, List<FreeSleepStay> stays, List<FreeSleepReading> readings)
    {
        stays = [.. stays.OrderBy(stay => stay.Time.StartS)];
        readings = [.. readings.OrderBy(reading => reading.TimeS)];
        var recorded = SleepPeriods.Join(stays.Select(stay => stay.Time), 0);
        return
        [
            .. stays.Select(stay => Night(side, stay, readings, isRecorded: true)),
            .. RunsOutside(recorded, readings).Select(run => Night(side, new FreeSleepStay(run, null), readings, isRecorded: false)),
        ];
    }

    private static List<Interval> RunsOutside(List<Interval> recorded, List<FreeSleepReading> readings)
    {
        List<Interval> runs = [];
        int next = 0;
        int nextAtRun = -1;
        foreach (var (timeS, heart, breathing, sdnn) in readings)
        {
            while (next < recorded.Count && recorded[next].EndS <= timeS)
            {
                next++;
            }

            double limitS = next < recorded.Count ? recorded[next].StartS : double.PositiveInfinity;
            if (timeS >= limitS || !new VitalsRow(timeS, heart, breathing, sdnn).HasAny)
            {
                continue;
            }

            double endS = Math.Min(timeS + UsualStepS, limitS);
            if (next == nextAtRun && timeS - runs[^1].EndS <= SleepPeriods.LongestBreakS)
            {
                runs[^1] = runs[^1] with { EndS = endS };
            }
            else
            {
                runs.Add(new Interval(timeS, endS));
                nextAtRun = next;
            }
        }

        return runs;
    }

    /// <summary>Each vital's mean over the time that a reading held, if one held for half of the row.</summary>
    private static VitalsRow Row(Interval time, double originS, List<FreeSleepReading> readings)
    {
        List<(FreeSleepReading Reading, double HeldS)> held = [];
        for (
            int i = Sorted.LastOrFirst(readings, one => one.TimeS <= time.StartS);
            i < readings.Count && readings[i].TimeS < time.EndS;
            i++
        )
        {
            double untilS = Math.Min(
                readings[i].TimeS + LongestHoldS,
                i + 1 < readings.Count ? readings[i + 1].TimeS : double.PositiveInfinity
            );
            held.Add((readings[i], time.OverlapS(new Interval(readings[i].TimeS, untilS))));
        }

        double Mean(Func<FreeSleepReading, double> vital)
        {
            var known = held.FindAll(one => !double.IsNaN(vital(one.Reading)));
            double knownS = known.Sum(one => one.HeldS);
            return 2 * knownS >= time.DurationS ? known.Sum(one => one.HeldS * vital(one.Reading)) / knownS : double.NaN;
        }

        return new VitalsRow(
            time.StartS - originS,
            Mean(one => one.HeartRateBpm),
            Mean(one => one.BreathingRateBpm),
            Mean(one => one.SdnnMs)
        );
    }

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
