using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Simulator.Faults;

/// <summary>Changes one frame in place: a sample of each channel of one sensor, at a time in seconds.</summary>
internal delegate void FrameEffect(Span<float> frame, double timeS);

/// <summary>One occurrence of a fault on one sensor.</summary>
/// <param name="Time">Its window.</param>
/// <param name="Channels">The sensor's channels, in the order of a frame.</param>
/// <param name="Random">Draws for this sensor alone.</param>
/// <param name="Shared">The same draws on every sensor that the occurrence reaches.</param>
internal sealed record Occurrence(Interval Time, IReadOnlyList<Channel> Channels, RandomStream Random, RandomStream Shared)
{
    public double RateHz => Channels[0].RateHz;

    public string Sensor => Channels[0].Sensor;
}

/// <summary>A fault with a strength, and a time window or a Poisson rate. Subclasses add the strength and the effect.</summary>
internal abstract record Fault
{
    protected const double YearS = 366 * 86_400;

    public static IReadOnlyDictionary<string, Fault> Types { get; } =
        new Fault[]
        {
            new NoiseFault(),
            new PinkNoiseFault(),
            new OffsetFault(),
            new GainDriftFault(),
            new MainsFault(),
            new ClippingFault(),
            new QuantizationFault(),
            new SpikesFault(),
            new StuckFault(),
            new LostSamplesFault(),
            new DropoutFault(),
            new DeadFault(),
            new PumpFault(),
            new HouseholdVibrationFault(),
            new CrossTalkFault(),
            new EmptyBedFault(),
            new PetFault(),
            new OffWristFault(),
            new IdleZerosFault(),
            new CalibrationFault(),
            new ProbeOffFault(),
            new PoorPerfusionFault(),
            new LooseRingFault(),
            new AmbientLightFault(),
            new ReadsHighFault(),
            new LeadOffFault(),
            new ClockOffsetFault(),
            new ClockDriftFault(),
            new WrongRateFault(),
            new ClockJumpFault(),
            new ClockRestartFault(),
            new DaylightSavingFault(),
        }.ToDictionary(fault => fault.Type);

    [Setting("How long after the start of the run it begins, or may first occur.", 0, YearS)]
    public TimeSpan Start { get; init; }

    [Setting("How long it, or each occurrence, lasts. Without it, to the end of the run.", 0.001, YearS)]
    public TimeSpan? Duration { get; init; }

    [Setting("Makes it recur at random at this mean rate.", 0, 3600)]
    public double? EventsPerHour { get; init; }

    public abstract string Type { get; }

    /// <summary>The sensor, or group of them, that the log names.</summary>
    public abstract string Target { get; }

    /// <summary>The channel or side that it is confined to; empty for all.</summary>
    public virtual string Part => "";

    /// <summary>Faults apply in this order, whatever the scenario's: what is sensed, then added, then distorted, then lost.</summary>
    public virtual int Order => 1;

    /// <summary>Whether it happens at a moment, and so has no duration.</summary>
    public virtual bool IsInstant => false;

    public abstract bool Reaches(string sensor);

    /// <summary>When it is active, without end. Occurrences that overlap are joined.</summary>
    public IEnumerable<Interval> Windows(RandomStream random) =>
        Recurrence.Windows(Start.TotalSeconds, IsInstant ? 0 : Duration?.TotalSeconds ?? double.PositiveInfinity, EventsPerHour, random);

    /// <summary>The effect of one occurrence on one sensor; null if it works some other way.</summary>
    public virtual FrameEffect? Begin(Occurrence occurrence) => null;
}
