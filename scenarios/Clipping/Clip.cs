using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Clipping;

/// <summary>Cuts the minutes that prove a failure out of one night of a run.</summary>
/// <param name="Run">Its folder.</param>
/// <param name="Folder">Where the clip goes.</param>
internal sealed record Clip(string Run, string Folder)
{
    public string? Scenario { get; init; }

    public string? Subject { get; init; }

    /// <summary>Null for the whole night.</summary>
    public Interval? Range { get; init; }

    /// <summary>The metric of the gate to reproduce; null for the first that fails there.</summary>
    public string? Metric { get; init; }

    /// <summary>Null to search for it.</summary>
    public double? LeadInS { get; init; }

    public bool Shrinks { get; init; }

    public SignalFormat Format { get; init; }

    /// <param name="tell">Told of each try.</param>
    /// <param name="warn">Told what the clip lacks.</param>
    /// <param name="cancellation">Stops it, with nothing written.</param>
    /// <returns>The night's name, and the clip as it was run.</returns>
    public (string Night, TriedClip Tried) Write(Action<string> tell, Action<string> warn, CancellationToken cancellation)
    {
        CheckFolder();
        var listed = RunIndex.Read(Run).Scenario(Scenario, Subject);
        using var night = new RevisitedScenario(Run, listed, cancellation) { RunsPrograms = true }.Remake(listed.Night(Subject));
        night.Shown.Warnings.ToList().ForEach(warn);
        var (search, extent) = (new ClipSearch(night, Format, tell, cancellation), night.Shown.Extent());
        var range = search.OnRows(Range ?? extent) is { DurationS: > 0 } inside
            ? inside
            : throw new InputException(Invariant($"that range is outside the recording, which is from {extent.StartS}s to {extent.EndS}s"));
        var gates = Gates(night);
        var gate = gates.Find(one => one.FailsAlike(one.InTheNight(range))) ?? gates.Find(one => one.InTheNight(range) is not null);
        var tried =
            Shrinks ? Shrunk(search, gates, range, night.Listed.Name)
            : LeadInS is { } leadInS ? search.WithLeadIn(gate, range, leadInS)
            : search.Settled(gate, range);
        var files = new ClipFiles(night, tried.Plan) { Format = Format };
        if (files is { Signals: null, HoldsFindings: false })
        {
            throw new InputException($"{Words.Quote(night.Listed.Name)} has no signals, and no gate that a clip could hold there");
        }

        files.Write(Folder, withHeader: true, cancellation);
        Warnings(files).ToList().ForEach(warn);
        return (night.Listed.Name, tried);
    }

    private static IEnumerable<string> Warnings(ClipFiles files) =>
        files.Signals is not { } signals
            ? []
            :
            [
                .. NightFolder.Losses(signals.Info, files.Format),
                .. files.FitsAHeader ? [] : new[] { $"the clip is too long for {SampleHeader.FileName}; cut a shorter one for that" },
                .. files.HoldsFindings ? new[] { "its detector cannot run here, so its scenario judges the findings of the run" } : [],
            ];

    private TriedClip Shrunk(ClipSearch search, List<ClipGate> gates, Interval range, string night) =>
        gates.Select(gate => search.Shrunk(gate, range, LeadInS)).FirstOrDefault(one => one is not null)
        ?? throw new InputException(
            $"no gate that a clip can hold fails on {Words.Quote(night)}{(Range is null ? "" : " in that range")}, "
                + "so there is nothing to shrink"
        );

    // A gate that passed would fail on some short part of any night, which proves nothing. It is held only if none failed.
    private List<ClipGate> Gates(RemadeNight night)
    {
        var all = night.Shown.Gates;
        var wanted = Metric is not null ? all.Where(one => one.Gate.Metric == Metric).ToList() is [_, ..] named
                ? named
                : throw new InputException(Words.Unknown("gate", Metric, all.Select(one => one.Gate.Metric).Distinct()))
            : Shrinks || all.Any(one => one.Failed) ? [.. all.Where(one => one.Failed)]
            : all;
        return
        [
            .. wanted
                .Select(one => (one.Failed, Gate: ClipGate.Of(night, one.Gate)))
                .Where(one => one.Gate is not null)
                .OrderBy(one => (!one.Failed, one.Gate!.PassesOnTheNight))
                .Select(one => one.Gate!),
        ];
    }

    // A folder that 'simulate' wrote is ours too, but may be the very recording that is being cut.
    private void CheckFolder()
    {
        if (File.Exists(Folder) || FolderManifest.Read(Folder) is { } earlier && earlier.Files?.Contains(ClipFiles.ScenarioFile) != true)
        {
            throw new InputException(Folder, "already holds something that is not a clip; give another --out");
        }
    }
}
