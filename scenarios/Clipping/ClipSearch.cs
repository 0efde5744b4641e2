using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Judging;
using SleepBench.Scenarios.Outside;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Clipping;

/// <summary>A clip that was run.</summary>
/// <param name="Plan">What it holds.</param>
/// <param name="InTheNight">What the run's findings got on its range.</param>
/// <param name="InTheClip">What its own scenario gets; null if that broke, or had nothing to judge.</param>
internal sealed record TriedClip(ClipPlan Plan, Figure? InTheNight, Figure? InTheClip)
{
    /// <summary>Why it has no figure, if it broke.</summary>
    public string? Error { get; init; }

    public bool IsReproduced => Plan.Gate?.FailsAlike(InTheNight) == true && Plan.Gate.IsReproduced(InTheNight!, InTheClip);
}

/// <summary>
/// Finds the lead-in, and if asked the range and the sensors, with which a clip fails as the night did. Every try is written out and run
/// as a user would run it. Lengths double and are then trimmed, so a shorter clip may exist that was never tried.
/// </summary>
internal sealed class ClipSearch(RemadeNight night, SignalFormat format, Action<string> tell, CancellationToken cancellation)
{
    /// <summary>What a detector is given when nothing shows that less will do.</summary>
    public const double UsualLeadInS = 600;

    private const double RowS = VitalsRow.LengthS;
    private const int PlacesOfALength = 3;
    private const int MaxTiles = 64;

    // Trimming stops when it would save less than one part in so many.
    private const int LeastGain = 16;

    private readonly Interval extent = night.Shown.Extent();
    private readonly HashSet<(ClipGate?, Interval, Interval)> tried = [];
    private TriedClip? last;

    /// <summary>Both ends move out to whole rows, within the night.</summary>
    public Interval OnRows(Interval range) =>
        new(Math.Max(extent.StartS, Math.Floor(range.StartS / RowS) * RowS), Math.Min(extent.EndS, Math.Ceiling(range.EndS / RowS) * RowS));

    public TriedClip WithLeadIn(ClipGate? gate, Interval range, double leadInS) => Try(ClipPlan.Of(gate, range, leadInS, extent));

    /// <summary>The first lead-in that reproduces it, from the usual one up to the whole night; failing that, the usual one.</summary>
    public TriedClip Settled(ClipGate? gate, Interval range)
    {
        var usual = WithLeadIn(gate, range, UsualLeadInS);
        var longer = Doubling(2 * UsualLeadInS, 2 * extent.DurationS).Select(leadInS => ClipPlan.Of(gate, range, leadInS, extent));
        return usual.IsReproduced || gate?.FailsAlike(usual.InTheNight) != true ? usual : FirstToFail(longer) ?? usual;
    }

    /// <summary>The shortest clip within a range that reproduces it; failing that, the last that was tried, or null.</summary>
    /// <param name="gate">What must fail.</param>
    /// <param name="range">Where to look.</param>
    /// <param name="leadInS">Null to search for it.</param>
    public TriedClip? Shrunk(ClipGate gate, Interval range, double? leadInS)
    {
        IEnumerable<double> leadInsS =
            leadInS is { } given ? [given]
            : new ClipFiles(night, new(gate, range, range)).HoldsFindings ? [0]
            : gate.IsOfSilence ? Doubling(UsualLeadInS, 2 * extent.DurationS)
            : Doubling(ClipPlan.GridS / 2, 2 * extent.DurationS).Prepend(0);

        // Of the ranges around one place, the shortest two that fail in the night are enough: a longer lead-in does the rest.
        var ranges = Places(gate, range)
            .SelectMany(place => place.Select(OnRows).Distinct().Where(one => gate.FailsAlike(gate.InTheNight(one))).Take(2))
            .Append(range)
            .Distinct()
            .Where(one => gate.FailsAlike(gate.InTheNight(one)))
            .ToList();

        // By the length that is asked for, so that the night's first minutes are not favoured for having nothing before them.
        var plans = from one in ranges from each in leadInsS orderby one.DurationS + each select ClipPlan.Of(gate, one, each, extent);
        last = null;
        var shortest = FirstToFail(plans);

        // Silence needs no lead-in and no sensor at all, so doing without them would prove nothing.
        return shortest is null ? last
            : gate.IsOfSilence || new ClipFiles(night, shortest.Plan).HoldsFindings ? shortest
            : WithFewerChannels(leadInS is null ? Trimmed(shortest) : shortest);
    }

    private static IEnumerable<double> Doubling(double firstS, double mostS)
    {
        for (double lengthS = firstS; lengthS < 2 * mostS; lengthS *= 2)
        {
            yield return lengthS;
        }
    }

