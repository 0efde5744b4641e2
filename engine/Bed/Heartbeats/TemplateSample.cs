using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>The template that one epoch was matched with, and the RMS of its mean beat in the sensor's own unit.</summary>
internal sealed record TemplateSample(double[] Shape, double Height)
{
    // A template is the mean of up to 12 epochs, so more samples would add memory and little else.
    private const int EveryEpochs = 4;

    /// <param name="startS">Of the epoch.</param>
    /// <param name="shape">Null while no template has settled.</param>
    /// <param name="height">The RMS of its mean beat.</param>
    public static TemplateSample? Of(double startS, float[]? shape, double height) =>
        shape is not null && (int)(startS / VitalsRow.LengthS) % EveryEpochs == EveryEpochs - 1
            ? new TemplateSample(Array.ConvertAll(shape, value => (double)value), height)
            : null;
}
