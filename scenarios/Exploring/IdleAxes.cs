using System.Runtime.InteropServices;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports;
using SleepBench.Scenarios.Detectors;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Exploring;

/// <summary>
/// Refuses to sweep a key that changes nothing that a detector reads, since its flat line would pass for robustness. It plays the nights
/// and compares them, so it needs no list of which key belongs to which sensor. The first difference ends that, usually on the first night.
/// </summary>
internal sealed class IdleAxes(Scenario scenario, IReadOnlyList<SweepAxis> axes, long? seed, CancellationToken cancellation)
{
    public void Refuse(List<string[]> grid)
    {
        foreach (var (index, axis) in axes.Index().Where(axis => axis.Item.Values.Count > 1))
        {
            var lines = grid.GroupBy(point => string.Join('\n', point.Where((_, other) => other != index)));
            if (lines.All(line => IsIdle(axis, [.. line])))
            {
                throw new InputException(
                    $"--vary: every value of {Words.Quote(axis.Key)} gives the same stages, and the same signals on the sensors that the "
                        + "detectors read, so the sweep would test nothing. Does it belong to a sensor or part that the scenario lacks?"
                );
            }
        }
    }

    // What these keys change does not show in the signals as they are made.
    private static bool ActsLater(string key, ScenarioSettings settings) =>
        settings.Mitigation is not null
        || Words.Key(key.Split('.')[0]) switch
        {
            "detectors" or "subjects" or "via" or "recordings" => true,
            "link" => settings.Via == Via.Serial,
            "analysis" or "eventlabels" or "allowunreadable" => settings.Recordings.Count > 0,
            _ => false,
        };

    private bool IsIdle(SweepAxis axis, List<string[]> line)
    {
        try
        {
            var points = line.ConvertAll(values =>
                scenario.Edited(yaml => axes.Zip(values).ToList().ForEach(one => yaml.Set(one.First.Key, one.Second)))
            );
            if (points.Exists(point => ActsLater(axis.Key, point.Settings)))
            {
                return false;
            }

            // The ends are the likeliest to differ.
            return points.Skip(1).Reverse().All(point => Nights(points[0]).SequenceEqual(Nights(point)));
        }
        catch (InputException)
        {
            // The sweep itself reports this, with the point that it belongs to.
            return false;
        }
    }

    private IEnumerable<string> Nights(Scenario point) =>
        new ScenarioRun(point, seed ?? point.Settings.Seed)
            .Trials(cancellation)
            .Select(trial =>
            {
                var info = trial.Source?.Info ?? trial.Info;
                var heard = new Digest(info, point.Settings.Detectors);
                trial.Source?.Play(heard, cancellation);
                var stages = trial.Simulation?.Truth().Hypnogram?.Spans.Select(span => Invariant($"{span.StartS}/{span.Stage}"));
                return string.Join(' ', [info.Clock.Format(0), info.Clock.Format(heard.EndS), .. heard.Channels, .. stages ?? []]);
            });

    private sealed class Digest(RecordingInfo recording, IReadOnlyList<DetectorEntry> detectors) : ISignalSink
    {
        private readonly HashCode[] hashes = new HashCode[recording.Channels.Count];

        public double EndS { get; private set; }

        public IEnumerable<string> Channels =>
            recording
                .Channels.Index()
                .Where(one => FaultReach.IsRead(detectors, one.Item.Sensor, FaultReach.SensorsOf(recording.Channels)))
                .Select(one => Invariant($"{one.Item.Sensor}/{one.Item.Name}/{one.Item.RateHz}/{hashes[one.Index].ToHashCode()}"));

        public void Write(SignalChunk chunk)
        {
            hashes[chunk.ChannelIndex].AddBytes(MemoryMarshal.AsBytes(chunk.Samples));
            EndS = Math.Max(EndS, recording.Channels[chunk.ChannelIndex].SecondsOf(chunk.FirstSample + chunk.Samples.Length));
        }
    }
}
