using System.Runtime.InteropServices;
using SleepBench.Engine.Bed.Breathing;
using SleepBench.Engine.Bed.Heartbeats;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Bed.Postures;
using SleepBench.Engine.Bed.Snores;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed;

/// <summary>All that is kept of the signals: results for each epoch, beat and breath, and a few levels. NaN is missing.</summary>
internal sealed class Observations(BedSensors sensors)
{
    public const double TickS = 0.25;
    public const int EpochTicks = (int)(EpochAnalysis.EpochS / TickS);

    public BedSensors Sensors { get; } = sensors;

    public double DurationS { get; set; }

    public int Epochs => Hearts.Count;

    public List<CardiacEpoch?> Hearts { get; } = [];

    public List<BreathEpoch?> Breaths { get; } = [];

    public List<PillowEpoch?> Pillows { get; } = [];

    /// <summary>The beats of a recording that is a list of them; null for any other.</summary>
    public List<double>? ListedBeatsS { get; init; } = sensors.Beats?.TimesS;

    public List<SnoreCandidate> Snores { get; } = [];

    /// <summary>For each tick, the movement as a multiple of its threshold.</summary>
    public List<float> Movement { get; } = [];

    /// <summary>For each second, the size of the breathing.</summary>
    public List<float> Envelope { get; } = [];

    /// <summary>The same as the pillow feels it; empty without a sensor there.</summary>
    public List<float> PillowEnvelope { get; } = [];

    /// <summary>For each epoch, the RMS of the noise in that.</summary>
    public List<float> PillowNoise { get; } = [];

    /// <summary>For each second, the RMS of the cardiac band.</summary>
    public List<float> Level { get; } = [];

    /// <summary>The same across the bed.</summary>
    public List<float> OtherLevel { get; } = [];

    /// <summary>For each second, the sum of this side's capacitance pads.</summary>
    public List<float> Capacitance { get; } = [];

    /// <summary>For each posture window, how the sleeper lay; null unless the sensor was stable.</summary>
    public List<PostureWindow?> PostureWindows { get; } = [];

    /// <summary>The stable time that has no posture because the sensor's tilt is in doubt.</summary>
    public double PostureInDoubtS { get; set; }

    /// <summary>Lets go of the levels, which only presence needs, and of the room that the lists kept for growing.</summary>
    public void ReleaseLevels()
    {
        Array.ForEach([Level, OtherLevel, Capacitance], Freeing.Release);
        Array.ForEach([Envelope, PillowEnvelope], series => series.TrimExcess());
    }

    /// <summary>Lets go of each epoch's beats, once the night's series has them.</summary>
    public void ReleaseBeats()
    {
        for (int epoch = 0; epoch < Epochs; epoch++)
        {
            Hearts[epoch] = Hearts[epoch] is { } heart ? heart with { BeatsS = [], Intervals = [] } : null;
        }
    }

    /// <summary>The same for its breaths.</summary>
    public void ReleaseBreaths()
    {
        for (int epoch = 0; epoch < Epochs; epoch++)
        {
            Breaths[epoch] = Breaths[epoch] is { } breaths ? breaths with { Cycles = [] } : null;
        }
    }

    /// <summary>Lets go of the movement and the postures, once they have become events, and sums each epoch's movement up.</summary>
    public List<(double KnownS, float Peak)> ReleaseMovement()
    {
        List<(double, float)> summaries = new(Epochs);
        for (int epoch = 0; epoch < Epochs; epoch++)
        {
            var (known, peak) = (0, 0f);
            foreach (float level in CollectionsMarshal.AsSpan(Movement).Slice(epoch * EpochTicks, EpochTicks))
            {
                (known, peak) = float.IsFinite(level) ? (known + 1, Math.Max(peak, level)) : (known, peak);
            }

            summaries.Add((known * TickS, peak));
        }

        Movement.Release();
        PostureWindows.Release();
        return summaries;
    }

    /// <summary>Lets go of the size of the breathing, once its falls are known.</summary>
    public void ReleaseEnvelopes() => Array.ForEach([Envelope, PillowEnvelope], Freeing.Release);

    public static Interval WholeEpoch(int epoch) => new(epoch * EpochAnalysis.EpochS, (epoch + 1) * EpochAnalysis.EpochS);

    /// <summary>The last epoch ends with the recording.</summary>
    public Interval EpochTime(int epoch) => new(epoch * EpochAnalysis.EpochS, Math.Min(DurationS, (epoch + 1) * EpochAnalysis.EpochS));

    /// <summary>The stretches of whole seconds in which a condition holds.</summary>
    public List<Interval> SecondsWhere(Func<int, bool> holds) =>
        [.. Runs.Where((int)Math.Ceiling(DurationS), holds).Select(run => new Interval(run.Start, Math.Min(run.End, DurationS)))];

    public bool[] Each(Func<int, bool> holds) => [.. Enumerable.Range(0, Epochs).Select(holds)];

    /// <summary>For each epoch, the median of a value over it and its neighbours on each side. NaN is left out.</summary>
    public float[] Medians(Func<int, double> value, int radius) =>
        RollingMedian.Centred(Array.ConvertAll([.. Enumerable.Range(0, Epochs)], epoch => (float)value(epoch)), radius);

    /// <summary>An epoch and its neighbours on each side, as far as the recording goes.</summary>
    public IEnumerable<int> Around(int epoch, int radius) =>
        Enumerable.Range(Math.Max(0, epoch - radius), Math.Min(Epochs, epoch + radius + 1) - Math.Max(0, epoch - radius));
}
