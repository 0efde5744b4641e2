using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Psg;

/// <summary>Turns a hypnogram that is stored as a signal into annotations.</summary>
internal sealed class EdfHypnogram(string path, int channel, double rateHz) : ISignalSink
{
    private const double ShortestEpochS = 10;

    // Sixteen bits over a range of ten codes leave each a little off.
    private const double CodeTolerance = 0.05;

    private static readonly HashSet<string> Labels =
    [
        .. Glossary.Columns["hypnogram"].Concat(Glossary.Columns["stage"]).Select(Spelling.Key),
    ];

    // Those of the .hyp files in PhysioNet's first Sleep-EDF database. 6 is movement time.
    private static readonly Dictionary<string, Stage> SleepEdfCodes = StageLabels.ParseList(
        "0=wake,1=n1,2=n2,3=n3,4=n3,5=rem,6=unscored,9=unscored"
    );

    private readonly List<(long First, long End, double Code)> runs = [];
    private bool isCurve;

    /// <summary>Empty if there is no such signal, or if the file's annotations give the stages.</summary>
    public static List<Annotation> Of(OpenedFile file, string path, ReadOptions options)
    {
        var named = (file.Signals?.Info.Channels ?? []).Index().Where(one => Labels.Contains(Spelling.Key(one.Item.Name))).ToList();
        if (
            named is not [var (index, channel), ..]
            || file.Annotations.Any(note => ScoringWords.StageNamed(note.Text) is not (null or Stage.Unscored))
        )
        {
            return [];
        }

        var warn = PsgFile.Warner(path, options);
        var signal = new EdfHypnogram(path, index, channel.RateHz);
        file.Signals!.Play(signal, options.Cancellation);
        if (signal.isCurve)
        {
            warn($"the signal {Words.Quote(channel.Name)} has values that are not whole numbers, so it is not read as stages");
            return [];
        }

        if (named.Count > 1)
        {
            warn(
                $"read the stages of {Words.Quote(channel.Name)}, and not those of {Words.Some(named.Skip(1).Select(one => one.Item.Name))}"
            );
        }

        var given = new StageLabels(options.Labels);
        bool isSleepEdf = PsgFile.Extension(path) == "hyp";
        string LabelOf(string code) =>
            isSleepEdf && given.Find(code) is null && SleepEdfCodes.TryGetValue(code, out var stage) ? ScoringWords.LabelOf(stage) : code;
        var bouts = signal.Bouts(LabelOf);
        if (bouts.Count > 0 && bouts.TrueForAll(bout => given.Find(bout.Text) is null))
        {
            var codes = bouts.Select(bout => bout.Text).Distinct().Order(StringComparer.Ordinal);
            warn(
                $"the signal {Words.Quote(channel.Name)} has the codes {Words.Some(codes, 10)}. "
                    + "To read them as stages, give their meaning, as in --labels 0=wake,1=n1,2=n2,3=n3,5=rem (in a scenario, labels)"
            );
            return [];
        }

        double sampleS = channel.SecondsOf(1);
        return
        [
            .. sampleS >= ShortestEpochS ? bouts.SelectMany(bout => ScoringText.InEpochs(bout, sampleS)) : ScoringText.InUsualEpochs(bouts),
        ];
    }

    public void Write(SignalChunk chunk)
    {
        for (int i = 0; chunk.ChannelIndex == channel && !isCurve && i < chunk.Samples.Length; i++)
        {
            var (at, code) = (chunk.FirstSample + i, Math.Round(chunk.Samples[i]) + 0.0);
            isCurve = Math.Abs(chunk.Samples[i] - code) > CodeTolerance;
            if (runs is [.., var last] && last.Code == code && last.End == at)
            {
                runs[^1] = last with { End = at + 1 };
            }
            else if (double.IsFinite(code))
            {
                runs.Add((at, at + 1, code));
                PsgLimits.CheckAnnotations(path, runs.Count, 0);
            }
        }
    }

    private List<Annotation> Bouts(Func<string, string> labelOf) =>
        runs.ConvertAll(run => new Annotation(
            Math.Round(run.First / rateHz, 6),
            Math.Round((run.End - run.First) / rateHz, 6),
            labelOf(Invariant($"{(long)run.Code}"))
        ));
}
