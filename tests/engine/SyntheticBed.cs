using SleepBench.Engine.Bed;

namespace SleepBench.Tests.Engine;

/// <summary>Beat shapes that the simulator does not make.</summary>
internal enum Wave
{
    /// <summary>A 9 Hz ring that starts at once and dies away.</summary>
    Ring,

    /// <summary>One sharp swing up and down.</summary>
    Biphasic,

    /// <summary>Two bursts a third of a second apart, which tempt a detector to count double.</summary>
    Double,

    /// <summary>A broad, smooth pulse with few harmonics.</summary>
    Broad,
}

/// <summary>A steady pulse and breath, written without the simulator.</summary>
internal sealed record SyntheticBed
{
    public double HeartBpm { get; init; } = 66;

    /// <summary>In place of a steady pulse, the interval that follows a beat at each time.</summary>
    public Func<double, double>? IntervalS { get; init; }

    public double BreathBpm { get; init; } = 14;

    public Wave Wave { get; init; }

    public double RateHz { get; init; } = 250;

    public double DurationS { get; init; } = 120;

    public double NoiseSd { get; init; } = 0.05;

    public double BeatHeight { get; init; } = 1;

    public int Seed { get; init; } = 1;

    /// <summary>The depth of the breathing over time.</summary>
    public Func<double, double> Depth { get; init; } = _ => 4;

    public Func<double, double> Extra { get; init; } = _ => 0;

    public static Findings Detect(float[] samples, double rateHz, BedDetector? options = null, string sensor = "piezo") =>
        Detect([(new Channel(sensor, sensor, rateHz, ""), samples)], options);

    public static Findings Detect((Channel Channel, float[] Samples)[] channels, BedDetector? options = null)
    {
        var detection = (options ?? new BedDetector()).Start(
            new RecordingInfo("a", WallClock.Unknown, [.. channels.Select(one => one.Channel)])
        );
        foreach (var (index, one) in channels.Index())
        {
            detection.Write(new SignalChunk(index, 0, one.Samples));
        }

        return detection.Finish();
    }

    public Findings Detect(BedDetector? options = null) => Detect(Samples(), RateHz, options);

    public List<double> BeatsS()
    {
        List<double> beatsS = [0];
        while (beatsS[^1] < DurationS)
        {
            beatsS.Add(beatsS[^1] + (IntervalS?.Invoke(beatsS[^1]) ?? (60 / HeartBpm)));
        }

        return beatsS;
    }

    public float[] Samples()
    {
        var random = new RandomStream(Seed, "synthetic-bed");
        double periodS = 60 / HeartBpm;
        var beatsS = BeatsS();
        double Beats(double timeS) =>
            IntervalS is null
                ? Beat(timeS % periodS) + Beat((timeS % periodS) + periodS)
                : Beat(timeS - beatsS[Sorted.CountLeading(beatsS, beatS => beatS <= timeS) - 1]);
        return
        [
            .. Enumerable
                .Range(0, (int)(DurationS * RateHz))
                .Select(sample => sample / RateHz)
                .Select(timeS =>
                    (float)(
                        (BeatHeight * Beats(timeS))
                        + (Depth(timeS) * double.SinPi(timeS * BreathBpm / 30))
                        + Extra(timeS)
                        + (NoiseSd * random.Gaussian())
                    )
                ),
        ];
    }

    private double Beat(double sinceS)
    {
        double Bell(double atS, double widthS) => Math.Exp(-0.5 * Math.Pow((sinceS - atS) / widthS, 2));
        return Wave switch
        {
            Wave.Ring => Math.Exp(-sinceS / 0.1) * double.SinPi(18 * sinceS),
            Wave.Biphasic => (sinceS - 0.15) / 0.02 * Bell(0.15, 0.03),
            Wave.Double => (Bell(0.12, 0.04) * double.SinPi(12 * sinceS)) + (0.7 * Bell(0.45, 0.035) * double.SinPi(20 * sinceS)),
            _ => Bell(0.3, 0.08),
        };
    }
}
