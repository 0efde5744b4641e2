using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Training;

internal enum SplitKind
{
    Folds,
    Holdout,
    Time,
}

internal sealed record Split(List<Example> Training, List<Example> HeldOut);

/// <summary>Who is learned from, and who measures the result. Nobody is ever on both sides, except by time for a personal model.</summary>
internal static class Splits
{
    private const int HoldoutParts = 5;

    public static List<Split> Of(IReadOnlyList<Example> examples, SplitKind kind, int folds, long seed) =>
        kind switch
        {
            SplitKind.Folds => ByPerson(examples, folds, seed),
            SplitKind.Holdout => [ByPerson(examples, HoldoutParts, seed)[0]],
            _ => InTimeOrder(examples, folds),
        };

    public static Split ForSearch(IReadOnlyList<Example> examples, long seed) =>
        examples.DistinctBy(one => one.Person).Count() > 1 ? ByPerson(examples, HoldoutParts, seed + 1)[0]
        : examples.Count > 1 ? InTimeOrder(examples, HoldoutParts - 1)[^1]
        : throw new InputException("--search needs two or more recordings on the training side of every split");

    /// <summary>The people of one subset, counted from 1. With one seed and size, no two subsets share anyone.</summary>
    public static HashSet<string> Subset(IEnumerable<string> people, int size, int number, long seed)
    {
        var all = Shuffled(people, seed, "subset");
        return (long)size * number <= all.Count
            ? [.. all.Skip(size * (number - 1)).Take(size)]
            : throw new InputException(
                Invariant($"found {all.Count} people, expected at least {(long)size * number} for subset {number} of {size} people")
            );
    }

    // A person's place depends on their name, and not on the order of the files.
    public static List<string> Shuffled(IEnumerable<string> people, long seed, string purpose) =>
        [.. people.Distinct().OrderBy(person => new RandomStream(seed, $"{purpose}/{person}").NextBits())];

    // Dealing out each level of evidence in turn gives every fold its share of the real people.
    private static List<Split> ByPerson(IReadOnlyList<Example> examples, int folds, long seed)
    {
        var evidence = examples.GroupBy(one => one.Person).ToDictionary(own => own.Key, own => own.Max(one => one.Evidence));
        if (evidence.Count < 2)
        {
            throw new InputException(
                "found one person, expected two or more, so that the model is measured on someone new. For a personal model, "
                    + "list two or more recordings of one subject, and use --split time"
            );
        }

        var place = Shuffled(evidence.Keys, seed, "folds")
            .OrderByDescending(person => evidence[person])
            .Index()
            .ToDictionary(one => one.Item, one => one.Index % folds);
        return
        [
            .. place
                .Values.Distinct()
                .Order()
                .Select(fold => new Split(
                    [.. examples.Where(one => place[one.Person] != fold)],
                    [.. examples.Where(one => place[one.Person] == fold)]
                )),
        ];
    }

    // Each block of nights is measured by a model of the nights before it.
    private static List<Split> InTimeOrder(IReadOnlyList<Example> examples, int folds)
    {
        var people = examples.Select(one => one.Person).Distinct().ToList();
        if (people.Count > 1 || examples.Count < 2)
        {
            throw new InputException(
                $"found {Words.Count(examples.Count, "recording")} of {Words.Some(people)}, "
                    + "expected two or more of one subject for --split time"
            );
        }

        var ordered = examples.All(one => one.Recording.Clock.Kind >= ClockKind.Local)
            ? [.. examples.OrderBy(one => one.Recording.Clock.Start)]
            : examples.ToList();
        int blocks = Math.Min(folds + 1, ordered.Count);
        int Edge(int block) => block * ordered.Count / blocks;
        return
        [
            .. Enumerable.Range(1, blocks - 1).Select(block => new Split(ordered[..Edge(block)], ordered[Edge(block)..Edge(block + 1)])),
        ];
    }
}
