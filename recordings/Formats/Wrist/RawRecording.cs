namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>Takes samples as x, y, z, x, y, z. All three of a missing sample are NaN.</summary>
internal delegate void XyzSink(ReadOnlySpan<float> xyz);

/// <summary>
/// A device's blocks on an even grid. Opening reads them once to measure the true rate, which on an Axivity is off by 1 or 2%.
/// Values are never interpolated: where the rate wanders, a sample is repeated or dropped to stay within 0.1 s of the device's clock.
/// </summary>
internal sealed class RawRecording : ISignalSource
{
    private const double SlackS = 0.1;
    private const double HighestRateHz = 3200;
    private const long MaxFilledSamples = 500_000_000;
    private const int ChunkSamples = 4096;
    private readonly RawDevice device;
    private readonly double startS;

    private RawRecording(RawDevice device, double startS, RecordingInfo info) => (this.device, this.startS, Info) = (device, startS, info);

    public RecordingInfo Info { get; }

    public double RateHz => Info.Channels[0].RateHz;

    public static OpenedFile Open(string path, ReadOptions options, RawDevice device)
    {
        if (device.NominalHz is not (>= 1 and <= HighestRateHz))
        {
            throw new InputException(
                path,
                Invariant($"found acceleration at {device.NominalHz:0.###} Hz, expected 1 to {HighestRateHz} Hz")
            );
        }

        var losses = new Losses();
        var survey = new Survey();
        foreach (var (block, gapS) in Seams(device, losses, options.Cancellation))
        {
            survey.Add(block, gapS);
            if (
                block.StartS - survey.StartS > DeviceClock.LongestS
                || (survey.MissingS + survey.IdleS) * device.NominalHz > MaxFilledSamples
            )
            {
                throw new InputException(
                    path,
                    Invariant($"found a time {(block.StartS - survey.StartS) / DeviceClock.DayS:N0} days after the first, expected ")
                        + Invariant($"at most {RecordingInfo.MaxDays} days, and {MaxFilledSamples:N0} samples of gaps. Did the clock jump?")
                );
            }
        }

        if (survey.Present == 0)
        {
            throw new InputException(path, $"found {device.Format} with no readable samples of acceleration");
        }

        double rateHz = survey.RateHz(device);
        new GapLimit(path).Add(survey.Samples / rateHz, survey.MissingS + survey.IdleS, rateHz, rateHz, rateHz);
        double durationS = survey.Last.StartS + (survey.Last.Count / rateHz) - survey.StartS;
        var clock = device.Clock?.Invoke(survey.StartS, durationS) ?? DeviceClock.Starting(survey.StartS, durationS, options);
        clock = DeviceClock.Overruling(device.Offset, clock, path, options) ?? clock;
        string name = device.Name ?? FileNames.Stem(path);
        var recording = new RawRecording(
            device,
            survey.StartS,
            new RecordingInfo(name, clock, [.. "xyz".Select(axis => new Channel(SensorKind.WristRaw.Name, $"{axis}", rateHz, "g"))])
        );
        string? wrongUnit = survey.MeanSize is < 0.5 or > 4
            ? Invariant($"found accelerations of about {survey.MeanSize:0.##}, expected about 1: values in g, with gravity")
            : null;
        survey.Describe(rateHz, losses);
        losses.Report(path, options);
        if (wrongUnit is not null)
        {
            Losses.Warn(path, options, wrongUnit);
        }

        var epochs = new Lazy<ISignalSource>(() =>
            wrongUnit is null ? RawEpochs.Of(recording, path, options) : throw new InputException(path, wrongUnit)
        );
        return new OpenedFile(device.Format, name, clock) { Signals = recording, ForDetectors = () => epochs.Value };
    }

    public void Play(ISignalSink sink, CancellationToken cancellation)
    {
        var axis = new float[ChunkSamples];
        long written = 0;
        Stream(
            xyz =>
            {
                int count = xyz.Length / 3;
                for (int channel = 0; channel < 3; channel++)
                {
                    for (int i = 0; i < count; i++)
                    {
                        axis[i] = xyz[(3 * i) + channel];
                    }

                    sink.Write(new SignalChunk(channel, written, axis.AsSpan(0, count)));
                }

                written += count;
            },
            cancellation
        );
    }

