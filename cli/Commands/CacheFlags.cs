using System.CommandLine;
using SleepBench.Cli.Terminal;
using SleepBench.Scenarios.Checkpoints;
using SleepBench.Scenarios.Outside;

namespace SleepBench.Cli.Commands;

/// <summary>The flags that keep outside detectors' signals between runs.</summary>
internal sealed class CacheFlags
{
    private const double BytesPerGb = 1e9;

    private readonly Option<string> folder = Flags.Text(
        "--cache",
        "DIR",
        "Keep the signal files of outside detectors here, so that a later run need not write them again."
    );
    private readonly Option<double?> size = Flags.Value<double>("--cache-gb", "N", "The most that --cache holds; by default 20.", 0, 1e6);

    public CacheFlags(Command command) => Array.ForEach<Option>([folder, size], command.Add);

    public SignalCache? From(ParseResult parsed, Io io, ClusterFlags cluster)
    {
        Flags.Together(parsed, (size, folder));
        Flags.Apart(parsed, [(folder, cluster.Address)]);
        return parsed.GetValue(folder) is { } path
            ? new SignalCache(path, (long)((parsed.GetValue(size) ?? SignalCache.UsualGb) * BytesPerGb), io.Warn, Provenance.OfSignalFiles)
            : null;
    }
}
