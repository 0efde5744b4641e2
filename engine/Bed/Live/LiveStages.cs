using SleepBench.Engine.Bed.Staging;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Live;

/// <summary>
/// Step 14 as the night goes on. It stages the newest epochs again each time, and gives a stage once its delay is up. Departure: of the
/// shipped models only the network runs. The trees lean on what follows an epoch, and made it slower and no better.
/// </summary>
/// <param name="options">The delay, the rules and the models.</param>
/// <param name="history">The features so far.</param>
/// <param name="hasModel">False for plain sleep or wake.</param>
internal sealed class LiveStages(BedDetector options, FeatureHistory history, bool hasModel)
{
    // How far before the epochs that are still open a model looks, and the smoother.
    private const int SeenEpochs = 100;
    private const int SmoothedEpochs = 12;

    private static readonly Lazy<Model> Network = new(() => Model.Shipped("bed-tcn").OfAnyLength());

    private int given;

    /// <summary>For every epoch so far: the stage that was given, or else the best guess.</summary>
    public List<EpochCall> Calls { get; } = [];

    public void Follow()
    {
        int deepEpochs = 1 + (int)(options.DeepFor.TotalSeconds / EpochAnalysis.EpochS);
        int first = Math.Max(0, given - Math.Max(deepEpochs, hasModel ? SmoothedEpochs : SeenEpochs));
        int epochs = history.Epochs - first;
        double At(string name, int epoch) => history.At(name, first + epoch);
        var caller = new StageCaller(options, epochs, At, epoch => history.IsPresent(first + epoch));
        var calls = hasModel ? ByModel(caller, first) : new ActivityStager(options, epochs, At).Calls(caller.Rules, caller.Judged);
        Calls.RemoveRange(given, Calls.Count - given);
        Calls.AddRange(calls[(given - first)..]);
    }

    public IEnumerable<LiveRow> Due(double endS, bool isLast)
    {
        for (; given < Calls.Count - (isLast ? 0 : LiveBed.EpochsAhead(options.StageDelay)); given++)
        {
            // A row lasts a second or more, even if the recording's last epoch does not.
            double startS = given * EpochAnalysis.EpochS;
            yield return LiveRow.Epoch(startS, Math.Clamp(endS - startS, 1, EpochAnalysis.EpochS), Calls[given].Stage);
        }
    }

    private EpochCall[] ByModel(StageCaller caller, int firstEpoch)
    {
        int from = Math.Min(firstEpoch, given - SeenEpochs);
        var table = LiveModelInputs.Of(history, from, options.Person);
        var rows = (firstEpoch - from)..(history.Epochs - from);
        return options.CycleModel is null
            ? caller.Calls(options.StageModel!.Run(table, rows), hmmWeight: 1)
            : caller.Calls(Network.Value.Run(table, rows), hmmWeight: 1 - StageCaller.NetworkShare);
    }
}
