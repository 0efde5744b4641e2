using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Simulator.Faults;

/// <summary>
/// A fault of the device's clock, which all its sensors share. The truth stays on the true clock, so findings are misplaced as they would
/// be in life.
/// </summary>
internal abstract record ClockFault : Fault
{
    public override string Target => "clock";

    public override bool Reaches(string sensor) => true;

    /// <summary>The extra seconds that the clock counts in each true second of a window.</summary>
    public virtual double Gain => 0;

    /// <summary>The seconds by which the samples' times leap at each occurrence.</summary>
    public virtual double LeapS => 0;

    /// <summary>What it does to the wall clock, given the times at which it occurs.</summary>
    public virtual WallClock Distort(WallClock clock, IEnumerable<double> timesS) => clock;
}

internal sealed record ClockOffsetFault : ClockFault
{
    [Setting("How far ahead the clock is set, for the whole run; negative is behind.", -YearS, YearS, Required = true)]
    public TimeSpan By { get; init; }

    public override string Type => "clock-offset";

    public override bool IsInstant => true;

    public override WallClock Distort(WallClock clock, IEnumerable<double> timesS) => clock.SetAhead(By);
}

internal sealed record ClockDriftFault : ClockFault
{
    [Setting("How fast the clock runs, in parts per million; negative is slow.", -100_000, 100_000, Required = true)]
    public double Ppm { get; init; }

    public override string Type => "clock-drift";

    public override double Gain => Ppm / 1e6;
}

internal sealed record WrongRateFault : ClockFault
{
    [Setting("The true sample rate over the stated one: 1.024 when 512 Hz is called 500.", 0.5, 2, Required = true)]
    public double Ratio { get; init; } = 1;

    public override string Type => "wrong-rate";

    public override double Gain => Ratio - 1;
}

/// <summary>
/// Samples are placed by their times, so a jump forward leaves a gap, and a jump back loses the samples whose times are taken.
/// </summary>
internal sealed record ClockJumpFault : ClockFault
{
    [Setting("How far the clock jumps; negative is back.", -86_400, 86_400, Required = true)]
    public TimeSpan By { get; init; }

    public override string Type => "clock-jump";

    public override bool IsInstant => true;

    public override double LeapS => By.TotalSeconds;
}

/// <summary>The device reboots and stamps its samples from 1970 on. The samples themselves go on evenly.</summary>
internal sealed record ClockRestartFault : ClockFault
{
    public override string Type => "clock-restart";

    public override bool IsInstant => true;

    public override WallClock Distort(WallClock clock, IEnumerable<double> timesS) => clock.RestartedAt(timesS);
}

/// <summary>
/// The UTC offset changes in the night, on any date. The sleeper's routine does not follow it; use <c>time_zone</c> for that.
/// </summary>
internal sealed record DaylightSavingFault : ClockFault
{
    [Setting("The change of UTC offset: 1h in spring, -1h in autumn.", -7200, 7200)]
    public TimeSpan By { get; init; } = TimeSpan.FromHours(1);

    public override string Type => "daylight-saving";

    public override bool IsInstant => true;

    public override WallClock Distort(WallClock clock, IEnumerable<double> timesS) =>
        timesS.Aggregate(clock, (changed, timeS) => changed.WithOffsetChange(timeS, By));
}
