using SleepBench.Engine.Forecasting;
using SleepBench.Engine.Learning;
using SleepBench.Engine.Wrist;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine;

/// <summary>The detectors of fixed rules that have been published.</summary>
internal enum ClassicScorer
{
    ColeKripke,
    ColeKripkeActilife,
    Sadeh,
    SadehActilife,
    Oakley,
    VanHees,
    Hdcza,
}

internal enum ForecastMethod
{
    Markov,
    Persistence,
    Chronos,
}

/// <summary>Calls each epoch by the median of a forecast from a classic scorer's earlier epochs, never by that scorer's own call.</summary>
internal sealed record ForecastDetector : WristDetector
{
    [Setting("The detector whose sleep and wake are forecast. It runs with its default options.")]
    public ClassicScorer Scorer { get; init; } = ClassicScorer.ColeKripke;

    [Setting("How they are forecast.")]
    public ForecastMethod Method { get; init; } = ForecastMethod.Markov;

    [Setting("For the method chronos: an ONNX file with Chronos-Bolt's signature.")]
    public string? Model { get; init; }

    [Setting("How many epochs of each forecast are used before the next is made.", 1, Forecasters.Horizon)]
    public int EpochsAhead { get; init; } = Forecasters.Horizon;

    protected override WristInput Needs => NeedsOf(Classic);

    private OnnxGraph? Chronos { get; init; }

    private WristDetector Classic => (WristDetector)DetectorCatalog.Find(Words.Of(Scorer))!.Defaults;

    public override BuiltInDetector Prepare(string folder) =>
        (Method == ForecastMethod.Chronos, Model) switch
        {
            (true, { } file) => this with { Chronos = OnnxGraph.Load(Path.Combine(folder, file)), Model = FileNames.Portable(file) },
            (false, null) => this,
            _ => throw new InputException("the option 'model' and the method chronos go together"),
        };

    protected override WristScore Score(WristSeries series, List<string> notes)
    {
        var score = ScoreBy(Classic, series, notes);
        float[] said = Array.ConvertAll(score.Asleep, asleep => asleep is { } known ? (known ? 1 : 0) : float.NaN);
        var calls = new bool?[said.Length];
        for (int origin = Forecasters.Context; origin < said.Length; origin += EpochsAhead)
        {
            float[] context = said[(origin - Forecasters.Context)..origin];
            Quantile[] forecast = Forecasters.CanStartFrom(context) ? Forecast(context) : [];
            for (int lead = 0; lead < Math.Min(EpochsAhead, forecast.Length) && origin + lead < calls.Length; lead++)
            {
                calls[origin + lead] = forecast[lead].Median > 0.5;
            }
        }

        return new WristScore(score.EpochS, calls);
    }

    private Quantile[] Forecast(float[] context) =>
        Method switch
        {
            ForecastMethod.Markov => Forecasters.Markov(context),
            ForecastMethod.Persistence => Forecasters.Persistence(context),
            _ => Forecasters.Chronos(Chronos!, Model!, context),
        };
}
