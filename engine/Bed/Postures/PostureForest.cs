using SleepBench.Engine.Bed.Inputs;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;
using SleepBench.Recordings.Storage;

namespace SleepBench.Engine.Bed.Postures;

/// <summary>The second tier of posture: a random forest for each pose against the rest, learned with one sensor as it is mounted.</summary>
internal sealed class PostureForest
{
    public const string Kind = "posture-model";
    private const int Version = 1;
    private const int TreesEach = 40;

    private readonly List<(Pose Pose, RandomForest Forest)> forests;

    private PostureForest(List<(Pose, RandomForest)> forests) => this.forests = forests;

    /// <summary>Learns from the features of stable windows, of two poses or more.</summary>
    public static PostureForest Train(IReadOnlyList<(Pose Pose, double[] Features)> windows)
    {
        var random = new RandomStream(1, "posture-forest");
        List<double[]> Rows(Func<Pose, bool> wanted) => [.. windows.Where(window => wanted(window.Pose)).Select(window => window.Features)];
        return new PostureForest([
            .. windows
                .Select(window => window.Pose)
                .Distinct()
                .Select(pose => (pose, new RandomForest(Rows(one => one == pose), Rows(one => one != pose), random, TreesEach))),
        ]);
    }

    public static PostureForest Read(string path) =>
        VersionedJson.Read<Stored>(path, Kind, Version).Poses is [_, _, ..] poses
        && poses.All(pose =>
            pose?.Trees is [_, ..] && Enum.IsDefined(pose.Posture) && pose.Trees.All(tree => tree?.IsSound(ImuInput.FeatureCount) == true)
        )
            ? new PostureForest([.. poses.Select(pose => (new Pose(pose.Posture, pose.IsFetal), new RandomForest(pose.Trees)))])
            : throw new InputException(path, "found a damaged forest, expected the trees of two poses or more");

    public void Write(Stream stream) =>
        VersionedJson.Write(
            stream,
            Kind,
            Version,
            new Stored([.. forests.Select(one => new StoredPose(one.Pose.Posture, one.Pose.IsFetal, one.Forest.Trees))])
        );

    /// <summary>Log and fetal vote together for their side first, so that doubt between them cannot lose the posture.</summary>
    public Pose Classify(double[] features) =>
        forests
            .Select(one => (one.Pose, Score: one.Forest.Score(features)))
            .GroupBy(vote => vote.Pose.Posture)
            .MaxBy(posture => posture.Sum(vote => vote.Score))!
            .MaxBy(vote => vote.Score)
            .Pose;

    private sealed record Stored(IReadOnlyList<StoredPose> Poses);

    private sealed record StoredPose(Posture Posture, bool IsFetal, IReadOnlyList<RandomForest.Node> Trees);
}
