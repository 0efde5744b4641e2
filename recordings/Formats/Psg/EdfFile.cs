using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Psg;

/// <summary>Opens EDF, EDF+, BDF and BDF+ files.</summary>
internal static class EdfFile
{
    public static OpenedFile? TryOpen(string path, ReadOnlySpan<byte> head, ReadOptions options)
    {
        if (!EdfHeader.Begins(head))
        {
            // Left to the table reader, a damaged header would be quoted, patient and all.
            return PsgFile.Extension(path) is "edf" or "bdf" && !head[..Math.Min(head.Length, EdfHeader.BlockBytes)].ContainsAny("\r\n"u8)
                ? throw new InputException(
                    path,
                    "found no whole EDF or BDF header, expected 256 bytes or more that start with 0 or BIOSEMI"
                )
                : null;
        }

        var warn = PsgFile.Warner(path, options);
        using var reader = new ByteReader(path, options.Cancellation);
        var header = EdfHeader.Read(path, reader);
        double RateHz(EdfSignal signal) => signal.SamplesPerRecord / header.RecordS;
        var byUse = header
            .Signals.Where(signal => !signal.IsAnnotations)
            .ToLookup(signal => !double.IsNaN(signal.Gain) && RateHz(signal) is >= PsgLimits.LowestRateHz and <= PsgLimits.HighestRateHz);
        List<EdfSignal> signals = [.. byUse[true]];
        if (signals.Count == 0 && !header.Signals.Exists(signal => signal.IsAnnotations && signal.SamplesPerRecord > 0))
        {
            throw new InputException(path, "found no signal with a usable scale and sample rate, expected one, or annotations");
        }

        var timeline = new EdfTimeline(path, header, reader, signals.Count > 0, warn);
        var annotations = timeline.Annotations();
        bool hasSamples = signals.Count > 0 && timeline.Runs.Count > 0;
        if (!hasSamples && annotations.Count == 0 && byUse.Count > 0)
        {
            throw new InputException(path, "found no annotation, and no samples with a usable scale, rate and time; expected either");
        }

        double endS = hasSamples ? timeline.EndS : annotations.Select(note => note.StartS + note.DurationS).Append(0).Max();
        PsgLimits.CheckLength(path, endS, timeline.GapsS * signals.Sum(RateHz));
        new GapLimit(path).Add(timeline.EndS - timeline.GapsS, timeline.GapsS, signals.ConvertAll(RateHz));
        if (byUse.Contains(false))
        {
            warn(
                $"left out {Words.Some(byUse[false].Select(signal => signal.Label))}, "
                    + "for which the header has no usable scale or sample rate"
            );
        }

        if (!header.StatesItsLength)
        {
            warn("its header's stated size does not fit its number of signals, which was trusted instead");
        }

        if (header.Start is not { HasDate: true })
        {
            warn($"its header has no valid start {(header.Start is null ? "time" : "date")}");
        }

        if (header.HasTwoDates)
        {
            warn("its header's short date is not the day of its Startdate, which spells the year out and was used");
        }

        var start = header.Start is { } stated
            ? stated with
            {
                Local = stated.Local.AddTicks((long)Math.Round(timeline.OriginS * TimeSpan.TicksPerSecond)),
            }
            : (Timestamp?)null;
        var info = PsgFile.Describe(
            path,
            start,
            endS,
            signals.Select(signal => (signal.Note?.Sensor, signal.Label, RateHz(signal), signal.Unit)),
            options
        );
        var file = new OpenedFile(header.Format, info.Name, info.Clock)
        {
            DurationS = hasSamples ? null : endS,
            Signals = hasSamples ? new EdfSamples(path, header, signals, timeline.Runs, info) : null,
            Annotations = annotations,
        };
        if (EdfHypnogram.Of(file, path, options) is [_, ..] stages)
        {
            file = file with { Annotations = [.. annotations.Concat(stages).OrderBy(note => note.StartS)] };
        }

        return PsgFile.WithUses(file, path, options);
    }
}
