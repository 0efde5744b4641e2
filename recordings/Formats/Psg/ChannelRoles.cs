using System.Text.RegularExpressions;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Psg;

/// <summary>A channel of a file as a detector knows it, with the factor that converts its unit.</summary>
internal readonly record struct ChannelUse(int Index, Channel As, float Scale = 1);

/// <summary>
/// Tells from their labels which of a file's channels are the ECG, the belt and the other sensors, unless the user has said.
/// </summary>
internal sealed partial class ChannelRoles
{
    public const double LowestEcgHz = 99;
    private const double LowestBeltHz = 5;
    private const double LowestPiezoHz = 49;
    private const double LowestPpgHz = 15;
    private const RegexOptions Style = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    private readonly IReadOnlyList<Channel> channels;
    private readonly Dictionary<string, int> chosen = [];

    public ChannelRoles(string path, IReadOnlyList<Channel> channels, IReadOnlyDictionary<string, string> labels)
    {
        this.channels = channels;
        foreach (var (role, label) in labels)
        {
            chosen[Roles.Contains(role) ? role : throw new InputException(Words.Unknown("channel role", role, Roles))] = Find(
                path,
                role,
                label
            );
        }

        Ecg = Chosen("ecg") ?? First(EcgLabel(), LowestEcgHz) ?? First(LeadLabel(), LowestEcgHz);
        Belt = Chosen("belt") ?? First(EffortLabel(), LowestBeltHz) ?? First(BreathingLabel(), LowestBeltHz);
    }

    public static IReadOnlyList<string> Roles { get; } = ["piezo", "belt", "ecg", "ppg", "spo2", "airflow"];

    public int? Ecg { get; }

    public int? Belt { get; }

    public List<ChannelUse> ForDetectors()
    {
        List<ChannelUse> uses = [.. Piezos(), .. Belt is { } belt ? [Use(belt, SensorKind.Belt.Name, "belt")] : Array.Empty<ChannelUse>()];
        uses.AddRange(Free().Where(index => !uses.Exists(use => use.Index == index)).Select(Other).OfType<ChannelUse>().ToList());
        return [.. uses.DistinctBy(use => (use.As.Sensor, use.As.Name)).OrderBy(use => use.Index)];
    }

    /// <summary>
    /// The worn sensors that detectors get: those that the user named, and those that the built-in ones read. The rest stay hidden, as
    /// they are often what the reference was scored from.
    /// </summary>
    public List<ChannelUse> Worn(SensorUse use, bool hasBeats)
    {
        bool wantsOxygen = use.HasFlag(SensorUse.Oxygen);
        bool wantsHeart = wantsOxygen || use == SensorUse.Beats;
        int? ppg = Chosen("ppg") ?? (wantsHeart && Ecg is null && !hasBeats ? First(PpgLabel(), LowestPpgHz) : null);
        (SensorKind Kind, int? Index)[] worn =
        [
            (SensorKind.Ppg, ppg),
            (SensorKind.Spo2, Chosen("spo2") ?? (wantsOxygen ? First(Spo2Label(), 0) : null)),
            (SensorKind.Ecg, wantsOxygen && ppg is null ? Ecg : null),
            (SensorKind.Airflow, Chosen("airflow")),
        ];
        return [.. worn.Where(one => one.Index is not null).Select(one => Use(one.Index!.Value, one.Kind.Name, one.Kind.Name))];
    }

    private int Find(string path, string role, string label)
    {
        List<int> Matching(Func<string, string> spell) =>
            [.. Enumerable.Range(0, channels.Count).Where(i => spell(channels[i].Name) == spell(label))];
        return Matching(name => name) is [var exact] ? exact
            : Matching(Words.Key) is [var alike] ? alike
            : throw new InputException(
                path,
                $"found no channel {Words.Quote(label)} for the {role}, "
                    + $"expected one of {Words.Some(channels.Select(channel => channel.Name), 100)}"
            );
    }

    private int? Chosen(string role) => chosen.TryGetValue(role, out int index) ? index : null;

    private IEnumerable<int> Free() => Enumerable.Range(0, channels.Count).Where(index => !chosen.ContainsValue(index));

    private IEnumerable<int> All(Regex label, double lowestHz) =>
        Free()
            .Where(index =>
                channels[index].RateHz >= lowestHz && label.IsMatch(Spaced(index)) && !OtherSensorLabel().IsMatch(Spaced(index))
            );

    private int? First(Regex label, double lowestHz) => All(label, lowestHz).Cast<int?>().FirstOrDefault();

