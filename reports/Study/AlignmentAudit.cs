using SleepBench.Recordings;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Study;

/// <summary>How two scorings of one recording lie against each other in time. It moves nothing.</summary>
internal sealed record AlignmentAudit
{
    public required string Recording { get; init; }

    /// <summary>The time that both cover.</summary>
    public double OverlapS { get; init; }

    public long ComparedEpochs { get; init; }

    /// <summary>Epochs that only one side's recording reaches.</summary>
    public long ExcludedOutsideOverlap { get; init; }

    public long ExcludedUnscoredInReference { get; init; }

    public long ExcludedUnscoredByDetector { get; init; }

    /// <summary>What the user asked to have added to the findings' times before any of this was measured.</summary>
    public double AppliedShiftS { get; init; }

    /// <summary>What the offset rests on: <c>stages</c> or <c>heart-rate</c>; null if there is too little of either.</summary>
    public string? Basis { get; init; }

    /// <summary>The shift of the findings at which they fit best.</summary>
    public double? BestShiftS { get; init; }

    /// <summary>Whether that fits so much better that the clocks probably differ.</summary>
    public bool IsMisaligned { get; init; }

    /// <summary>Kappa, or the correlation of the heart rates, as the times stand.</summary>
    public double? Fit { get; init; }

    public double? BestFit { get; init; }

    /// <summary>How the best shift changes from the first third of the recording to the last; null unless both show it clearly.</summary>
    public double? DriftSPerHour { get; init; }

    public bool IsDrifting { get; init; }

    public static AlignmentAudit Of(string recording, Findings reference, Findings predicted, double appliedShiftS = 0)
    {
        var byHeartRate = ShiftSearch.ByHeartRate(reference, predicted);
        var audit = new AlignmentAudit
        {
            ComparedEpochs = byHeartRate?.Pairs ?? 0,
            Recording = recording,
            AppliedShiftS = appliedShiftS,
            OverlapS = Extent(reference).OverlapS(Extent(predicted)),
        };
        if (reference.Hypnogram is { } truth && predicted.Hypnogram is { } call)
        {
            var both = new Interval(Math.Max(truth.Extent.StartS, call.Extent.StartS), Math.Min(truth.Extent.EndS, call.Extent.EndS));
            var runs = new StageAlignment(truth, call, 2).Runs;
            long Inside(Func<AlignedRun, bool> counts) =>
                runs.Where(counts).Sum(run => (long)Math.Round(run.Time.OverlapS(both) / truth.EpochS));
            long byReference = Inside(run => run.Reference == Stage.Unscored);
            long byDetector = Inside(run => run.Reference != Stage.Unscored && run.Predicted == Stage.Unscored);
            audit = audit with
            {
                ComparedEpochs = runs.Where(run => run.IsCompared).Sum(run => run.Epochs),
                ExcludedUnscoredInReference = byReference,
                ExcludedUnscoredByDetector = byDetector,
                ExcludedOutsideOverlap = runs.Where(run => !run.IsCompared).Sum(run => run.Epochs) - byReference - byDetector,
            };
        }

        // Heart rate changes every epoch, so where both sides have it, it shows a shift more sharply than stages do.
        return new[] { byHeartRate, ShiftSearch.ByStages(reference, predicted) }
            .Select(search => search?.Describe(audit))
            .Where(found => found?.BestFit is not null)
            .OrderBy(found => found!.BestFit < ShiftSearch.MinFit)
            .FirstOrDefault()
            ?? audit;
    }

    /// <summary>What a reader should be told, with how to act on it.</summary>
    public IEnumerable<string> Warnings(string howToShift)
    {
        if (AppliedShiftS != 0)
        {
            yield return Invariant($"the findings were shifted by {AppliedShiftS:+0.###;-0.###} s, as asked");
        }

        if (IsMisaligned && BestShiftS is { } shiftS)
        {
            double hours = Math.Round(Math.Abs(shiftS) / 1800) / 2;
            string likeness =
                hours == 0 || Math.Abs(Math.Abs(shiftS) - (3600 * hours)) > 150 ? ""
                : hours == 1 ? " (an hour, as from daylight saving or a time zone)"
                : Invariant($" ({hours} h, as from a time zone)");
            string measure = Basis == ShiftSearch.Stages ? "kappa" : "heart-rate correlation";
            yield return Invariant($"the findings would fit better with a shift of {shiftS:+0;-0} s{likeness}: ")
                + Invariant($"{measure} {BestFit:0.00} against {(Fit is null ? "none" : Invariant($"{Fit:0.00}"))}. ")
                + Invariant($"If the clocks differ, {howToShift}{shiftS + AppliedShiftS:0}s");
        }
        else if (OverlapS == 0 && ExcludedOutsideOverlap > 0)
        {
            yield return "the findings and the reference share no time; check their dates and time zones";
        }

        if (IsDrifting)
        {
            yield return Invariant($"the clocks seem to drift apart by {DriftSPerHour:+0.#;-0.#} s an hour");
        }
    }

    private static Interval Extent(Findings findings) =>
        findings.Hypnogram?.Extent
        ?? (findings.Body?.Vitals is [var first, ..] rows ? new Interval(first.StartS, rows[^1].Time.EndS) : default);
}
