using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using SleepBench.Recordings;

namespace SleepBench.Reports.Exams;

/// <summary>A digest of everything in an exam that a figure depends on, so that a changed reference shows.</summary>
internal static class ExamDigest
{
    public static string Of(Exam exam) => Of(exam.Reference, exam.Stages, exam.Rules.Measures);

    /// <summary>The same of a detector's findings.</summary>
    public static string Of(Findings findings) => Of(findings, findings.Hypnogram, default);

    private static string Of(Findings reference, Hypnogram? stages, MeasuredOver measures)
    {
        var body = reference.Body;
        IEnumerable<double>?[] tables =
        [
            [stages?.EpochS ?? 0, (int)measures],
            stages?.Spans.SelectMany(span => new[] { span.StartS, span.EndS, (int)span.Stage }),
            reference.InBed.SelectMany(night => new[] { night.StartS, night.EndS }),
            reference.SleepEvents?.SelectMany(edge => new[] { edge.TimeS, (int)edge.Type }),
            body?.BeatsS,
            body?.Vitals?.SelectMany(row => new[] { row.StartS, row.HeartRateBpm, row.BreathingRateBpm, row.SdnnMs }),
            body?.Postures?.SelectMany(span => new[] { span.Time.StartS, span.Time.EndS, (int)span.Pose.Posture }),
            .. EventKind.All.Where(kind => EventKind.Presumed.Contains(kind) || kind.IsReportedBy(body)).Select(kind =>
                kind.IsReportedBy(body) ? kind.In(body).SelectMany(one => new[] { one.Time.StartS, one.Time.EndS }) : null
            ),
            body
                ?.ApneaMinutes?.Select(apneic =>
                    apneic is null ? double.NaN
                    : apneic.Value ? 1
                    : 0
                )
                .Prepend(body.MinutesFromS),
            .. new[] { body?.Indices }.OfType<NightIndices>().Select(stated => stated.InOrder.Select(value => value ?? double.NaN)),
            .. new[] { reference.Totals }.OfType<SleepTotals>().Select(stated => stated.InOrder.Select(value => value ?? double.NaN)),
        ];
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (var table in tables)
        {
            // Thousandths, so that the last bits of a sum are no change.
            long[] cells = [.. table?.Select(value => double.IsNaN(value) ? long.MinValue : (long)Math.Round(value * 1000)) ?? []];
            hash.AppendData(Encoding.UTF8.GetBytes(Invariant($"/{(table is null ? -1 : cells.Length)}/")));
            hash.AppendData(MemoryMarshal.AsBytes(cells.AsSpan()));
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}
