using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>
/// Writes the beats, vitals, postures, events, apnea minutes and indices of a findings folder. A table is made when it is first given.
/// </summary>
internal sealed class BodyWriter(FolderWriter folder) : IDisposable
{
    private readonly Dictionary<string, TableWriter> tables = [];

    public void Add(string recording, BodyFindings body)
    {
        void Write<T>(string file, string columns, IEnumerable<T>? rows, Action<TableWriter, T> cells)
        {
            if (rows is not null && !tables.ContainsKey(file))
            {
                tables[file] = new TableWriter(folder.Create(file), ["recording", .. columns.Split(' ')]);
            }

            foreach (var row in rows ?? [])
            {
                cells(tables[file].Text(recording), row);
                tables[file].EndRow();
            }
        }

        Write(BodyFiles.Beats, "time_s", body.BeatsS, (table, timeS) => table.Number(Math.Round(timeS, 4)));
        Write(
            BodyFiles.Vitals,
            "start_s heart_rate_bpm breathing_rate_bpm sdnn_ms cardiac_sqi respiratory_sqi flag breathing_source "
                + "breathing_confidence breath_sd_s breath_cv",
            body.Vitals,
            WriteVitals
        );
        Write(BodyFiles.Postures, "start_s duration_s posture curl", body.Postures, WritePosture);
        Write(
            BodyFiles.Events,
            "type start_s duration_s kind intensity confidence posture to_posture peak_hz arousal heart_rate_change_bpm",
            body.Events,
            WriteEvent
        );
        Write(BodyFiles.Indices, IndexTable.Columns, body.Indices is { } indices ? new[] { indices } : null, IndexTable.Write);
        Write(BodyFiles.Minutes, "start_s apnea", body.ApneaMinutes?.Index(), (table, minute) => table
                .Number(Rounded(body.MinutesFromS + (minute.Index * 60)))
                .Text(
                    minute.Item is { } apneic
                        ? apneic
                            ? "1"
                            : "0"
                        : ""
                ));
    }

    public void Dispose()
    {
        foreach (var table in tables.Values)
        {
            table.Dispose();
        }
    }

    private static double Rounded(double? value) => Math.Round(value ?? double.NaN, 3) + 0.0;

    private static void WriteVitals(TableWriter table, VitalsRow row) =>
        table
            .Number(row.StartS)
            .Number(Rounded(row.HeartRateBpm))
            .Number(Rounded(row.BreathingRateBpm))
            .Number(Rounded(row.SdnnMs))
            .Number(Rounded(row.Quality?.CardiacSqi))
            .Number(Rounded(row.Quality?.RespiratorySqi))
            .Text(row.Quality?.IsFlagged == true ? "low-quality" : "")
            .Text(Words.OrNull(row.Quality?.BreathingSource) ?? "")
            .Text(Words.OrNull(row.Quality?.BreathingConfidence) ?? "")
            .Number(Rounded(row.Quality?.BreathIntervalSdS))
            .Number(Rounded(row.Quality?.BreathIntervalCv));

    private static void WritePosture(TableWriter table, PostureSpan span) =>
        table
            .Number(Rounded(span.Time.StartS))
            .Number(Rounded(Rounded(span.Time.EndS) - Rounded(span.Time.StartS)))
            .Text(Words.Of(span.Pose.Posture))
            .Text(
                span.Pose.IsFetal ? "fetal"
                : span.Pose.Posture is Posture.Left or Posture.Right && span.KnowsCurl ? "log"
                : ""
            );

    private static void WriteEvent(TableWriter table, BodyEvent one) =>
        table
            .Text(Words.Of(one.Type))
            .Number(Rounded(one.Time.StartS))
            .Number(Rounded(one.Time.DurationS))
            .Text(one.Kind)
            .Number(Rounded(one.Detail?.Intensity))
            .Text(Words.OrNull(one.Detail?.Confidence) ?? "")
            .Text(Words.OrNull(one.Detail?.Posture) ?? "")
            .Text(Words.OrNull(one.Detail?.ToPosture) ?? "")
            .Number(Rounded(one.Detail?.PeakHz))
            .Text(Words.OrNull(one.Detail?.Arousal) ?? "")
            .Number(Rounded(one.Detail?.HeartRateChangeBpm));
}
