using System.Text.RegularExpressions;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Reports.Realism;

namespace SleepBench.Scenarios.Realism;

/// <summary>
/// Measures the real recordings that a user names. Files of one record share their name up to the first dot, so
/// <c>slp04.epochs.csv</c> gives the stages of <c>slp04.beats.csv.gz</c>.
/// </summary>
/// <param name="options">How to read them.</param>
/// <param name="person">The part of a recording's name that names the person; without it, each recording is a person.</param>
internal sealed class RealRecordings(ReadOptions options, Regex? person)
{
    public List<Sample> Measure(Layer layer, IEnumerable<string> paths)
    {
        List<Sample> samples = [];
        foreach (string path in paths.Distinct().Order(StringComparer.Ordinal))
        {
            if (FolderManifest.Describing(path)?.Evidence is not null)
            {
                options.Warn($"{Path.GetFileName(path)} was written by the simulator, so this compares the simulator with itself");
            }

            samples.AddRange(
                Measure(layer, path).ToList() is [_, ..] found
                    ? found
                    : throw new InputException(
                        path,
                        $"found no {layer.Unit} that the {layer.Name} layer can "
                            + $"use{(layer == HypnogramFeatures.Layer ? "; it needs light, deep and REM sleep" : "")}"
                    )
            );
        }

        return samples;
    }

    private static string? Companion(string path, string kind) =>
        FileNames.Find(Path.GetDirectoryName(Path.GetFullPath(path))!, $"{FileNames.Record(path)}.{kind}.csv");

    private string PersonOf(string recording) => person?.Match(recording) is { Length: > 0 } match ? match.Value : recording;

    private Hypnogram? StagesOf(string path) =>
        Companion(path, "epochs") is { } epochs && StageTable.Read(epochs, options with { StageColumn = null, Where = null }) is [var only]
            ? only.Hypnogram
            : null;

    private IEnumerable<Sample> Measure(Layer layer, string path)
    {
        string who = PersonOf(FileNames.Record(path));
        if (layer == HypnogramFeatures.Layer)
        {
            return StageTable
                .Read(path, options)
                .SelectMany(night => HypnogramFeatures.Of(night.Subject.Length > 0 ? PersonOf(night.Subject) : who, night.Hypnogram));
        }

        if (layer == VitalFeatures.Heart)
        {
            return BeatTable.Read(path, options) is { Source: not BeatSource.Pulse } beats
                ? VitalFeatures.OfBeats(who, beats.TimesS, StagesOf(path))
                : throw new InputException(path, "found a pulse, which has no beat-to-beat variability; expected beat times or intervals");
        }

        if (layer == SensorFeatures.Wrist)
        {
            return SignalFiles.Read(path, options).SelectMany(source => Wrist(source, path));
        }

        var (channel, samples) = SampleCollector.FirstOf(
            SignalFiles.Read(path, options).First(),
            layer == VitalFeatures.Breathing ? "belt" : "piezo",
            path,
            options.Cancellation
        );
        if (channel.RateHz < (layer == VitalFeatures.Breathing ? 4 : 40))
        {
            throw new InputException(path, Invariant($"found {channel.RateHz} Hz, which is too slow for the {layer.Name} layer"));
        }

        if (layer == VitalFeatures.Breathing)
        {
            return VitalFeatures.OfBelt(who, samples, channel.RateHz, StagesOf(path));
        }

        var beatsS = Companion(path, "beats") is { } companion ? BeatTable.Read(companion, options).TimesS : [];
        int length = (int)Math.Ceiling(SensorFeatures.PiezoWindowS * channel.RateHz);
        return samples
            .Chunk(length)
            .Index()
            .Where(window => window.Item.Length == length && window.Item.All(float.IsFinite))
            .Select(window =>
                SensorFeatures.OfPiezo(
                    who,
                    window.Item,
                    channel.RateHz,
                    beatsS.Select(timeS => timeS - (window.Index * (double)length / channel.RateHz))
                )
            );
    }

    private IEnumerable<Sample> Wrist(ISignalSource source, string path)
    {
        var info = source.Info;
        var anglez = info.IndexOf(WristChannels.Anglez);
        var enmo = info.IndexOf(WristChannels.Enmo);
        if (anglez < 0 || enmo < 0 || info.Channels[enmo].SecondsOf(1) != 5)
        {
            throw new InputException(path, "expected enmo and anglez in 5 s epochs");
        }

        var samples = new SampleCollector(info, _ => true);
        source.Play(samples, options.Cancellation);
        double durationS = 5.0 * samples[enmo].Count;
        var whole = new StagedRecording(
            info.Name,
            new Hypnogram(durationS, [new StageSpan(0, durationS, Stage.Unscored)]),
            StageTiming.Seconds,
            info.Clock
        );
        var labels = Companion(path, "events") is { } events ? new FindingsFiles(events, options, isReference: true) : null;
        var stages = labels?.For(labels.Names is [""] ? "" : info.Name, whole, info.Steps).Hypnogram ?? StagesOf(path);
        return SensorFeatures.OfWrist(PersonOf(info.Name), samples[anglez], samples[enmo], stages);
    }
}
