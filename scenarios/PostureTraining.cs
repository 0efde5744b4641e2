using SleepBench.Engine.Bed.Postures;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Scenarios;

/// <summary>Trains the posture forest on a labelled calibration recording.</summary>
internal static class PostureTraining
{
    private const int MinWindows = 3;

    /// <returns>How many windows of 5 s each pose was learned from.</returns>
    public static List<KeyValuePair<Pose, int>> Write(string input, string labelsPath, string modelPath, ReadOptions options)
    {
        using var output = new StagedOutput();
        var stream = output.Create(modelPath, path => VersionedJson.IsKind(path, PostureForest.Kind));
        var labels = new FindingsFiles(labelsPath, options, isReference: true);
        List<(Pose Pose, double[] Features)> windows = [];
        bool isAlone = SignalFiles.Find(input, SensorUse.Bed).Count == 1 && labels.Names.Count == 1;
        foreach (var source in SignalFiles.Read(input, options, SensorUse.Bed))
        {
            var calibration = new PostureCalibration(source.Info);
            source.Play(calibration, options.Cancellation);
            var anchor = new StagedRecording(
                source.Info.Name,
                new Hypnogram(VitalsRow.LengthS, []),
                StageTiming.Seconds,
                source.Info.Clock
            );
            var postures = labels.For(isAlone ? labels.Names[0] : source.Info.Name, anchor, source.Info.Steps).Body?.Postures
                ?? throw new InputException(labelsPath, "found no postures, expected the columns start_s, duration_s and posture");
            windows.AddRange(calibration.Windows(postures));
        }

        var counts = windows
            .CountBy(window => window.Pose)
            .Where(pose => pose.Value >= MinWindows)
            .OrderBy(pose => (pose.Key.Posture, pose.Key.IsFetal))
            .ToList();
        var postureNames = Enum.GetValues<Posture>()
            .Except(counts.Select(pose => pose.Key.Posture))
            .Select(posture => Words.Of(posture))
            .ToList();
        if (counts.Count < 2)
        {
            throw new InputException(
                labelsPath,
                $"found {Words.Count(counts.Count, "pose")} held still for 15 s within the recording, expected two or more"
            );
        }

        if (postureNames.Count > 0)
        {
            options.Warn(
                $"the calibration never holds {string.Join(" or ", postureNames)} still for 15 s, "
                    + "so the model will call that something else"
            );
        }

        PostureForest.Train(windows.FindAll(window => counts.Exists(pose => pose.Key == window.Pose))).Write(stream);
        output.Commit();
        return counts;
    }
}
