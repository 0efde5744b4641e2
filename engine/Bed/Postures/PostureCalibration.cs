using SleepBench.Engine.Bed.Inputs;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Bed.Postures;

/// <summary>Gathers the stable windows of a calibration recording, each with the pose that its labels give.</summary>
internal sealed class PostureCalibration : ISignalSink
{
    private readonly ImuInput imu;
    private readonly Dictionary<int, ChannelWriter> writers = [];
    private readonly RecordingInfo recording;
    private double endS;

    public PostureCalibration(RecordingInfo recording)
    {
        this.recording = recording;
        imu = ImuInput.Of([.. recording.Channels.Where(SensorKind.Imu.Has)], (channel, writer) =>
            writers[recording.IndexOf(channel.Name)] = writer
        )
            is { FollowsTheSleeper: true } pillow
            ? pillow
            : throw new InputException($"{Words.Quote(recording.Name)} has no pillow_x, pillow_y and pillow_z, which posture needs");
    }

    public void Write(SignalChunk chunk)
    {
        writers.GetValueOrDefault(chunk.ChannelIndex)?.Invoke(chunk.Samples);
        endS = Math.Max(endS, recording.Channels[chunk.ChannelIndex].SecondsOf(chunk.FirstSample + chunk.Samples.Length));
    }

    /// <summary>The windows that lie wholly inside one label.</summary>
    public IEnumerable<(Pose Pose, double[] Features)> Windows(IReadOnlyList<PostureSpan> labels)
    {
        foreach (var (time, pose, _) in labels)
        {
            for (
                long window = (long)Math.Ceiling(Math.Max(0, time.StartS) / ImuInput.WindowS);
                (window + 1) * ImuInput.WindowS <= Math.Min(endS, time.EndS);
                window++
            )
            {
                if (imu.Window(window * ImuInput.WindowTicks) is { } stable)
                {
                    yield return (pose, stable.Features);
                }
            }
        }
    }
}
