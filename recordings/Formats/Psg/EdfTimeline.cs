using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Psg;

/// <summary>Records that follow one another without a gap, in seconds from the first record.</summary>
internal readonly record struct EdfRun(long FirstRecord, long Records, double StartS);

/// <summary>One pass over an EDF file's records, for how many are whole, when each starts, and the annotations.</summary>
internal sealed class EdfTimeline
{
    private const double ShortestGapS = 0.001;
    private const double HarmlessSlipS = 0.1;

    private readonly string path;
    private readonly EdfHeader header;
    private readonly bool hasSamples;
    private readonly EdfAnnotations annotations;
    private double? firstOnsetS;
    private long unplacedRecords;
    private double largestSlipS;

    public EdfTimeline(string path, EdfHeader header, ByteReader reader, bool hasSamples, Action<string> warn)
    {
        (this.path, this.header, this.hasSamples, annotations) = (path, header, hasSamples, new EdfAnnotations(path));
        var (records, spareBytes) = Scan(reader);
        if (records == 0)
        {
            throw new InputException(path, "found an EDF header with no whole record after it, expected at least one");
        }

        if (records < header.StatedRecords)
        {
            warn(
                Invariant($"it is cut short: read {records:N0} of {Words.Count(header.StatedRecords.Value, "record")}, ")
                    + Invariant($"and lost {(header.StatedRecords - records) * header.RecordS:0.###} s")
            );
        }
        else if (spareBytes > 0)
        {
            warn(
                $"left out {Words.Count(spareBytes, "byte")} after its "
                    + $"{Words.Count(records, header.StatedRecords is null ? "whole record" : "stated record")}"
            );
        }

        WarnOfDamage(reader, warn);
    }

    public List<EdfRun> Runs { get; } = [];

    /// <summary>
    /// Second 0, from the header's start time. Without samples only a part of a second counts, as in the recording that was scored.
    /// </summary>
    public double OriginS => hasSamples ? firstOnsetS ?? 0 : (firstOnsetS ?? 0) % 1;

    public double EndS => Runs is [.., var last] ? last.StartS + (last.Records * header.RecordS) : 0;

    public double GapsS => EndS - (Runs.Sum(run => run.Records) * header.RecordS);

    public List<Annotation> Annotations() =>
        [.. annotations.Found.Select(note => note with { StartS = Math.Round(note.StartS - OriginS, 7) }).OrderBy(note => note.StartS)];

    private (long Records, long SpareBytes) Scan(ByteReader reader)
    {
        long most = header.StatedRecords ?? long.MaxValue;
        var signals = header.Signals.FindAll(signal => signal.IsAnnotations);
        if (signals.Count == 0)
        {
            long bytes = reader.Skip(long.MaxValue);
            long whole = Math.Min(most, bytes / header.RecordBytes);
            Runs.Add(new EdfRun(0, whole, 0));
            return (whole, bytes - (whole * header.RecordBytes));
        }

        var record = new byte[header.RecordBytes];
        for (long index = 0; index < most; index++)
        {
            if (reader.Read(record) is var filled && filled < record.Length)
            {
                return (index, filled);
            }

            for (int i = 0; i < signals.Count; i++)
            {
                double? onsetS = annotations.Read(record.AsSpan(signals[i].FirstByte, signals[i].SamplesPerRecord * header.BytesPerSample));
                if (i == 0)
                {
                    Place(index, onsetS);
                }
            }
        }

        return (most, reader.Skip(long.MaxValue));
    }

    private void Place(long record, double? onsetS)
    {
        bool mayJump = header.IsDiscontinuous && hasSamples;
        firstOnsetS ??= onsetS - EndS;
        double? slipS = onsetS - firstOnsetS - EndS;
        if (mayJump && !(slipS > -header.RecordS / 2))
        {
            unplacedRecords++;
        }
        else if (mayJump && slipS >= ShortestGapS)
        {
            Runs.Add(new EdfRun(record, 1, EndS + slipS.Value));
        }
        else
        {
            largestSlipS = Math.Max(largestSlipS, Math.Abs(slipS ?? 0));
            if (Runs is [.., var last] && last.FirstRecord + last.Records == record)
            {
                Runs[^1] = last with { Records = last.Records + 1 };
            }
            else
            {
                Runs.Add(new EdfRun(record, 1, EndS));
            }
        }

        PsgLimits.CheckAnnotations(path, Runs.Count, 0);
    }

    private void WarnOfDamage(ByteReader reader, Action<string> warn)
    {
        if (reader.IsDamaged)
        {
            warn(ByteReader.GzipDamage);
        }

        if (annotations.DamagedLists > 0)
        {
            warn($"left out {Words.Count(annotations.DamagedLists, "damaged annotation")}");
        }

        if (unplacedRecords > 0)
        {
            warn($"left out {Words.Count(unplacedRecords, "record")} with no time, or with a time before the end of an earlier one");
        }

        if (hasSamples && largestSlipS > HarmlessSlipS)
        {
            warn(Invariant($"its records were laid end to end, but their time stamps differ from that by up to {largestSlipS:0.###} s"));
        }

        if (header.IsDiscontinuous && !header.Signals.Exists(signal => signal.IsAnnotations))
        {
            warn("it is marked discontinuous but has no time stamps, so its records were laid end to end");
        }
    }
}
