using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Reports;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Clipping;

/// <summary>Cuts the minutes that prove a failure out of one night of a run.</summary>
/// <param name="Run">Its folder.</param>
/// <param name="Folder">Where the clip goes.</param>
internal sealed record Clip(string Run, string Folder)
{
    private const int MostNightsTried = 5;

    public string? Scenario { get; init; }

    public string? Subject { get; init; }

    /// <summary>Null for the whole night.</summary>
    public Interval? Range { get; init; }

    /// <summary>The metric of the gate to reproduce; null for the first that fails there.</summary>
    public string? Metric { get; init; }

    /// <summary>The same by its place in the report's table, from 1.</summary>
    public int? Gate { get; init; }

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
        var listed = RunIndex.Read(Run).Scenario(Scenario, Subject, Metric);
        var scenario = new RevisitedScenario(Run, listed, cancellation) { RunsPrograms = true };
        var nights = NightsToTry(listed);
        listed.OtherNights(Subject, nights[0]).ToList().ForEach(warn);
        foreach (var chosen in nights)
        {
            using var night = scenario.Remake(chosen);
            night.Shown.Warnings.ToList().ForEach(warn);
            if (Search(night, new ClipSearch(night, Format, tell, cancellation)) is not { } tried)
            {
                continue;
            }

            var files = new ClipFiles(night, tried.Plan) { Format = Format };
            if (files is { Signals: null, HoldsFindings: false })
            {
                throw new InputException($"{Words.Quote(chosen.Name)} has no signals, and no gate that a clip could hold there");
            }

            files.Write(Folder, withHeader: true, cancellation);
            Warnings(files).ToList().ForEach(warn);
            return (chosen.Name, tried);
        }

        throw new InputException(
            $"no gate that a clip can hold fails on {Words.Some(nights.Select(night => night.Name))}"
                + $"{(Range is null ? "" : " in that range")}, so there is nothing to shrink"
        );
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

    private bool IsWanted(int number, string metric) => (Gate ?? number) == number && (Metric ?? metric) == metric;

    // A gate on the mean, or on a person with several nights, need not fail on the first night that it names.
    private List<RunNight> NightsToTry(IndexedScenario listed) =>
        Subject is null
        && listed.FailedGates.Where(gate => IsWanted(gate.Number, gate.Metric)).SelectMany(gate => gate.Nights).ToList() is [_, ..] names
            ? [.. names.Distinct().Take(Shrinks && Range is null ? MostNightsTried : 1).Select(listed.Night)]
            : [listed.Night(Subject)];

    /// <summary>Null if it is to shrink, and nothing fails there.</summary>
    private TriedClip? Search(RemadeNight night, ClipSearch search)
    {
        var (extent, gates) = (night.Shown.Extent(), Gates(night));
        var range = search.OnRows(Range ?? extent) is { DurationS: > 0 } inside
            ? inside
            : throw new InputException(Invariant($"that range is outside the recording, which is from {extent.StartS}s to {extent.EndS}s"));
        if (Shrinks)
        {
            return gates.Select(one => search.Shrunk(one, range, LeadInS)).FirstOrDefault(one => one is not null);
        }

        var gate = gates.Find(one => one.FailsAlike(one.InTheNight(range))) ?? gates.Find(one => one.InTheNight(range) is not null);
        return LeadInS is { } leadInS ? search.WithLeadIn(gate, range, leadInS) : search.Settled(gate, range);
    }

    // A gate that passed would fail on some short part of any night, which proves nothing. So it must be named, or none have failed.
    private List<ClipGate> Gates(RemadeNight night)
    {
        var all = night.Shown.Gates;
        var wanted = all.Where((one, place) => IsWanted(place + 1, one.Gate.Metric)).ToList();
        bool isNamed = Metric is not null || Gate is not null;
        if (isNamed && wanted.Count == 0)
        {
            var known = all.Select((one, place) => Invariant($"{place + 1} ({one.Gate.Detector} {one.Gate.Metric})"));
            throw new InputException(
                $"{night.Of.Listed.Name} has no such gate. Its gates: {string.Join(", ", known.DefaultIfEmpty("none"))}"
            );
        }

        bool takesPassed = !wanted.Exists(one => one.Failed) && (isNamed || !Shrinks);
        return
        [
            .. wanted
                .Where(one => one.Failed || takesPassed)
                .Select(one => ClipGate.Of(night, one.Gate))
                .OfType<ClipGate>()
                .OrderBy(gate => gate.PassesOnTheNight),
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
