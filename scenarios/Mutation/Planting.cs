using SleepBench.Reports.Mutation;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Mutation;

/// <summary>With no result if the bug changes none of the findings.</summary>
internal sealed record Planted(OperatorResult? Result);

/// <summary>One operator on all the sittings of one detector: the unit of parallel work.</summary>
internal sealed record Planting(IReadOnlyList<Sitting> Sittings, Operator Bug) : IJob
{
    object IJob.Batch => Sittings;

    string IJob.BatchName => $"the findings of {Sittings[0].Detector}";

    int IJob.Index => Operator.All.Index().First(one => ReferenceEquals(one.Item, Bug)).Index;

    string IJob.Name => $"the bug {Bug.Name} in {Sittings[0].Detector}";

    public Planted Do(CancellationToken cancellation) => new(MutationRun.Try(Sittings, Bug, proposes: true, cancellation));
}