    private string Spaced(int index) => channels[index].Name.Replace('_', ' ');

    private ChannelUse Use(int index, string sensor, string name) => new(index, channels[index] with { Sensor = sensor, Name = name });

    // Effort belts are often piezoelectric too, and say so.
    private IEnumerable<ChannelUse> Piezos() =>
        Chosen("piezo") is { } piezo
            ? [Use(piezo, SensorKind.Piezo.Name, "piezo")]
            : All(PiezoLabel(), LowestPiezoHz)
                .Where(index => !EffortLabel().IsMatch(Spaced(index)) && !BreathingLabel().IsMatch(Spaced(index)))
                .Select(index =>
                    Use(
                        index,
                        SensorKind.Piezo.Name,
                        LeftLabel().IsMatch(Spaced(index)) ? "left"
                            : RightLabel().IsMatch(Spaced(index)) ? "right"
                            : "piezo"
                    )
                );

    private ChannelUse? Other(int index)
    {
        var channel = channels[index];
        if (channel.Sensor != PsgFile.Sensor)
        {
            return SensorKind.Piezo.Has(channel) || SensorKind.Belt.Has(channel) ? null : new ChannelUse(index, channel);
        }

        ChannelUse Converted(string sensor, string name, string unit, float scale) =>
            new(index, new Channel(sensor, name, channel.RateHz, unit), scale);
        string key = Words.Key(channel.Name);
        string unit = Words.Key(channel.Unit);
        float toG =
            unit == "mg" || key == "enmomg" ? 0.001f
            : unit is "ms2" or "ms" or "mss" ? 1 / 9.80665f
            : 1;
        float toDegrees = unit.StartsWith("rad", StringComparison.Ordinal) ? 180 / MathF.PI : 1;
        return key switch
        {
            "enmo" or "enmog" or "enmomg" => Converted(SensorKind.Wrist.Name, WristChannels.Enmo, "g", toG),
            "anglez" or "anglezdeg" or "zangle" => Converted(SensorKind.Wrist.Name, WristChannels.Anglez, "deg", toDegrees),
            "axis1" or "counts" or "activitycounts" when channel.RateHz <= 1 => Converted(
                SensorKind.Wrist.Name,
                WristChannels.Counts,
                "counts",
                1
            ),
            [.. var part, 'x' or 'y' or 'z'] when part is "pillow" or "touch" => Converted(
                SensorKind.Imu.Name,
                $"{part}_{key[^1]}",
                "g",
                toG
            ),
            [.. "gyro", 'x' or 'y' or 'z'] => Converted(SensorKind.Imu.Name, $"gyro_{key[^1]}", "deg/s", toDegrees),
            _ when PadKey().Match(key) is { Success: true, Groups: var pad } => Use(
                index,
                SensorKind.Capacitance.Name,
                $"{pad["side"]}_{pad["place"]}"
            ),
            _ => null,
        };
    }

    [GeneratedRegex("e[ck]g", Style)]
    private static partial Regex EcgLabel();

    [GeneratedRegex(@"^(lead ?)?((ML)?I{1,3}|aV[RLF]|(MCL|V)[1-6]?)$", Style)]
    private static partial Regex LeadLabel();

    [GeneratedRegex(@"thor|chest|abd|belt|effort|\b(tho|thx|rip|ribcage)\b", Style)]
    private static partial Regex EffortLabel();

    [GeneratedRegex(@"pleth|\bppg|pulse ?wave", Style)]
    private static partial Regex PpgLabel();

    [GeneratedRegex(@"^(s[pa][o0]2|osat|oxygen saturation|saturation)( ?\(?%\)?)?$", Style)]
    private static partial Regex Spo2Label();

    [GeneratedRegex("resp|breath", Style)]
    private static partial Regex BreathingLabel();

    [GeneratedRegex("bcg|piezo|ballisto|^(left|right)$", Style)]
    private static partial Regex PiezoLabel();

    /// <summary>Airflow, derived rates and other sensors whose labels share a word with the wanted ones.</summary>
    [GeneratedRegex(@"nas|oro|oral|flow|therm|cann|pres|rate|snor|leg|plm|emg|temp|\b(hr|rr|resp n)\b", Style)]
    private static partial Regex OtherSensorLabel();

    [GeneratedRegex(@"left|\bl\b", Style)]
    private static partial Regex LeftLabel();

    [GeneratedRegex(@"right|\br\b", Style)]
    private static partial Regex RightLabel();

    [GeneratedRegex("^(?<side>left|right)(?<place>out|cen|in)$", Style)]
    private static partial Regex PadKey();
}
