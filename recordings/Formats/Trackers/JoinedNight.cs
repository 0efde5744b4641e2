namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>A session and its start on another recording's clock.</summary>
internal readonly record struct PlacedSession(TrackerSession Session, double StartS)
{
    public Interval Time => new(StartS, StartS + Session.DurationS);
}

/// <summary>Makes one night's findings of the sessions that fall in it.</summary>
internal static class JoinedNight
{
    /// <summary>Sessions that share more than this are versions of one sleep.</summary>
    private const double TouchingS = 300;

    /// <summary>Among versions, one that is final wins, then the greatest overlap with the night, then the one listed last.</summary>
    public static Findings Of(List<PlacedSession> placed, Interval night)
    {
        List<PlacedSession> ranked = [.. placed.OrderBy(one => !one.Session.IsDraft).ThenBy(one => one.Time.OverlapS(night))];
        var findings = ranked[0].Session is { Spans.Count: 0, Totals: not null } ? OfTotals(ranked, night) : OfSamples(ranked);
        return findings with { Notes = [.. placed.SelectMany(one => one.Session.Notes).Distinct(), .. findings.Notes] };
    }

    private static Findings OfSamples(List<PlacedSession> ranked)
    {
        List<StageSample> samples =
        [
            .. ranked.SelectMany(
                (one, rank) =>
                    one.Session.Spans.Select(span => new StageSample(
                        new TrackerTime(one.StartS + span.StartS, null),
                        span.Interval.DurationS,
                        span.Stage,
                        rank
                    ))
            ),
        ];
        List<string> notes = [];
        if (ranked.Count > 1 && StageLayers.Disagree(samples.Select(sample => sample with { Layer = 0 })))
        {
            notes.Add($"the export has sessions that overlap with different stages; the one from {ranked[^1].Session.Name} was preferred");
        }

        var pieces = SleepPeriods.Join(ranked.Select(one => one.Time).OrderBy(time => time.StartS), Hypnogram.ToleranceS);
        if (pieces.Count > 1)
        {
            double gapsMin = (pieces[^1].EndS - pieces[0].StartS - pieces.Sum(piece => piece.DurationS)) / 60;
            notes.Add(Invariant($"joined {pieces.Count} sessions of the export; the {gapsMin:0.#} min between them are unscored"));
        }

        return new Findings
        {
            Hypnogram = samples.Count > 0 ? new Hypnogram(ranked.Min(one => one.Session.EpochS), StageLayers.Flatten(samples, 0)) : null,
            Body = Rows(ranked) is [_, ..] rows ? new BodyFindings(null, rows, null, null, null) : null,
            Notes = notes,
        };
    }

    private static List<VitalsRow> Rows(List<PlacedSession> placed)
    {
        static IEnumerable<double> RowsOf(double startS, double durationS)
        {
            double first = Math.Floor((startS / VitalsRow.LengthS) + 0.5);
            int count = (int)Math.Max(1, Math.Floor(((startS + durationS) / VitalsRow.LengthS) + 0.5) - first);
            return Enumerable.Range(0, count).Select(row => (first + row) * VitalsRow.LengthS);
        }

        static double Mean(IEnumerable<double> values) => values.Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();
        return
        [
            .. placed
                .SelectMany(one =>
                    one.Session.Vitals.SelectMany(
                        sample => RowsOf(one.StartS + sample.Start.S - one.Session.Start.S, sample.DurationS),
                        (sample, rowS) => (RowS: rowS, Sample: sample)
                    )
                )
                .GroupBy(one => one.RowS, one => one.Sample)
                .OrderBy(row => row.Key)
                .Select(row => new VitalsRow(
                    row.Key,
                    Mean(row.Select(one => one.HeartRateBpm)),
                    Mean(row.Select(one => one.BreathingRateBpm)),
                    double.NaN
                )),
        ];
    }

    // Totals cannot be cut to the night, so beside the best session only those that lie mostly inside it are added.
    private static Findings OfTotals(List<PlacedSession> ranked, Interval night)
    {
        List<PlacedSession> parts = [];
        List<string> notes = [];
        foreach (var one in Enumerable.Reverse(ranked).DistinctBy(one => (one.Time, one.Session.Totals)))
        {
            if (parts.Count == 0 || (IsMostlyIn(one.Time, night) && parts.TrueForAll(part => part.Time.OverlapS(one.Time) <= TouchingS)))
            {
                parts.Add(one);
            }
            else
            {
                notes.Add($"left out the totals from {one.Session.Name}, which overlap another session or lie mostly outside the night");
            }
        }

        if (parts is [var only])
        {
            if (!IsMostlyIn(only.Time, night))
            {
                notes.Add($"the totals from {only.Session.Name} cover a time that lies mostly outside the reference's");
            }

            return new Findings { Totals = only.Session.Totals, Notes = notes };
        }

        parts.Sort((one, other) => one.StartS.CompareTo(other.StartS));
        var all = parts.ConvertAll(part => part.Session.Totals!);
        double? Sum(Func<SleepTotals, double?> read) => all.TrueForAll(one => read(one) is not null) ? all.Sum(read) : null;
        double sleepMin = all.Sum(one => one.TotalSleepMin);
        double? inBedMin = Sum(one => one.TimeInBedMin) is null ? null : (parts[^1].Time.EndS - parts[0].StartS) / 60;
        var totals = new SleepTotals
        {
            TotalSleepMin = sleepMin,
            TimeInBedMin = inBedMin,
            EfficiencyPercent = 100 * sleepMin / inBedMin,
            LatencyMin = all[0].LatencyMin,
            LightMin = Sum(one => one.LightMin),
            DeepMin = Sum(one => one.DeepMin),
            RemMin = Sum(one => one.RemMin),
        };
        notes.Add(Invariant($"added up the totals of {parts.Count} sessions, which leaves WASO and awakenings unknown"));
        return new Findings { Totals = totals, Notes = notes };
    }

    private static bool IsMostlyIn(Interval time, Interval night) => time.OverlapS(night) > time.DurationS / 2;
}
