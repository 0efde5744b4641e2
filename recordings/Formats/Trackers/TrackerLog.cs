using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>All that one device or app wrote.</summary>
/// <param name="Vendor">The export's format.</param>
/// <param name="Name">The device or app; empty if the export does not tell them apart.</param>
internal sealed record DeviceLog(string Vendor, string Name)
{
    public List<TrackerSession> Sessions { get; } = [];

    /// <summary>Samples that the vendor does not group into sleeps.</summary>
    public List<StageSample> Samples { get; } = [];

    public List<VitalSample> Vitals { get; } = [];
}

/// <summary>Gathers what the files of one export hold.</summary>
internal sealed class TrackerLog(string path, ReadOptions options)
{
    private const int MaxSamples = 10_000_000;
    private const int MaxKinds = 1000;

    private readonly OrderedDictionary<(string, string), DeviceLog> devices = [];
    private readonly Dictionary<string, int> unknown = [];
    private readonly OrderedDictionary<string, int> skipped = [];
    private long samples;

    public string Path => path;

    public ReadOptions Options => options;

    public IEnumerable<DeviceLog> Devices => devices.Values;

    public List<IgnoredLabel> UnknownLabels =>
        [.. unknown.OrderBy(label => label.Key, StringComparer.Ordinal).Select(label => new IgnoredLabel(label.Key, label.Value))];

    public DeviceLog Device(string vendor, string name = "")
    {
        if (!devices.TryGetValue((vendor, name), out var device))
        {
            devices[(vendor, name)] = device =
                devices.Count < MaxKinds
                    ? new DeviceLog(vendor, name)
                    : throw new InputException(path, Invariant($"found over {MaxKinds:N0} sources, expected fewer"));
        }

        return device;
    }

    /// <summary>
    /// The stage that a vendor's label stands for; one that is unknown is unscored, and counted. The user's labels can give a word another
    /// meaning, but never a number, since those are meant for the other side's table.
    /// </summary>
    public Stage StageOf(string label, IReadOnlyDictionary<string, Stage> meanings)
    {
        CountSample();
        bool isCode = Numbers.TryParsePlain(label, out double code);
        if (
            (!isCode && options.Labels.TryGetValue(label.ToLowerInvariant(), out var stage))
            || meanings.TryGetValue(isCode ? Invariant($"{code}") : Words.Key(label), out stage)
        )
        {
            return stage;
        }

        unknown[label] =
            unknown.Count < MaxKinds
                ? unknown.GetValueOrDefault(label) + 1
                : throw new InputException(path, $"found the unknown stages {Words.Some(unknown.Keys)}, expected the vendor's own");
        return Stage.Unscored;
    }

    public void CountSample()
    {
        if (++samples > MaxSamples)
        {
            throw new InputException(
                path,
                Invariant($"found over {MaxSamples:N0} samples of sleep, expected fewer; export a shorter time")
            );
        }
    }

    /// <summary>Counts something that is left out.</summary>
    public void Skip(string what) => skipped[what] = skipped.GetValueOrDefault(what) + 1;

    public void WarnOfLosses()
    {
        if (unknown.Count > 0)
        {
            string list = string.Join(", ", UnknownLabels.Take(20).Select(one => Invariant($"{Words.Quote(one.Label)} ({one.Count})")));
            Warn(
                $"found the unknown stages {list}{(unknown.Count > 20 ? " and more" : "")}, whose time is unscored. "
                    + "Give a word's meaning with --labels (in a scenario, labels)"
            );
        }

        foreach (var (what, count) in skipped)
        {
            Warn(Invariant($"left out {what} ({count})"));
        }
    }

    public void Warn(string message) => options.Warn($"{options.NameOf(System.IO.Path.TrimEndingDirectorySeparator(path))}: {message}");
}