    /// <summary>For each place, ranges that grow: around the costliest episodes, or else the worst part of each length.</summary>
    private static IEnumerable<IEnumerable<Interval>> Places(ClipGate gate, Interval range)
    {
        var lengthsS = Doubling(RowS, range.DurationS).Where(lengthS => lengthS < range.DurationS).ToList();
        Interval Inside(double middleS, double lengthS) =>
            new Interval(0, lengthS).Shift(
                Math.Clamp(Math.Round((middleS - (lengthS / 2)) / RowS) * RowS, range.StartS, range.EndS - lengthS)
            );
        Interval Worst(double lengthS)
        {
            int tiles = (int)Math.Min(MaxTiles, Math.Ceiling(2 * range.DurationS / lengthS));
            return Enumerable
                .Range(0, tiles)
                .Select(tile => Inside(range.StartS + ((tile + 0.5) * range.DurationS / tiles), lengthS))
                .Select(one => (Range: one, Figure: gate.InTheNight(one)))
                .MinBy(one => (!gate.FailsAlike(one.Figure), gate.Gate.Margin(one.Figure?.Value)))
                .Range;
        }

        var peaksS = gate.Episodes.Select(episode => episode.Peak.MiddleS).Where(range.Contains).Take(PlacesOfALength).ToList();
        return peaksS.Count == 0 ? [lengthsS.Select(Worst)] : peaksS.Select(peakS => lengthsS.Select(lengthS => Inside(peakS, lengthS)));
    }

    private TriedClip? FirstToFail(IEnumerable<ClipPlan> plans) =>
        plans.Where(plan => !tried.Contains(KeyOf(plan))).Select(Try).FirstOrDefault(one => one.IsReproduced);

    private static (ClipGate?, Interval, Interval) KeyOf(ClipPlan plan) => (plan.Gate, plan.Scored, plan.Signals);

    /// <summary>Halves what is in doubt of the time before the range, and then of the time after it.</summary>
    private TriedClip Trimmed(TriedClip best)
    {
        void Trim(Func<ClipPlan, double> spareS, double stepS, Func<Interval, double, Interval> less)
        {
            for (double byS = spareS(best.Plan) / 2; byS >= stepS / 2 && byS >= best.Plan.Signals.DurationS / LeastGain; byS /= 2)
            {
                double cutS = Math.Ceiling(byS / stepS) * stepS;
                best = cutS > spareS(best.Plan) ? best : FirstToFail([best.Plan with { Signals = less(best.Plan.Signals, cutS) }]) ?? best;
            }
        }

        Trim(plan => plan.LeadInS, ClipPlan.GridS, (time, byS) => time with { StartS = time.StartS + byS });
        best = FirstToFail([best.Plan with { Signals = best.Plan.Signals with { EndS = best.Plan.Scored.EndS } }]) ?? best;
        Trim(plan => plan.Signals.EndS - plan.Scored.EndS, RowS / 2, (time, byS) => time with { EndS = time.EndS - byS });
        return best;
    }

    /// <summary>Tries without each sensor but the fastest, and then without each side of that one.</summary>
    private TriedClip WithFewerChannels(TriedClip best)
    {
        var sensors = night.Shown.Signals!.Info.Channels.GroupBy(one => one.Sensor).OrderBy(own => own.Max(one => one.RateHz)).ToList();
        IEnumerable<Channel>[] sides =
            sensors[^1].ToList() is [var one, var other] && SensorKind.Piezo.Has(one)
                ?
                [
                    [other],
                    [one],
                ]
                : [];
        TriedClip? Without(IEnumerable<Channel> channels) =>
            Try(best.Plan with { LeftOut = [.. best.Plan.LeftOut, .. channels] }) is { IsReproduced: true } fewer ? fewer : null;
        sensors[..^1].ForEach(sensor => best = Without(sensor) ?? best);
        return sides.Select(Without).FirstOrDefault(fewer => fewer is not null) ?? best;
    }

    private TriedClip Try(ClipPlan plan)
    {
        tried.Add(KeyOf(plan));
        if (plan.Gate is not { } gate)
        {
            return new TriedClip(plan, null, null);
        }

        var (figure, error) = Run(plan);
        tell($"{plan}: {(error is null ? gate.Words(figure) : "it does not run")}");
        return last = new TriedClip(plan, gate.InTheNight(plan.Scored), figure) { Error = error };
    }

    private (Figure? Figure, string? Error) Run(ClipPlan plan)
    {
        var scratch = Leftovers.NewFolder();
        try
        {
            new ClipFiles(night, plan) { Format = format }.Write(scratch.FullName, withHeader: false, cancellation);
            var scenario = Scenario.LoadOne(Path.Combine(scratch.FullName, ClipFiles.ScenarioFile));
            var outcome = ScenarioRunner.Work([scenario], new RunOptions { Jobs = 1 }, cancellation)[0].Outcomes.Single().Detectors[0];
            var judged = outcome.Score is null ? null : new Judgement(scenario.Settings.Gates[0], [outcome.Score]).Deciding;
            return (Figure.Of(judged), outcome.Error);
        }
        catch (Exception error) when (error is InputException or DetectorException)
        {
            return (null, error.Message);
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }
}
