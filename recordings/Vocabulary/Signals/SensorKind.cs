namespace SleepBench.Recordings;

/// <summary>Where a sensor is.</summary>
internal enum SensorSite
{
    /// <summary>Worn by day too, so all of a recording is scored. With any other site, only the time in bed is.</summary>
    Wrist,
    Bed,

    /// <summary>Worn for the night.</summary>
    Body,
}

/// <summary>How a sensor's table is laid out.</summary>
internal enum SensorLayout
{
    /// <summary><c>time_s</c>, and a column for each channel.</summary>
    Sampled,

    /// <summary>Kaggle's <c>series_id</c>, <c>step</c> and <c>timestamp</c>, and the channels.</summary>
    Kaggle,

    /// <summary><c>time_s</c> alone, with a row for each beat.</summary>
    BeatList,
}

/// <summary>
/// A kind of sensor, described once. The scenario keys, the files that are written and read, and the reach of faults all follow from it.
/// </summary>
/// <param name="Name">As scenarios, channels and file names spell it.</param>
/// <param name="Site">Where it is.</param>
/// <param name="RateHz">As it is simulated, unless the scenario sets another.</param>
/// <param name="Channels">As it is simulated.</param>
internal sealed record SensorKind(string Name, SensorSite Site, double RateHz, params (string Name, string Unit)[] Channels)
{
    private const double WristEpochHz = 1 / 5.0;

    private static readonly List<SensorKind> Kinds = [];

    // A simulated recording has its channels in this order, so a new kind goes last.
    public static SensorKind Wrist { get; } =
        Add(
            new("wrist", SensorSite.Wrist, WristEpochHz, (WristChannels.Anglez, "deg"), (WristChannels.Enmo, "g"))
            {
                ReadAs = SensorUse.Wrist,
                Layout = SensorLayout.Kaggle,
            }
        );

    public static SensorKind WristRaw { get; } = Add(new("wrist-raw", SensorSite.Wrist, 30, Each("x y z", "g")) { Headings = ["x"] });

    public static SensorKind Counts { get; } =
        Add(new("counts", SensorSite.Wrist, WristEpochHz, (WristChannels.Counts, "counts")) { ReadAs = SensorUse.Wrist });

    public static SensorKind Piezo { get; } =
        Add(
            new("piezo", SensorSite.Bed, 500, Each("left right", "beats"))
            {
                ReadAs = SensorUse.Bed,
                FeelsVitals = true,
                Headings = ["piezo", "bcg", "left", "right"],
                IsUncalibrated = true,
            }
        );

    public static SensorKind Imu { get; } =
        Add(
            new(
                "imu",
                SensorSite.Bed,
                50,
                [.. Each("pillow_x pillow_y pillow_z touch_x touch_y touch_z", "g"), .. Each("gyro_x gyro_y gyro_z", "deg/s")]
            )
            {
                ReadAs = SensorUse.Bed,
                FeelsVitals = true,
                Headings = ["pillow_x", "touch_x"],
            }
        );

    public static SensorKind Capacitance { get; } =
        Add(
            new("capacitance", SensorSite.Bed, 2, Each("left_out left_cen left_in right_in right_cen right_out", "counts"))
            {
                ReadAs = SensorUse.Bed,
                Headings = ["left_cen", "right_cen"],
            }
        );

    public static SensorKind Temperature { get; } =
        Add(
            new(
                "temperature",
                SensorSite.Bed,
                0.1,
                [.. Each("bed_0 bed_1 bed_2 bed_3 bed_4 bed_5 bed_6 bed_7 ambient", "degC"), ("humidity", "%"), ("mcu", "degC")]
            )
            {
                Headings = ["bed_0"],
            }
        );

    public static SensorKind Belt { get; } =
        Add(
            new("belt", SensorSite.Body, 20, ("belt", "breaths"))
            {
                ReadAs = SensorUse.Bed,
                FeelsVitals = true,
                Headings = ["belt", "resp", "respiration", "breathing"],
                IsUncalibrated = true,
            }
        );

    public static SensorKind Beats { get; } =
        Add(
            new("beats", SensorSite.Body, BeatChannel.RateHz, (BeatChannel.Name, "s"))
            {
                ReadAs = SensorUse.Beats,
                FeelsVitals = true,
                Layout = SensorLayout.BeatList,
            }
        );

    public static SensorKind Ppg { get; } = Add(OfOneColumn("ppg", 50, "pulses", ["ppg", "pleth"]));

    public static SensorKind Spo2 { get; } =
        Add(OfOneColumn("spo2", 1, "%", ["spo2", "sao2", "spo2_pct", "oxygen_level", "oxygen_saturation"], SensorUse.Oxygen));

    public static SensorKind Ecg { get; } = Add(OfOneColumn("ecg", 200, "mV", ["ecg", "ekg"]));

    public static SensorKind Airflow { get; } = Add(OfOneColumn("airflow", 25, "breaths", ["airflow", "nasal_pressure", "nasal_flow"]));

    public static IReadOnlyList<SensorKind> All => Kinds;

    /// <summary>The first edition of the simulator that makes it.</summary>
    public int FirstEdition { get; private init; } = 1;

    /// <summary>Whether it is a single column, which may share a table with others of that sort, as in an oximeter's export.</summary>
    public bool IsOneColumn { get; private init; }

    /// <summary>The built-in detectors that read it whenever it is there. <see cref="SensorUses"/> adds the sources of beats.</summary>
    public SensorUse? ReadAs { get; private init; }

    /// <summary>Whether simulating it needs the sleeper's beats and breaths.</summary>
    public bool FeelsVitals { get; private init; }

    public SensorLayout Layout { get; private init; }

    /// <summary>The columns that show a sampled table to be of this sensor; none if another reader knows its tables.</summary>
    public string[] Headings { get; private init; } = [];

    /// <summary>
    /// Whether it is one signal in any unit. Its table may then have other columns, and only <see cref="Headings"/> are read.
    /// </summary>
    public bool IsUncalibrated { get; private init; }

    /// <summary>Null for a channel of a PSG or of a table that is no known sensor's.</summary>
    public static SensorKind? Find(string name) => Kinds.Find(kind => kind.Name == name);

    /// <summary>The unit of a column in its table: that of the channel whose name begins alike, or else of the first.</summary>
    public string UnitOf(string column) =>
        IsUncalibrated
            ? ""
            : Channels.FirstOrDefault(channel => column.StartsWith(channel.Name.Split('_')[0], StringComparison.Ordinal), Channels[0]).Unit;

    public bool Has(Channel channel) => channel.Sensor == Name;

    public override string ToString() => Name;

    private static SensorKind Add(SensorKind kind)
    {
        Kinds.Add(kind);
        return kind;
    }

    private static SensorKind OfOneColumn(string name, double rateHz, string unit, string[] headings, SensorUse? readAs = null) =>
        new(name, SensorSite.Body, rateHz, (name, unit))
        {
            ReadAs = readAs,
            FeelsVitals = true,
            Headings = headings,
            IsOneColumn = true,
            IsUncalibrated = unit != "%",
            FirstEdition = 2,
        };

    private static (string, string)[] Each(string names, string unit) => Array.ConvertAll(names.Split(' '), name => (name, unit));
}
