namespace SleepBench.Recordings.Formats;

/// <summary>A wrist signal as tables name it, with the values that it can take.</summary>
internal sealed record WristColumn(string Channel, string Unit, string[] Names, double Min, double Max, double Scale = 1)
{
    // The bounds are wide enough for noise and calibration error, and catch markers such as −999.
    private static readonly WristColumn[] Known =
    [
        new(WristChannels.Anglez, "deg", ["anglez", "anglez_deg", "anglez_degrees", "z_angle", "angle"], -180, 180),
        new(WristChannels.Enmo, "g", ["enmo", "enmo_g"], -0.5, 1e5),
        new(WristChannels.Enmo, "g", ["enmo_mg"], -500, 1e5, Scale: 0.001),
        new(WristChannels.Counts, "counts", ["axis1", "counts", "activity", "activity_counts"], 0, 1e7),
        new("axis2", "counts", ["axis2", "activity_horizontal"], 0, 1e7),
        new("axis3", "counts", ["axis3", "3rd_axis"], 0, 1e7),
    ];

    /// <summary>The signals of a table. Beside ENMO, a column named "activity" is more likely a label than counts.</summary>
    public static List<WristColumn> In(Header header)
    {
        var present = Known.Where(column => header.Has(column.Names)).DistinctBy(column => column.Channel).ToList();
        bool hasEnmo = present.Exists(column => column.Channel == WristChannels.Enmo);
        return [.. present.Where(column => !(hasEnmo && column.Channel == WristChannels.Counts && !header.Has("axis1", "counts")))];
    }

    public float Read(Table table, int column) =>
        table.Number(column, usuallyWhole: Unit == "counts") switch
        {
            null => float.NaN,
            { } value when value >= Min && value <= Max => (float)(value * Scale),
            _ => throw table.Error(column, Invariant($"a value from {Min} to {Max:0}, or an empty cell for a missing one")),
        };

    /// <summary>Converts numbers up to the first that <see cref="Read"/> would refuse, and says how many. NaN is missing.</summary>
    public int ReadValid(ReadOnlySpan<double> numbers, Span<float> samples)
    {
        var (min, max, scale) = (Min, Max, Scale);
        for (int i = 0; i < numbers.Length; i++)
        {
            double value = numbers[i];
            if (value >= min && value <= max)
            {
                samples[i] = (float)(value * scale);
            }
            else if (double.IsNaN(value))
            {
                samples[i] = float.NaN;
            }
            else
            {
                return i;
            }
        }

        return numbers.Length;
    }
}
