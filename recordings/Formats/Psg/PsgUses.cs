using SleepBench.Recordings.Algorithms;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Psg;

/// <summary>Turns a PSG's channels and marked beats into a detector's input, or into reference vitals.</summary>
internal sealed class PsgUses(OpenedFile file, string path, ReadOptions options)
{
    private const double HighestEcgHz = 20_000;
    private const double LowestBeltHz = 2;
    private const double KeptBeltHz = 20;

    private IReadOnlyList<Channel> Channels => file.Signals?.Info.Channels ?? [];

    private IReadOnlyList<double>? MarkedBeatsS => file.BeatsS is [_, _, ..] ? file.BeatsS : null;

    /// <summary>With nothing that a detector uses, it is the file's own channels, so that the detector can say what it needs.</summary>
    public ISignalSource ForDetectors()
    {
        var roles = new ChannelRoles(path, Channels, options.Channels);
        var worn = roles.Worn(options.Use, hasBeats: MarkedBeatsS is not null);
        List<ChannelUse> uses = [.. roles.ForDetectors().Where(use => !worn.Exists(one => one.As.Sensor == use.As.Sensor)), .. worn];

        // A belt has no beats, so a detector of those is better off with the ECG.
        var hearts = SensorUses.WornHearts.Append(SensorKind.Piezo);
        if (options.Use == SensorUse.Beats ? uses.Exists(use => hearts.Any(kind => kind.Has(use.As))) : uses.Count > 0)
        {
            if (options.IsAlsoTheReference && uses.Exists(use => use.As.Sensor == SensorKind.Piezo.Name))
            {
                uses.RemoveAll(use => use.As.Sensor == SensorKind.Belt.Name);
            }
            else if (options.IsAlsoTheReference && uses.Exists(use => use.As.Sensor == SensorKind.Belt.Name))
            {
                PsgFile.Warner(path, options)(
                    "its belt is both the detectors' signal and the reference for breathing, so that figure tests no sensor"
                );
            }

            // Beside a piezo, or in the reference's own file, the ECG is the answer to the exam.
            bool addsBeats =
                options.Channels.ContainsKey("ecg")
                && !options.IsAlsoTheReference
                && !uses.Exists(use => hearts.Any(kind => kind.Has(use.As)));
            WarnOfTheRest(uses, addsBeats);
            var selection = new Selection(file.Signals!, uses);
            return addsBeats ? new SensorSet([selection, Beats(Measure(roles.Ecg, null).BeatsS!, roles)]) : selection;
        }

        if ((MarkedBeatsS ?? Measure(roles.Ecg, null).BeatsS) is not { } beatsS)
        {
            return file.Signals!;
        }

        WarnOfTheRest([], hasBeats: true);
        return Beats(beatsS, roles);
    }

    public BodyFindings? ReferenceVitals()
    {
        var roles = file.Signals is null ? null : new ChannelRoles(path, Channels, options.Channels);
        var (foundS, breaths, playedS) = Measure(MarkedBeatsS is null ? roles?.Ecg : null, roles?.Belt);
        if (foundS is { Count: < 2 })
        {
            PsgFile.Warner(path, options)($"found no heartbeats in {Words.Quote(Channels[roles!.Ecg!.Value].Name)}");
        }

        var beatsS = MarkedBeatsS ?? (foundS is [_, _, ..] ? foundS : null);
        double endS = Math.Max(playedS, beatsS?[^1] ?? 0);
        return beatsS is null && breaths is null
            ? null
            : new BodyFindings(beatsS, VitalsDefinition.Rows(beatsS ?? [], breaths ?? [], [new Interval(0, endS)], endS), null, null, null);
    }

    private ISignalSource Beats(IReadOnlyList<double> beatsS, ChannelRoles roles) =>
        beatsS is [_, _, ..]
            ? BeatChannel.Source(file.Name, file.Clock, beatsS)
            : throw new InputException(path, $"found no heartbeats in {Words.Quote(Channels[roles.Ecg!.Value].Name)}, expected an ECG");

