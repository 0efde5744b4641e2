using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>Keeps stages that we cannot name from vanishing, which would leave a device untested on them.</summary>
internal static class UnknownLabels
{
    /// <summary>Refuses labels that lie where stages should.</summary>
    public static void Check(List<Annotation> notes, Hypnogram? hypnogram, string path, ReadOptions options)
    {
        var labels = new StageLabels(options.Labels);
        var byText = notes
            .Where(note => note.Text.Trim().Length > 0)
            .ToLookup(note => note.Text)
            .ToLookup(same => ScoringWords.StageOf(same.Key, labels) is not null);
        var unknown = byText[false].Where(same => !ScoringWords.IsKnownBesidesStages(same.Key)).ToList();
        if (hypnogram is not null)
        {
            var stages = byText[true].SelectMany(same => same).ToList();
            var marksS = stages.TrueForAll(note => note.DurationS == 0) ? stages.Select(note => Math.Round(note.StartS)).ToHashSet() : null;
            double gridS = Math.Min(hypnogram.EpochS, StageTable.DefaultEpochS);
            bool OnGrid(double timeS) => Math.Abs(Math.IEEERemainder(timeS - hypnogram.Extent.StartS, gridS)) < 0.01;
            bool FillsHole(Annotation note) =>
                OnGrid(note.StartS)
                && (
                    marksS is null
                        ? note.DurationS > 0
                            && !hypnogram.Within(new Interval(note.StartS + 0.01, note.StartS + note.DurationS - 0.01)).Any()
                        : gridS >= 10 && note.DurationS == 0 && !marksS.Contains(Math.Round(note.StartS))
                );

            // A single mark with no length falls on an epoch's edge by chance too often.
            if (unknown.FindAll(same => same.All(FillsHole) && (marksS is null || same.Count() > 1)) is [_, ..] holes)
            {
                throw NotAStage(path, holes.Select(same => same.Key));
            }
        }
    }

    public static InputException NotAStage(string path, IEnumerable<string> found) =>
        new(
            path,
            $"found the stage {Words.Some(found)}, expected an R&K or AASM name. Give its meaning, or unscored, "
                + "with --labels (in a scenario, labels)"
        );
}
