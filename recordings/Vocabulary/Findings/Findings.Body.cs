namespace SleepBench.Recordings;

/// <summary>The mean rates over 30 s, and SDNN over the 5 minutes around them. Null is no estimate.</summary>
public readonly record struct VitalSigns(double? HeartRateBpm, double? BreathingRateBpm = null, double? SdnnMs = null);

/// <summary>A stretch in one posture, in seconds from the first sample.</summary>
public readonly record struct TimedPosture(double StartS, double EndS, Posture Posture);

/// <summary>An event of the body, in seconds from the first sample.</summary>
public readonly record struct TimedEvent(double StartS, double EndS, BodyEventType Type);

// How a detector in C# gives the body's tables. Each is checked and scored as the same table in a findings folder is.
public sealed partial record Findings
{
    private bool HasOwnVitals { get; init; }

    private BodyFindings Tables => Body ?? new BodyFindings(null, null, null, null, null);

    /// <summary>
    /// These findings with a row of vitals for every 30 s from time 0. That makes them a bed detector's, judged on the time in bed.
    /// </summary>
    /// <exception cref="ArgumentException">An estimate is negative or infinite.</exception>
    public Findings WithVitals(IEnumerable<VitalSigns> rows)
    {
        static double Checked(double? value) =>
            value is < 0 or double.PositiveInfinity
                ? throw new ArgumentException(Invariant($"found a vital sign of {value}"), nameof(rows))
                : value ?? double.NaN;
        var vitals = rows.Select(
            (row, index) =>
                new VitalsRow(index * VitalsRow.LengthS, Checked(row.HeartRateBpm), Checked(row.BreathingRateBpm), Checked(row.SdnnMs))
        );
        return this with { Body = Tables with { Vitals = [.. vitals] }, HasOwnVitals = true };
    }

    /// <summary>
    /// These findings with heartbeats, in any order. Without <see cref="WithVitals"/>, heart rate and SDNN are taken from them.
    /// </summary>
    /// <exception cref="ArgumentException">A time is not a number of seconds from the first sample.</exception>
    public Findings WithBeats(IEnumerable<double> timesS)
    {
        List<double> beatsS = [.. timesS.Select(timeS => Span(timeS, timeS, nameof(timesS)).StartS).Order()];
        return this with
        {
            Body = Tables with { BeatsS = beatsS, Vitals = HasOwnVitals ? Tables.Vitals : VitalsReadings.OfBeats(beatsS, 0) },
        };
    }

    /// <summary>These findings with postures, in any order. Time that none covers has no estimate.</summary>
    /// <exception cref="ArgumentException">A stretch has no valid times or posture, or overlaps another.</exception>
    public Findings WithPostures(IEnumerable<TimedPosture> postures)
    {
        List<PostureSpan> spans =
        [
            .. postures
                .OrderBy(one => one.StartS)
                .Select(one => new PostureSpan(
                    Span(one.StartS, one.EndS, nameof(postures)),
                    new Pose(Defined(one.Posture, nameof(postures)), IsFetal: false),
                    KnowsCurl: false
                )),
        ];
        foreach (var (_, later) in spans.Zip(spans.Skip(1)).Where(pair => pair.First.Time.EndS - pair.Second.Time.StartS > 0.01))
        {
            throw new ArgumentException(
                Invariant($"found two postures at {later.Time.StartS:0.###} s, expected one at a time"),
                nameof(postures)
            );
        }

        return this with
        {
            Body = Tables with { Postures = spans },
        };
    }

    /// <summary>These findings with events, in any order. A type that is not among them counts as never having happened.</summary>
    /// <exception cref="ArgumentException">An event has no valid times or type.</exception>
    public Findings WithEvents(IEnumerable<TimedEvent> events)
    {
        var ordered = events
            .OrderBy(one => one.StartS)
            .Select(one => new BodyEvent(Defined(one.Type, nameof(events)), Span(one.StartS, one.EndS, nameof(events)), ""));
        return this with { Body = Tables with { Events = [.. ordered] } };
    }

    /// <summary>These findings with the apneas and hypopneas an hour that the detector states for the whole night.</summary>
    /// <exception cref="ArgumentException">It is negative or not finite.</exception>
    public Findings WithApneaIndex(double perHour) =>
        perHour is >= 0 and < double.PositiveInfinity
            ? this with
            {
                Body = Tables with { Indices = new NightIndices { Ahi = perHour } },
            }
            : throw new ArgumentException(Invariant($"found an index of {perHour}"), nameof(perHour));

    private static Interval Span(double startS, double endS, string parameter) =>
        -RecordingInfo.MaxDurationS < startS && startS <= endS && endS < RecordingInfo.MaxDurationS
            ? new Interval(startS, endS)
            : throw new ArgumentException(
                Invariant($"found a time from {startS} to {endS}, expected seconds from the first sample, and no end before its start"),
                parameter
            );

    private static T Defined<T>(T value, string parameter)
        where T : struct, Enum =>
        Enum.IsDefined(value) ? value : throw new ArgumentException($"found {value}, expected a {typeof(T).Name}", parameter);
}