    // The file goes unnamed, so that a study of like files is told once.
    private void WarnOfTheRest(List<ChannelUse> uses, bool hasBeats)
    {
        var rest = Channels.Where((_, index) => !uses.Exists(use => use.Index == index)).Select(channel => channel.Name).ToList();
        if (options.Use.HasFlag(SensorUse.Unknown) && rest.Count > 0)
        {
            var given = uses.Select(use => use.As.Sensor).Distinct().Concat(hasBeats ? [SensorKind.Beats.Name] : []);
            options.Warn(
                $"your detector gets {string.Join(", ", given)} from the PSG file, and not {Words.Some(rest, rest.Count)}. "
                    + $"With channels, name one as any of {string.Join(", ", ChannelRoles.Roles)}"
            );
        }
    }

    private (IReadOnlyList<double>? BeatsS, List<Breath>? Breaths, double PlayedS) Measure(int? ecg, int? belt)
    {
        if (ecg is null && belt is null)
        {
            return (null, null, 0);
        }

        var peaks = ecg is null ? null : new RPeaks(RateHz(ecg.Value, "an ECG", ChannelRoles.LowestEcgHz, HighestEcgHz));
        double beltHz = belt is null ? 0 : RateHz(belt.Value, "a belt", LowestBeltHz, PsgLimits.HighestRateHz);
        var listener = new Listener(Channels, ecg, peaks, belt, Math.Max(1, (int)(beltHz / KeptBeltHz)));
        file.Signals!.Play(listener, options.Cancellation);
        return (peaks?.Finish(), belt is null ? null : BeltBreaths.Find(listener.Belt, beltHz / listener.BeltStep), listener.PlayedS);
    }

    private double RateHz(int channel, string role, double lowestHz, double highestHz) =>
        Channels[channel].RateHz is var rateHz && rateHz >= lowestHz && rateHz <= highestHz
            ? rateHz
            : throw new InputException(
                path,
                Invariant(
                    $"found {Words.Quote(Channels[channel].Name)} at {rateHz:G6} Hz, expected {role} at {lowestHz} to {highestHz:N0} Hz"
                )
            );

    /// <summary>Streams the ECG, and keeps the belt as means of a few samples, since breaths are found in the whole of it.</summary>
    private sealed class Listener(IReadOnlyList<Channel> channels, int? ecg, RPeaks? peaks, int? belt, int beltStep) : ISignalSink
    {
        private double sum;
        private int summed;

        public int BeltStep => beltStep;

        public List<float> Belt { get; } = [];

        public double PlayedS { get; private set; }

        public void Write(SignalChunk chunk)
        {
            PlayedS = Math.Max(PlayedS, channels[chunk.ChannelIndex].SecondsOf(chunk.FirstSample + chunk.Samples.Length));
            if (chunk.ChannelIndex == ecg)
            {
                peaks!.Write(chunk.Samples);
            }

            foreach (float sample in chunk.ChannelIndex == belt ? chunk.Samples : [])
            {
                sum += sample;
                if (++summed == beltStep)
                {
                    Belt.Add((float)(sum / summed));
                    (sum, summed) = (0, 0);
                }
            }
        }
    }

    private sealed class Selection(ISignalSource source, List<ChannelUse> uses) : ISignalSource
    {
        public RecordingInfo Info { get; } = source.Info with { Channels = uses.ConvertAll(use => use.As) };

        public void Play(ISignalSink sink, CancellationToken cancellation) => source.Play(new Renamer(sink, uses), cancellation);
    }

    private sealed class Renamer(ISignalSink sink, List<ChannelUse> uses) : ISignalSink
    {
        private readonly ILookup<int, int> placesOf = Enumerable.Range(0, uses.Count).ToLookup(place => uses[place].Index);
        private readonly float[] scaled = new float[ChannelFeed.ChunkSamples];

        public void Write(SignalChunk chunk)
        {
            foreach (int place in placesOf[chunk.ChannelIndex])
            {
                float scale = uses[place].Scale;
                for (int first = 0; first < chunk.Samples.Length; first += scaled.Length)
                {
                    int count = Math.Min(scaled.Length, chunk.Samples.Length - first);
                    for (int i = 0; i < count; i++)
                    {
                        scaled[i] = scale * chunk.Samples[first + i];
                    }

                    sink.Write(new SignalChunk(place, chunk.FirstSample + first, scaled.AsSpan(0, count)));
                }
            }
        }
    }
}
