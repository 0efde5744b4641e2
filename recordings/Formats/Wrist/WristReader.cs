using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>Reads wrist epochs (ENMO and anglez, or counts) from Kaggle's files, ActiLife's and any table like them.</summary>
internal sealed class WristReader : IDisposable
{
    public const string Expected = "a table with a time (timestamp, time or step) and enmo and anglez, or activity counts (axis1)";

    private readonly Table table;
    private readonly ActiLifeBanner? banner;

    private WristReader(Table table, ActiLifeBanner? banner) => (this.table, this.banner) = (table, banner);

    public string Format =>
        table.Header switch
        {
            var header when banner is not null || (header.Has("axis1") && !header.Has("enmo")) => "actilife-csv",
            var header when header.Has("series_id") && header.Has("step") => table is ParquetTable ? "kaggle-parquet" : "kaggle-csv",
            _ => table is ParquetTable ? "wrist-parquet" : "wrist-csv",
        };

    public static WristReader? TryOpen(string path, ReadOptions options)
    {
        if (!ParquetTable.Recognises(path) && TextPreview.Of(path) is var preview && ActiLifeBanner.Find(preview) is { } banner)
        {
            if (banner.EpochS == 0)
            {
                return null;
            }

            var rows = TextTable.TryOpen(preview, options, header => WristColumn.In(header).Count > 0) ?? banner.OpenBareRows(options);
            rows.Banner = banner.Times;
            return new WristReader(rows, banner);
        }

        var table = Table.TryOpen(path, options, header =>
            WristColumn.In(header).Count > 0 && (TimeColumn.IsIn(header) || header.Has("step"))
        );
        return table is null ? null : new WristReader(table, null);
    }

    /// <summary>The series of the file in order. Only one is held at a time.</summary>
    public IEnumerable<EpochSeries> Read()
    {
        var columns = WristColumn.In(table.Header);
        int[] positions = [.. columns.Select(column => table.Header.Find(column.Names))];
        int nameColumn = table.Header.Find(Table.RecordingColumns);
        int stepColumn = table.Header.Find("step");
        var times = TimeColumn.IsIn(table.Header) ? new TimeColumn(table) : null;
        var (origin, kind) = times is null && banner is not null ? banner.Start(table.Options) : (default, ClockKind.Elapsed);
        string fileName = FolderManifest.Describing(table.Path) is { Tool: not null, Recordings: [{ Name: { } only }] }
            ? only
            : FileNames.Stem(table.Path);
        var samples = new float[columns.Count];
        HashSet<string> seen = [];
        SeriesBuilder? series = null;
        var steady = table is ParquetTable { HasUnits: false } parquet
            ? new SteadyRows(parquet, nameColumn, stepColumn, columns, positions)
            : null;
        for (long row = 0; table.Read(); row++)
        {
            string name = nameColumn == Header.Absent ? fileName : table.Text(nameColumn);
            if (name != series?.Name)
            {
                if (name.Length == 0 || !seen.Add(name))
                {
                    throw table.Error(
                        nameColumn,
                        "a name on every row, and the rows of each series together. Sort the rows by series and time"
                    );
                }

                if (series is not null)
                {
                    yield return series.Build(kind, banner?.EpochS);
                }

                series?.Restart(name);
                series ??= new SeriesBuilder(table, name, columns);
                times?.Restart();
            }

            long? step = stepColumn == Header.Absent ? null : ReadStep(stepColumn);
            var moment = times?.Read()
                ?? origin with
                {
                    UnixMs = origin.UnixMs + (1000 * (banner is null ? step!.Value * (long)StepNumbers.KaggleStepS : row * banner.EpochS)),
                };
            kind = times?.Kind ?? kind;
            for (int i = 0; i < samples.Length; i++)
            {
                samples[i] = columns[i].Read(table, positions[i]);
            }

            series.Add(moment, kind, step, samples);
            steady?.AddTo(series, times);
        }

        yield return series?.Build(kind, banner?.EpochS)
            ?? throw new InputException(table.Path, $"found the columns {Words.Some(table.Header.Names)} but no rows");
    }

    public void Dispose() => table.Dispose();

    private long ReadStep(int column) =>
        table.Number(column, usuallyWhole: true) is { } step && double.IsInteger(step) && step is >= 0 and <= uint.MaxValue
            ? (long)step
            : throw table.Error(column, "a whole number from 0 to 4,294,967,295");
}
