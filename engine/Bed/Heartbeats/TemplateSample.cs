using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>The template that one epoch was matched with, and the RMS of its mean beat in the sensor's own unit.</summary>
internal sealed record TemplateSample(double[] Shape, double Height)
{
    // A template is the mean of up to 12 epochs, so more samples would add memory and little else.
    private const int EveryEpochs = 4;

    /// <param name="startS">Of the epoch.</param>
    /// <param name="shape">Null while no template has settled.</param>
    /// <param name="summed">The signal around each of the match's beats, summed by their probabilities.</param>
    /// <param name="match">The epoch's.</param>
    public static TemplateSample? Of(double startS, double[]? shape, double[] summed, Match match) =>
        shape is not null && (int)(startS / VitalsRow.LengthS) % EveryEpochs == EveryEpochs - 1
            ? new TemplateSample(shape, Math.Sqrt(Vectors.Energy(summed) / summed.Length) / match.Beats.Sum(beat => beat.Probability))
            : null;
}
