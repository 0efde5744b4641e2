using SleepBench.Engine.Forecasting;
using SleepBench.Engine.Learning;
using SleepBench.Engine.Training;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Scoring;

namespace SleepBench.Scenarios;

/// <param name="Method">The forecaster.</param>
/// <param name="Against"><c>detector</c> for its own later output, or <c>truth</c>.</param>
/// <param name="Score">Over all 60 epochs.</param>
/// <param name="SkillByLead">Over each ten of them.</param>
internal sealed record ForecastResult(string Method, string Against, ForecastScore Score, IReadOnlyList<double?> SkillByLead);

internal sealed record ForecastResults(long Forecasts, Evidence? Evidence, IReadOnlyList<ForecastResult> Results);

/// <summary>Forecasts a detector's sleep and wake from every 60th epoch and from its last, and scores the forecasts.</summary>
internal sealed record ForecastRun(string Input, string? Reference, string? Chronos, ReadOptions Options)
{
    public const string Table = "forecast.csv";
    public const string Kind = "forecast";
    public const int Version = 1;
    public const int LeadEpochs = 10;
    private const int MaxEpochs = 50_000_000;

    public ForecastResults Write(string folder)
    {
        using var output = new StagedOutput();
        string summary = Path.Combine(folder, "forecast.json");
        var summaryFile = output.Create(summary, path => VersionedJson.IsKind(path, Kind));
        using var graph = Chronos is null ? null : OnnxGraph.Load(Chronos);
        OrderedDictionary<string, Func<float[], Quantile[]>> methods = new()
        {
            ["persistence"] = Forecasters.Persistence,
            ["markov"] = Forecasters.Markov,
        };
        if (graph is not null)
        {
            methods["chronos"] = context => Forecasters.Chronos(graph, Chronos!, context);
        }

        // The last score of each is over all leads.
        string[] against = Reference is null ? ["detector"] : ["detector", "truth"];
        var scores = against
            .SelectMany(
                _ => methods.Keys,
                (side, method) =>
                    (
                        Method: method,
                        Side: side,
                        ByLead: Enumerable.Range(0, (Forecasters.Horizon / LeadEpochs) + 1).Select(_ => new ForecastScore()).ToArray()
                    )
            )
            .ToList();
        long forecasts = 0;
        using (
            var table = new TableWriter(
                output.Create(Path.Combine(folder, Table), _ => File.Exists(summary)),
                "recording",
                "method",
                "origin_s",
                "start_s",
                "p10",
                "p50",
                "p90"
            )
        )
        {
            foreach (var (name, startS, epochS, said, truth) in Series())
            {
                foreach (int origin in Origins(said))
                {
                    Options.Cancellation.ThrowIfCancellationRequested();
                    forecasts++;
                    foreach (var (method, forecaster) in methods)
                    {
                        foreach (var (lead, forecast) in forecaster(said[(origin - Forecasters.Context)..origin]).Index())
                        {
                            table
                                .Text(name)
                                .Text(method)
                                .Number(startS + (origin * epochS))
                                .Number(startS + ((origin + lead) * epochS))
                                .Number(forecast.Low)
                                .Number(forecast.Median)
                                .Number(forecast.High)
                                .EndRow();
                            foreach (var (_, side, byLead) in scores.Where(one => one.Method == method))
                            {
                                float outcome =
                                    (side == "truth" ? truth : said) is var later && origin + lead < later.Length
                                        ? later[origin + lead]
                                        : float.NaN;
                                byLead[lead / LeadEpochs].Add(forecast, said[origin - 1], outcome);
                                byLead[^1].Add(forecast, said[origin - 1], outcome);
                            }
                        }
                    }
                }
            }
        }

        var results = new ForecastResults(
            forecasts > 0
                ? forecasts
                : throw new InputException(
                    Input,
                    Invariant($"found no {Forecasters.Context} epochs in a row, at least half of them scored, to forecast from")
                ),
            new[] { Input, Reference }.OfType<string>().Min(path => FolderManifest.Describing(path)?.Evidence)
                ?? (Reference is null ? null : Evidence.Recorded),
            scores.ConvertAll(one => new ForecastResult(
                one.Method,
                one.Side,
                one.ByLead[^1],
                [.. one.ByLead[..^1].Select(score => score.Skill)]
            ))
        );
        VersionedJson.Write(summaryFile, Kind, Version, results);
        output.Commit();
        return results;
    }

    private static IEnumerable<int> Origins(float[] said) =>
        Enumerable
            .Range(0, said.Length + 1)
            .Where(origin =>
                origin >= Forecasters.Context
                && (origin % Forecasters.Horizon == 0 || origin == said.Length)
                && Forecasters.CanStartFrom(said[(origin - Forecasters.Context)..origin])
            );

    private IEnumerable<(string Name, double StartS, double EpochS, float[] Said, float[] Truth)> Series()
    {
        var reference = Reference is null ? null : new FindingsFiles(Reference, Options, isReference: true);
        var recordings = StageTable.Read(Input, Options);
        foreach (var recording in recordings)
        {
            var (extent, epochS) = (recording.Hypnogram.Extent, recording.Hypnogram.EpochS);
            int epochs =
                extent.DurationS / epochS <= MaxEpochs
                    ? (int)Math.Round(extent.DurationS / epochS)
                    : throw new InputException(Input, Invariant($"found over {MaxEpochs} epochs in one recording, expected fewer"));
            float[] Asleep(Hypnogram? hypnogram, int count) =>
                Labels.Of(new Findings { Hypnogram = hypnogram?.Shift(-extent.StartS) }, Outputs.Sleep, epochS, count)[0];
            string? name =
                reference is null ? null
                : reference.Names.Contains(recording.Name) ? recording.Name
                : reference.Names is [var only] && recordings.Count == 1 && (only.Length == 0 || recording.Name.Length == 0) ? only
                : recordings.Exists(other => reference.Names.Contains(other.Name)) ? null
                : throw new InputException(
                    Reference!,
                    $"found the recordings {Words.Some(reference.Names)}, expected {Words.Quote(recording.Name)}"
                );
            if (reference is not null && name is null)
            {
                Options.Warn($"the reference lacks {Words.Quote(recording.Name)}, which is scored only against the detector");
            }

            yield return (
                recording.Name,
                extent.StartS,
                epochS,
                Asleep(recording.Hypnogram, epochs),
                Asleep(name is null ? null : reference!.For(name, recording, StepNumbers.FromZero).Hypnogram, epochs + Forecasters.Horizon)
            );
        }
    }
}
