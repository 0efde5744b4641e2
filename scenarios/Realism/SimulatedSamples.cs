using SleepBench.Recordings;
using SleepBench.Reports.Realism;
using SleepBench.Scenarios.Running;
using SleepBench.Simulator;

namespace SleepBench.Scenarios.Realism;

/// <summary>Measures simulated subjects with the very functions that measure real ones. Each layer gets the sensor that it needs.</summary>
internal static class SimulatedSamples
{
    // Neighbouring half minutes say little more than one of them, and a night has a thousand.
    private const double PiezoEveryS = 900;

    public static List<Sample> Of(
        Layer layer,
        IReadOnlyList<SimulatedSubject> subjects,
        long seed,
        int jobs,
        CancellationToken cancellation
    )
    {
        var samples = new List<Sample>[subjects.Count];
        Workers.ForEach(
            Enumerable.Range(0, subjects.Count),
            jobs,
            index => samples[index] = [.. Of(layer, subjects[index], seed, cancellation)],
            cancellation
        );
        return [.. samples.SelectMany(own => own)];
    }

    private static IEnumerable<Sample> Of(Layer layer, SimulatedSubject subject, long seed, CancellationToken cancellation)
    {
        SensorKind[] sensors =
            layer == SensorFeatures.Wrist ? [SensorKind.Wrist]
            : layer == SensorFeatures.Piezo ? [SensorKind.Piezo]
            : layer == VitalFeatures.Breathing ? [SensorKind.Belt]
            : [];
        var recording = new SimulatedRecording(
            subject.Plan with
            {
                Sensors = sensors,
                WithVitals = layer == VitalFeatures.Heart,
            },
            seed,
            subject.Name,
            chunkS: 600
        );
        var samples = new SampleCollector(recording.Info, channel => channel.Sensor != SensorKind.Piezo.Name);
        var windows = layer == SensorFeatures.Piezo ? new PiezoWindows((int)recording.Side, subject.Plan.Bed.PiezoRateHz) : null;
        recording.Play(windows ?? (ISignalSink)samples, cancellation);
        var truth = recording.Truth();
        return layer == HypnogramFeatures.Layer ? HypnogramFeatures.Of(subject.Subject, truth.Hypnogram!)
            : layer == VitalFeatures.Heart ? VitalFeatures.OfBeats(subject.Subject, truth.Body!.BeatsS!, truth.Hypnogram)
            : layer == VitalFeatures.Breathing
                ? VitalFeatures.OfBelt(subject.Subject, samples[0], recording.Info.Channels[0].RateHz, truth.Hypnogram)
            : layer == SensorFeatures.Wrist ? SensorFeatures.OfWrist(subject.Subject, samples[0], samples[1], truth.Hypnogram)
            : windows!
                .Whole.Where(window =>
                    truth.Body!.Postures!.Any(span => span.Time.StartS <= window.StartS && window.StartS < span.Time.EndS)
                )
                .Select(window =>
                    SensorFeatures.OfPiezo(
                        subject.Subject,
                        window.Samples,
                        subject.Plan.Bed.PiezoRateHz,
                        truth.Body!.BeatsS!.Select(timeS => timeS - window.StartS)
                    )
                );
    }

    private sealed class PiezoWindows(int channel, double rateHz) : ISignalSink
    {
        private readonly long period = (long)(PiezoEveryS * rateHz);
        private readonly long length = (long)Math.Ceiling(SensorFeatures.PiezoWindowS * rateHz);
        private readonly List<List<float>> windows = [];

        public IEnumerable<(double StartS, List<float> Samples)> Whole =>
            windows
                .Select((samples, index) => (index * period / rateHz, samples))
                .Where(window => window.samples.Count == length && window.samples.All(float.IsFinite));

        public void Write(SignalChunk chunk)
        {
            for (int i = 0; chunk.ChannelIndex == channel && i < chunk.Samples.Length;)
            {
                long position = (chunk.FirstSample + i) % period;
                int count = (int)Math.Min(chunk.Samples.Length - i, (position < length ? length : period) - position);
                if (position == 0)
                {
                    windows.Add([]);
                }

                windows[^1].AddRange(position < length ? chunk.Samples.Slice(i, count) : []);
                i += count;
            }
        }
    }
}
