using SleepBench.Engine.Bed.Staging;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Live;

/// <summary>
/// The <see cref="StageModelInputs"/> of a night that is not over. The models learned from whole nights, and take the end of their input
/// for the morning. So the last minutes are repeated after it, as a guess that nothing changes.
/// The lengths were chosen on simulated nights.
/// </summary>
internal static class LiveModelInputs
{
    private const int GuessedEpochs = 24;
    private const int RepeatedEpochs = 6;

    // Those of a night of eight hours. Against the hours so far, every moment would be late in the night.
    private static readonly FeatureScale UsualHoursInBed = new(4, 2.3);

    /// <summary>
    /// A row for each epoch from this one on, and then the guesses. Epochs before the first are unknown, which is how a model can tell
    /// that the night has just begun. Z-scores are against the night so far.
    /// </summary>
    public static FeatureTable Of(FeatureHistory history, int firstEpoch, PersonFile? person)
    {
        int known = history.Epochs - firstEpoch;
        int repeated = Math.Min(RepeatedEpochs, history.Epochs);

        // Back and forth, so that there is no jump.
        int Guess(int ahead) => history.Epochs - 1 - Math.Min(ahead % (2 * repeated), (2 * repeated) - 1 - (ahead % (2 * repeated)));
        int[] epochs = [.. Enumerable.Range(firstEpoch, known), .. Enumerable.Range(0, GuessedEpochs).Select(Guess)];
        double[] Values(string name)
        {
            var column = history.Column(name);
            var values = new double[epochs.Length];
            for (int row = 0; row < values.Length; row++)
            {
                values[row] = epochs[row] < 0 ? double.NaN : column[epochs[row]];
            }

            return values;
        }

        FeatureTable WithZScores(IEnumerable<string> names)
        {
            var table = new FeatureTable(EpochAnalysis.EpochS, epochs.Length);
            foreach (string name in names)
            {
                var (values, scale) = (Values(name), history.ScaleOf(name));
                table.AddEach(name, row => values[row]);
                table.AddEach(name + "_z", row => (values[row] - scale.Mean) / scale.Sd);
            }

            return table;
        }

        var fine = WithZScores(history.FineNames.Append("stirring"));
        var beats = WithZScores(StageModelInputs.OfTheBeats.Concat(StageModelInputs.TrendsOfTheBeats));
        Array.ForEach(StageModelInputs.OfTheBeats, beats.AddContext);
        var scaled = history.EpochNames.ConvertAll(name => new Feature(
            name,
            Values(name),
            person?.Normalisation.GetValueOrDefault(name) ?? (name == "in_bed_h" ? UsualHoursInBed : history.ScaleOf(name))
        ));
        return StageModelInputs.Fill(fine, scaled, [.. history.FineNames.Select(name => (name, fine[name]))], beats);
    }
}
