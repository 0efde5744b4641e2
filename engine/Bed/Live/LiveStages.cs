using SleepBench.Engine.Bed.Staging;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Live;

internal sealed record Tuning(int Past = 100, int Future = 40, int Echo = 10, float Network = 1, double Hmm = 0.25, Func<string, FeatureScale, int, FeatureScale>? Scale = null);

internal sealed class LiveStages(BedDetector options, FeatureHistory history, bool hasModel)
{
    private const int SmoothedEpochs = 12;
    private static readonly FeatureScale UsualHoursInBed = new(4, 2.3);
    private static readonly Lazy<Model> Network = new(() => Model.Shipped("bed-tcn").OfAnyLength());

    private int given;

    public Tuning T { get; init; } = new();

    public List<EpochCall> Calls { get; } = [];

    public void Follow()
    {
        int first = Math.Max(0, given - (hasModel ? Math.Max(SmoothedEpochs, 1 + (int)(options.DeepFor.TotalSeconds / EpochAnalysis.EpochS)) : T.Past));
        int epochs = history.Epochs - first;
        double At(string name, int epoch) => history.At(name, first + epoch);
        var caller = new StageCaller(options, epochs, At, epoch => history.IsPresent(first + epoch));
        var calls = hasModel ? caller.Calls(ScoresSince(first), T.Hmm) : new ActivityStager(options, epochs, At).Calls(caller.Rules, caller.Judged);
        Calls.RemoveRange(given, Calls.Count - given);
        Calls.AddRange(calls[(given - first)..]);
    }

    public IEnumerable<LiveRow> Due(double endS, bool isLast)
    {
        for (; given < Calls.Count - (isLast ? 0 : LiveBed.EpochsAhead(options.StageDelay)); given++)
        {
            double startS = given * EpochAnalysis.EpochS;
            yield return LiveRow.Epoch(startS, Math.Clamp(endS - startS, 1, EpochAnalysis.EpochS), Calls[given].Stage);
        }
    }

    private Scores ScoresSince(int firstEpoch)
    {
        int from = Math.Max(0, Math.Min(firstEpoch, given - T.Past));
        int known = history.Epochs - from;
        int echo = Math.Min(T.Echo, known);
        int[] rows = [.. Enumerable.Range(from, known), .. Enumerable.Range(0, T.Future).Select(i => history.Epochs - 1 - (i % (2 * echo) is var at && at < echo ? at : (2 * echo) - 1 - at))];
        double[] Values(string name)
        {
            var column = history.Column(name);
            var values = new double[rows.Length];
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = column[rows[i]];
            }

            return values;
        }

        FeatureScale ScaleOf(string name) => T.Scale?.Invoke(name, history.ScaleOf(name), history.Epochs) ?? history.ScaleOf(name);
        void Add(FeatureTable to, string name)
        {
            double[] values = Values(name);
            var scale = ScaleOf(name);
            to.AddEach(name, row => values[row]);
            to.AddEach(name + "_z", row => (values[row] - scale.Mean) / scale.Sd);
        }

        var (table, beats) = (new FeatureTable(EpochAnalysis.EpochS, rows.Length), new FeatureTable(EpochAnalysis.EpochS, rows.Length));
        history.FineNames.ForEach(name => Add(table, name));
        Add(table, "stirring");
        foreach (string name in StageModelInputs.OfTheBeats.Concat(StageModelInputs.TrendsOfTheBeats))
        {
            Add(beats, name);
            beats.AddContext(name);
        }

        var scaled = history.EpochNames.ConvertAll(name => new Feature(
            name,
            Values(name),
            options.Person?.Normalisation.GetValueOrDefault(name) ?? (name == "in_bed_h" ? UsualHoursInBed : ScaleOf(name))
        ));
        StageModelInputs.Fill(table, scaled, [.. history.FineNames.Select(name => (name, table[name]))], beats);
        var asked = (firstEpoch - from)..known;
        return options.CycleModel is null || T.Network == 0 ? options.StageModel!.Run(table, asked)
            : T.Network == 1 ? Network.Value.Run(table, asked)
            : options.StageModel!.Run(table, asked).Toward(Network.Value.Run(table, asked), T.Network);
    }
}
