namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>A file of many nights, from which each reference picks its own.</summary>
internal interface INightList
{
    IReadOnlyList<string> Names { get; }

    bool Has(string name);

    /// <summary>A night's subject, clock and extent. Without stages, the extent is one unscored span, or empty if unknown.</summary>
    StagedRecording AnchorOf(string name);

    /// <summary>The name to give <see cref="For"/>; null if no night belongs to this reference.</summary>
    /// <param name="anchor">The reference.</param>
    /// <param name="subject">Its person, if the user stated one.</param>
    /// <param name="aliases">What else the reference is called.</param>
    string? Choose(StagedRecording anchor, string? subject, IEnumerable<string> aliases);

    Findings For(string name, StagedRecording anchor);
}

/// <summary>The content of a tracker's export or of a table of totals.</summary>
internal abstract class NightsContent(FileProbe probe) : FileContent(probe)
{
    public abstract INightList Nights();

    public override IEnumerable<ISignalSource> Signals() =>
        throw new InputException(Probe.Path, "found scored nights with no signal (use them as findings, or as a reference)");

    protected static List<RecordingSummary> Summaries(INightList nights) =>
        [
            .. nights
                .Names.Select(nights.AnchorOf)
                .Select(night => new RecordingSummary(
                    night.Name,
                    night.Clock?.Format(0),
                    night.Hypnogram.Spans.Count > 0 ? night.Hypnogram.Extent.EndS : null,
                    (long)
                        Math.Round(
                            night.Hypnogram.Spans.Where(span => span.Stage != Stage.Unscored).Sum(span => span.Interval.DurationS)
                                / night.Hypnogram.EpochS
                        )
                )),
        ];
}
