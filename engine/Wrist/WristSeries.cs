using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Wrist;

/// <summary>The wrist signals that a scorer reads.</summary>
[Flags]
internal enum WristInput
{
    Enmo = 1,
    Anglez = 2,

    /// <summary>Counts, or ENMO to convert.</summary>
    Activity = 4,
}

/// <summary>One value per epoch for each wrist signal that the recording has. NaN is missing.</summary>
internal sealed record WristSeries(int EpochS, WallClock Clock, float[]? Enmo, float[]? Anglez, float[]? Counts)
{
    public int Length => (Enmo ?? Anglez ?? Counts)!.Length;

    public double DurationS => (double)Length * EpochS;

    public int Epochs(double seconds) => (int)Math.Round(seconds / EpochS);

    public Interval TimeOf(Run run) => new((double)run.Start * EpochS, (double)run.End * EpochS);

    public Run RunOf(Interval time) => new(Math.Clamp(Epochs(time.StartS), 0, Length), Math.Clamp(Epochs(time.EndS), 0, Length));

    public WristSeries Map(Func<float[], float[]> change) =>
        this with
        {
            Enmo = Enmo is null ? null : change(Enmo),
            Anglez = Anglez is null ? null : change(Anglez),
            Counts = Counts is null ? null : change(Counts),
        };

    public IEnumerable<float[]> Signals(WristInput input) =>
        new[]
        {
            input.HasFlag(WristInput.Enmo) ? Enmo : null,
            input.HasFlag(WristInput.Anglez) ? Anglez : null,
            input.HasFlag(WristInput.Activity) ? Counts ?? Enmo : null,
        }.OfType<float[]>();
}
