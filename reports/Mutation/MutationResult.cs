using System.Text.Json.Serialization;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Metrics;

namespace SleepBench.Reports.Mutation;

/// <summary>One gate that fails a mutant. Others may too.</summary>
internal sealed record Catch(string Scenario, string Metric, string? Scope);

/// <summary>One operator at one strength. It survived if nothing caught it.</summary>
internal sealed record MutantResult(double Strength, bool Matters, Catch? CaughtBy);

/// <summary>A gate that the unchanged detector passes and a surviving bug fails, with the figure of each.</summary>
/// <param name="Scenario">Where to add it.</param>
/// <param name="Gate">As a scenario writes it.</param>
/// <param name="Metric">Its metric.</param>
/// <param name="Unchanged">The detector's own figure.</param>
/// <param name="WithBug">The figure with the bug.</param>
/// <param name="IsNarrow">Whether the two are closer than people differ, so that it may fail a sound detector on other nights.</param>
internal sealed record GateProposal(string Scenario, string Gate, string Metric, double Unchanged, double WithBug, bool IsNarrow);

/// <summary>One operator on one detector, at each strength that changed its findings. The summary is of the largest that passes.</summary>
internal sealed record OperatorResult(
    string Operator,
    string Detector,
    FindingsTable Table,
    string Unit,
    double MattersFrom,
    IReadOnlyList<MutantResult> Strengths,
    string Summary,
    GateProposal? Proposal
)
{
    [JsonIgnore]
    public IEnumerable<MutantResult> Survivors => Strengths.Where(mutant => mutant.CaughtBy is null);

    /// <summary>Whether a bug that matters gets through.</summary>
    [JsonIgnore]
    public bool IsAHole => Survivors.Any(mutant => mutant.Matters);
}

internal sealed record Survivor(string Operator, double Strength, string Unit, string Detector, bool Matters);

/// <summary>What a suite's gates catch, as <c>mutation.json</c> has it.</summary>
internal sealed class MutationResult(RunResult unchanged, IReadOnlyList<OperatorResult> operators)
{
    public int Mutants => operators.Sum(one => one.Strengths.Count);

    public int Caught => Mutants - Survivors.Count;

    public int MutantsThatMatter => operators.Sum(one => one.Strengths.Count(mutant => mutant.Matters));

    public int CaughtThatMatter => MutantsThatMatter - Survivors.Count(survivor => survivor.Matters);

    /// <summary>Of the unchanged detectors.</summary>
    public Verdict UnchangedVerdict => unchanged.Verdict;

    public Evidence Evidence => unchanged.Evidence;

    public IReadOnlyList<string> Warnings { get; } =
    [
        .. unchanged.Scenarios.SelectMany(scenario =>
            scenario.Problems.Select(problem =>
                $"{scenario.Name} fails with no bug planted, and what fails already can catch nothing: {problem}"
            )
        ),
        .. unchanged.Verdict == Verdict.NotJudged ? ["there are no gates, so every bug passes"] : Array.Empty<string>(),
    ];

    public IReadOnlyList<Survivor> Survivors { get; } =
    [
        .. operators.SelectMany(one =>
            one.Survivors.Select(mutant => new Survivor(one.Operator, mutant.Strength, one.Unit, one.Detector, mutant.Matters))
        ),
    ];

    public IReadOnlyList<OperatorResult> Operators => operators;

    [JsonIgnore]
    public bool HasHoles => CaughtThatMatter < MutantsThatMatter;

    [JsonIgnore]
    public string Headline =>
        UnchangedVerdict == Verdict.Failed ? "The unchanged detector fails its gates"
        : HasHoles ? "Bugs that matter get through"
        : "Every bug that matters is caught";

    [JsonIgnore]
    public string Tally =>
        Invariant($"{Caught:N0} of {Words.Count(Mutants, "mutant")} caught, ")
        + Invariant($"among them {CaughtThatMatter:N0} of the {MutantsThatMatter:N0} that are large enough to matter");

    /// <param name="isStrict">Whether a bug that matters and gets through fails the run.</param>
    public Verdict VerdictWhen(bool isStrict) => isStrict && HasHoles ? Verdict.Failed : UnchangedVerdict;
}