    public void Stream(XyzSink sink, CancellationToken cancellation)
    {
        var chunk = new float[3 * ChunkSamples];
        float[] missing = [float.NaN, float.NaN, float.NaN],
            last = [.. missing];
        long written = 0;
        int used = 0;
        void Put(ReadOnlySpan<float> sample)
        {
            (chunk[used], chunk[used + 1], chunk[used + 2]) = (sample[0], sample[1], sample[2]);
            (used, written) = (used + 3, written + 1);
            if (used == chunk.Length)
            {
                cancellation.ThrowIfCancellationRequested();
                sink(chunk);
                used = 0;
            }
        }

        long slack = (long)Math.Ceiling(SlackS * RateHz);
        foreach (var (block, gapS) in Seams(device, new Losses(), cancellation))
        {
            long late = (long)Math.Round((block.StartS - startS) * RateHz) - written;
            late = gapS is null ? late - Math.Clamp(late, -slack, slack) : late;
            for (long i = 0; i < late; i++)
            {
                Put(gapS is null || block.Seam == Seam.Idle ? last : missing);
            }

            for (int i = (int)Math.Clamp(-late, 0, block.Count); i < block.Count; i++)
            {
                var sample = block.Xyz.AsSpan(3 * i, 3);
                Put(IsPresent(sample) ? sample : missing);
            }

            if (block.Count > 0)
            {
                last = IsPresent(block.Xyz.AsSpan(^3)) ? block.Xyz[^3..] : missing;
            }
        }

        sink(chunk.AsSpan(0, used));
    }

    // Gravity never vanishes on all three axes at once; devices and their software write zeros where they have no sample.
    private static bool IsPresent(ReadOnlySpan<float> sample) =>
        float.IsFinite(sample[0] + sample[1] + sample[2]) && (sample[0] != 0 || sample[1] != 0 || sample[2] != 0);

    /// <summary>Each block with the time since the end of the one before, which is null where they join.</summary>
    private static IEnumerable<(RawBlock Block, double? GapS)> Seams(RawDevice device, Losses losses, CancellationToken cancellation)
    {
        RawBlock? before = null;
        foreach (
            var block in DeviceClock.InOrder(
                device.Blocks(losses, cancellation),
                block => block.StartS + (block.Count == 0 ? -1e-4 : 0),
                losses
            )
        )
        {
            double lengthS = (before?.Count ?? 0) / device.NominalHz;
            double gapS = block.StartS - before?.StartS - lengthS ?? 0;
            bool joins = before is not null && block.Seam == Seam.Joined && Math.Abs(gapS) <= Math.Max(SlackS, lengthS / 4);
            yield return (block, joins ? null : gapS);
            before = block;
        }
    }

    private sealed class Survey
    {
        private double joinedS;
        private long joinedSamples;
        private long zeros;
        private double sizeSum;
        private double overlapS;

        public double StartS { get; private set; } = double.NaN;

        public RawBlock Last { get; private set; }

        public long Samples { get; private set; }

        public long Present { get; private set; }

        public double MissingS { get; private set; }

        public double IdleS { get; private set; }

        public double MeanSize => sizeSum / Present;

        public void Add(RawBlock block, double? gapS)
        {
            StartS = double.IsNaN(StartS) ? block.StartS : StartS;
            (joinedS, joinedSamples) = gapS is null
                ? (joinedS + block.StartS - Last.StartS, joinedSamples + Last.Count)
                : (joinedS, joinedSamples);
            IdleS += gapS > 0 && block.Seam == Seam.Idle ? gapS.Value : 0;
            MissingS += gapS > 0 && block.Seam != Seam.Idle ? gapS.Value : 0;
            overlapS -= gapS < -SlackS ? gapS.Value : 0;
            for (int i = 0; i < block.Xyz.Length; i += 3)
            {
                var sample = block.Xyz.AsSpan(i, 3);
                bool present = IsPresent(sample);
                zeros += present || float.IsNaN(sample[0] + sample[1] + sample[2]) ? 0 : 1;
                Present += present ? 1 : 0;
                sizeSum += present ? MathF.Sqrt((sample[0] * sample[0]) + (sample[1] * sample[1]) + (sample[2] * sample[2])) : 0;
            }

            (Last, Samples) = (block, Samples + block.Count);
        }

        public double RateHz(RawDevice device)
        {
            double measuredHz = joinedSamples / joinedS;
            double rateHz = !device.RateIsExact && Math.Abs((measuredHz / device.NominalHz) - 1) < 0.25 ? measuredHz : device.NominalHz;

            // Times are known to a millisecond, so a whole rate that fits them as well is the true one.
            return Math.Abs((rateHz / Math.Round(rateHz)) - 1) * Math.Max(1, joinedS) < 0.002 ? Math.Round(rateHz) : Math.Round(rateHz, 4);
        }

        public void Describe(double rateHz, Losses losses)
        {
            (double Seconds, string What)[] spans =
            [
                (MissingS, "has no samples, and is missing"),
                (zeros / rateHz, "of (0, 0, 0) is read as missing"),
                (IdleS, "of idle sleep holds the last sample before it, as in ActiLife"),
                (overlapS, "of samples overlaps earlier ones, and is left out"),
            ];
            foreach (var (seconds, what) in spans.Where(span => span.Seconds * rateHz >= 0.5))
            {
                losses.Note(seconds < 120 ? Invariant($"{seconds:0.###} s {what}") : Invariant($"{seconds / 60:0.#} min {what}"));
            }
        }
    }
}
