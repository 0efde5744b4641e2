using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Pod;

/// <summary>Plays a Pod's records as even channels. A record waits a little for stragglers, and time with no record is missing.</summary>
internal sealed class PodSignals : ISignalSource
{
    private const int WaitS = 3 * PodTimeline.SlackS;

    private readonly PodSurvey survey;
    private readonly Action<string> warn;
    private bool hasWarned;

    public PodSignals(PodSurvey survey, RecordingInfo recording, Action<string> warn)
    {
        this.survey = survey;
        this.warn = warn;
        Info = recording with
        {
            Channels =
            [
                .. Enum.GetValues<PodSensor>()
                    .SelectMany(sensor => survey.ChannelsOf(sensor).Select(PodSensors.Channels(sensor, RateHz(sensor)).ElementAt)),
            ],
        };
    }

    public RecordingInfo Info { get; }

    public void Play(ISignalSink sink, CancellationToken cancellation)
    {
        List<Lane> lanes = [];
        foreach (var sensor in Enum.GetValues<PodSensor>())
        {
            int samplesPerSlot = sensor == PodSensor.Piezo ? survey.PiezoHz : 1;
            double slotS = sensor == PodSensor.Piezo ? 1 : 1 / RateHz(sensor);
            lanes.Add(new Lane(sink, lanes.Sum(lane => lane.Channels.Length), survey.ChannelsOf(sensor), samplesPerSlot, slotS));
        }

        long playedS = 0;
        void PlayUpTo(long second)
        {
            while (playedS < Math.Min(second, survey.Timeline.DurationS))
            {
                cancellation.ThrowIfCancellationRequested();
                playedS++;
                lanes.ForEach(lane => lane.PlayUpTo(playedS));
            }
        }

        long repeated = 0;
        long misshapen = 0;
        long records = 0;
        foreach (var (sensor, record) in Records(cancellation))
        {
            long second = survey.Timeline.SecondOf(records++, record.StampS);
            PlayUpTo(second - WaitS);
            float[][] samples = PodSensors.Samples(sensor, record);
            if (sensor != PodSensor.Piezo)
            {
                lanes[(int)sensor].TryAdd(second, samples);
            }
            else if (
                PodSensors.PiezoHz(record) != survey.PiezoHz
                || Array.Exists(samples, channel => channel.Length != 0 && channel.Length != survey.PiezoHz)
            )
            {
                misshapen++;
            }
            else if (!lanes[(int)sensor].TryAdd(second, samples))
            {
                repeated++;
            }
        }

        PlayUpTo(survey.Timeline.DurationS);
        WarnOnce(repeated, misshapen, lanes[(int)PodSensor.Piezo].EmptySlots);
    }

    private double RateHz(PodSensor sensor) =>
        sensor switch
        {
            PodSensor.Piezo => survey.PiezoHz,
            PodSensor.Capacitance => survey.CapacitanceHz,
            _ => 1.0 / PodSensors.TemperatureEveryS,
        };

    private IEnumerable<(PodSensor, PodRecord)> Records(CancellationToken cancellation)
    {
        foreach (var (path, count) in survey.Files)
        {
            using var reader = new PodRecordReader(path);
            long left = count;
            foreach (var record in reader.Records(cancellation).TakeWhile(_ => left > 0))
            {
                if (PodSurvey.SignalOf(record) is { } sensor)
                {
                    left--;
                    yield return (sensor, record);
                }
            }

            if (left > 0)
            {
                throw new InputException(path, "found fewer records than when it was opened; copy a live file before reading it");
            }
        }
    }

    private void WarnOnce(long repeated, long misshapen, long missingS)
    {
        if (!hasWarned && repeated > 0)
        {
            warn($"skipped {Words.Count(repeated, "piezo record")} for a second that already had one");
        }

        if (!hasWarned && misshapen > 0)
        {
            warn(Invariant($"skipped {Words.Count(misshapen, "piezo record")} that did not hold one second at {survey.PiezoHz} Hz"));
        }

        if (!hasWarned && missingS > 0)
        {
            warn(Invariant($"the piezo is missing for {missingS:N0} of {survey.Timeline.DurationS:N0} s"));
        }

        hasWarned = true;
    }

    /// <summary>One sensor's time, cut into slots that each take one record.</summary>
    private sealed class Lane(ISignalSink sink, int firstChannel, int[] channels, int samplesPerSlot, double slotS)
    {
        private readonly Dictionary<long, float[][]> waiting = [];
        private readonly float[] missing = [.. Enumerable.Repeat(float.NaN, samplesPerSlot)];
        private long played;

        public int[] Channels => channels;

        public long EmptySlots { get; private set; }

        /// <summary>Takes the first free slot of the second. Stamps jitter, so a slow sensor's record may take the slot after.</summary>
        public bool TryAdd(long second, float[][] samples)
        {
            double untilS = second + Math.Max(1, slotS);
            for (long slot = Math.Max(played, (long)(second / slotS)); channels.Length > 0 && slot * slotS < untilS; slot++)
            {
                if (waiting.TryAdd(slot, samples))
                {
                    return true;
                }
            }

            return false;
        }

        public void PlayUpTo(long second)
        {
            for (; channels.Length > 0 && played * slotS < second; played++)
            {
                EmptySlots += waiting.Remove(played, out float[][]? samples) ? 0 : 1;
                for (int index = 0; index < channels.Length; index++)
                {
                    float[] own = samples?[channels[index]] is [_, ..] present ? present : missing;
                    sink.Write(new SignalChunk(firstChannel + index, played * samplesPerSlot, own));
                }
            }
        }
    }
}
