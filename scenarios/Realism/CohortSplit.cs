using SleepBench.Engine.Training;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Realism;

/// <summary>
/// Sets a third of a cohort aside, by person. The thirds follow from the people's names alone, so no seed can pick a kinder one.
/// A small cohort has each third tested in turn.
/// </summary>
internal sealed class CohortSplit
{
    private const int Parts = 3;
    private const int FewestPeople = 2 * Parts;
    private const int FewestForOneThird = 45;

    public CohortSplit(List<CohortNight> nights, string target)
    {
        var parts = Thirds(nights.Select(night => night.Person));
        if (parts.Count < FewestPeople)
        {
            throw new InputException(
                target,
                Invariant($"found labels for {Words.Count(parts.Count, "subject")}, expected {FewestPeople} or more to learn from and test")
            );
        }

        IsInFolds = parts.Count < FewestForOneThird;
        List<CohortNight> Nights(int part, bool inside) => nights.FindAll(night => (parts[night.Person] == part) == inside);
        Folds = [.. Enumerable.Range(0, IsInFolds ? Parts : 1).Select(part => (Nights(part, inside: false), Nights(part, inside: true)))];
    }

    public bool IsInFolds { get; }

    public IReadOnlyList<(List<CohortNight> Training, List<CohortNight> Tested)> Folds { get; }

    public List<CohortNight> Tested => [.. Folds.SelectMany(fold => fold.Tested)];

    /// <summary>The nights that a simulator may be tuned on. In folds that is all of them, and the figures are then optimistic.</summary>
    public List<CohortNight> Open => IsInFolds ? Tested : Folds[0].Training;

    /// <summary>Each person's third. Those of third 0 are set aside.</summary>
    public static Dictionary<string, int> Thirds(IEnumerable<string> people) =>
        Splits.Shuffled(people, seed: 0, "aside").Index().ToDictionary(person => person.Item, person => person.Index % Parts);
}
