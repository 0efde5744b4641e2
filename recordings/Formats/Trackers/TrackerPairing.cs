namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>Pairs two lists of hypnograms of which one is an export's nights. The other side chooses among them by time.</summary>
internal static class TrackerPairing
{
    /// <summary>Null if neither side is an export.</summary>
    public static List<(StagedRecording Reference, Hypnogram Predicted)>? TryPair(
        (string Path, List<StagedRecording> Nights) reference,
        (string Path, List<StagedRecording> Nights) predicted,
        ReadOptions options
    )
    {
        bool isPredicted = predicted.Nights[0].Export is not null;
        var (export, choosers) = isPredicted ? (predicted, reference.Nights) : (reference, predicted.Nights);
        if (export.Nights[0].Export is not { } nights)
        {
            return null;
        }

        var chosen = choosers.ConvertAll(chooser => (Chooser: chooser, Findings: nights.For("", chooser)));
        if (chosen.TrueForAll(one => one.Findings.IsAbsent))
        {
            throw new InputException(export.Path, chosen[0].Findings.Notes[0]);
        }

        foreach (string note in chosen.SelectMany(one => one.Findings.Notes).Distinct())
        {
            options.Warn(note);
        }

        return isPredicted
            ? chosen.ConvertAll(one => (one.Chooser, one.Findings.Hypnogram ?? new Hypnogram(one.Chooser.Hypnogram.EpochS, [])))
            : chosen
                .FindAll(one => !one.Findings.IsAbsent)
                .ConvertAll(one => (one.Chooser with { Hypnogram = one.Findings.Hypnogram! }, one.Chooser.Hypnogram));
    }
}
