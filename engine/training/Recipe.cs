using SleepBench.Engine.Learning;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Training;

internal enum Architecture
{
    Trees,
    Mlp,
    Lstm,
    LstmUnet,
    Bilstm,
    Tcn,
}

internal enum Goal
{
    Bed,
    Heart,
    Apnea,
    Wrist,
    Table,
    Oximetry,
    OximetryBeats,
}

internal enum ClassWeights
{
    None,

    /// <summary>By the square root of each class's rarity.</summary>
    Mild,
    Balanced,
}

/// <summary>Everything besides the data that decides a model.</summary>
internal sealed record Recipe(Goal Goal)
{
    public Architecture Architecture { get; init; }

    public long Seed { get; init; } = 1;

    public ClassWeights? ClassWeights { get; init; }

    /// <summary>The weight of a simulated row, against 1 for a real or replayed one.</summary>
    public double SimulatedWeight { get; init; } = 1;

    /// <summary>Trees for each output, or passes over the data.</summary>
    public int? Rounds { get; init; }

    /// <summary>The depth of a tree, or the layers of a network.</summary>
    public int? Depth { get; init; }

    public double? Rate { get; init; }

    public bool Search { get; init; }

    /// <summary>A network to go on training, in place of random weights.</summary>
    public Model? From { get; init; }

    public string? Python { get; init; }

    public FeatureSet Features =>
        Goal switch
        {
            Goal.Bed => FeatureSet.Bed,
            Goal.Table => FeatureSet.Table,
            Goal.Oximetry => FeatureSet.Oxygen,
            Goal.OximetryBeats => FeatureSet.OxygenBeats,
            Goal.Wrist => Architecture == Architecture.Trees ? FeatureSet.Wrist : FeatureSet.WristSteps,
            _ => FeatureSet.Heart,
        };

    public string[] Outputs =>
        Goal switch
        {
            _ when IsOfApnea => Learning.Outputs.Apnea,
            Goal.Wrist => Architecture is Architecture.Mlp or Architecture.Lstm ? Learning.Outputs.Sleep : Learning.Outputs.SleepAndEvents,
            _ => Learning.Outputs.Stages,
        };

    /// <summary>Whether the outputs are classes of which exactly one holds.</summary>
    public bool IsStaging => !IsOfApnea && Goal != Goal.Wrist;

    public bool IsOfApnea => Goal is Goal.Apnea or Goal.Oximetry or Goal.OximetryBeats;

    public ClassWeights Weighting =>
        ClassWeights
        ?? Goal switch
        {
            Goal.Wrist or Goal.Bed or Goal.Oximetry or Goal.OximetryBeats => Training.ClassWeights.None,
            Goal.Apnea => Training.ClassWeights.Balanced,
            _ => Training.ClassWeights.Mild,
        };

    public static Architecture[] ArchitecturesOf(Goal goal) =>
        goal == Goal.Wrist
            ? [Architecture.Trees, Architecture.Mlp, Architecture.Lstm, Architecture.LstmUnet]
            : [Architecture.Trees, Architecture.Bilstm, Architecture.Tcn];

    /// <summary>Fails at once if what it needs is not installed.</summary>
    public Learner Learner(CancellationToken cancellation) =>
        !ArchitecturesOf(Goal).Contains(Architecture)
            ? throw new InputException(
                $"found the model {Words.Of(Architecture)}, "
                    + $"expected {string.Join(" or ", ArchitecturesOf(Goal).Select(one => Words.Of(one)))} for {Words.Of(Goal)}"
            )
        : From is not null && (Architecture, From.Requiring(Outputs, Features).Card.Architecture) is not (Architecture.Tcn, "tcn")
            ? throw new InputException("--from goes with --model tcn, and takes a tcn that train made")
        : From is not null && Depth is not null ? throw new InputException("--from settles the layers, so leave --depth out")
        : Architecture == Architecture.Trees ? new TreeLearner(this, cancellation)
        : Search ? throw new InputException("--search goes with --model trees")
        : new NeuralLearner(this, cancellation);
}
