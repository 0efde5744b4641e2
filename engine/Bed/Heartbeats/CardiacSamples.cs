using SleepBench.Engine.Bed.Breathing;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Bed.Movements;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>All that finding one epoch's beats needs, copied so that the signals can move on. It is filled again and again.</summary>
internal sealed class CardiacSamples
{
    public double EpochStartS { get; private set; }

    /// <summary>Of the first sample, a margin before the epoch.</summary>
    public double StartS => EpochStartS - CardiacWindow.MarginS;

    public float[] Own { get; } = new float[CardiacWindow.Length];

    /// <summary>The other side of the bed; zeros if there is none.</summary>
    public float[] Other { get; } = new float[CardiacWindow.Length];

    /// <summary>1 where this side is known, and 0 where it is missing.</summary>
    public float[] Known { get; } = new float[CardiacWindow.Length];

    public Posture? Posture { get; private set; }

    public MotionState Motion { get; private set; }

    public BreathWave? Breath { get; private set; }

    public void Take(double epochStartS, BedSensors sensors, Posture? posture, MotionState motion, BreathWave? breath)
    {
        (EpochStartS, Posture, Motion, Breath) = (epochStartS, posture, motion, breath);
        long first = (long)Math.Round(StartS * CardiacWindow.RateHz);
        sensors.Piezo!.Cardiac.CopyTo(first, Own);
        sensors.Other?.Cardiac.CopyTo(first, Other);
        sensors.Piezo.Gaps.Mark<float>(StartS, CardiacWindow.RateHz, Known);
    }
}
