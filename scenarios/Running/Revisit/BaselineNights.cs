using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports;

namespace SleepBench.Scenarios.Running;

/// <summary>An earlier run's findings on one scenario. Its build is gone, so only those kept, or unchanged, can be had.</summary>
internal sealed class BaselineNights(string run, RunIndex index, string scenario, CancellationToken cancellation)
{
    private readonly KeptFindingsReader kept = new(run, scenario, cancellation);
    private readonly ILookup<string, RunNight> nights = index
        .Scenarios.Where(one => one.Name == scenario)
        .SelectMany(one => one.Nights)
        .ToLookup(one => one.Name);

    /// <summary>Null, with a warning, if they cannot be had.</summary>
    /// <param name="night">Of the later run.</param>
    /// <param name="detector">Its name there. A baseline's only detector stands beside any.</param>
    /// <param name="now">What it found in the later run.</param>
    /// <param name="recording">The night's.</param>
    /// <param name="warn">Told why there are none.</param>
    public Findings? Find(RunNight night, string detector, Findings now, RecordingInfo recording, Action<string> warn)
    {
        var old = nights[night.Name].FirstOrDefault();
        string name = old?.FindingsDigests.Keys.ToList() is [var only] ? only : detector;
        bool isTheNight = old?.ReferenceDigest == night.ReferenceDigest && old.SignalsDigest == night.SignalsDigest;
        var findings =
            !isTheNight || !old!.FindingsDigests.TryGetValue(name, out string? digest) ? null
            : digest == night.FindingsDigests[detector] ? now
            : kept.Find(old, name, recording);
        if (findings is null)
        {
            warn(
                !isTheNight ? "the baseline was not run on this very night, so it is not shown"
                : !old!.FindingsDigests.ContainsKey(name) ? $"the baseline has no findings of {Words.Quote(name)}"
                : $"the baseline's {name} found something else on this night, but did not keep it; run the baseline with --keep all"
            );
        }

        return findings;
    }
}
