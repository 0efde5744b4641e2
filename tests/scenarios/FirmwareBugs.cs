namespace SleepBench.Tests.Scenarios;

/// <summary>Bugs that a firmware team might ship by accident, each as a change to what a correct detector finds.</summary>
internal static class FirmwareBugs
{
    public static readonly (string Name, string Detector, Func<RecordingInfo, Findings, Findings> Spoil)[] All =
    [
        ("rem-run-spills-into-stage-bits", "bed", RemRunSpillsIntoStageBits),
        ("sdnn-window-never-slides", "bed", SdnnWindowNeverSlides),
        ("breathing-drops-partial-breath", "bed", BreathingDropsPartialBreath),
        ("heart-rate-held-after-turning", "bed", HeartRateHeldAfterTurning),
        ("side-to-side-roll-missed", "bed", SideToSideRollMissed),
        ("pause-length-wraps-at-a-byte", "bed", PauseLengthWrapsAtAByte),
        ("snore-ring-overwrites-oldest", "bed", SnoreRingOverwritesOldest),
        ("wake-debounce-in-wrong-unit", "bed", WakeDebounceInWrongUnit),
        ("midnight-clears-sleep-state", "wrist", MidnightClearsSleepState),
        ("epoch-timer-rearmed-late", "wrist", EpochTimerRearmedLate),
    ];

    /// <summary>
    /// The REM state keeps its run length in five bits, and the carry after 32 epochs turns the stage into light sleep for the rest of
    /// the bout. The sleeper never has more than 16 minutes of REM at once, and is told of too little REM, mostly towards morning.
    /// </summary>
    private static Findings RemRunSpillsIntoStageBits(RecordingInfo recording, Findings findings)
    {
        if (findings.Hypnogram is not { } hypnogram)
        {
            return findings;
        }

        const double longestS = 32 * 30;
        var light =
            hypnogram.Spans.Any(span => span.Stage is Stage.N1 or Stage.N2 or Stage.N3) ? Stage.N2
            : hypnogram.Spans.Any(span => span.Stage == Stage.Nrem) ? Stage.Nrem
            : Stage.Light;
        List<StageSpan> spans = [];
        foreach (var span in hypnogram.Spans)
        {
            double carryS = span.StartS + longestS;
            if (span.Stage == Stage.Rem && span.EndS > carryS + Hypnogram.ToleranceS)
            {
                spans.Add(span with { EndS = carryS });
                spans.Add(new StageSpan(carryS, span.EndS, light));
            }
            else
            {
                spans.Add(span);
            }
        }

        return findings with
        {
            Hypnogram = new Hypnogram(hypnogram.EpochS, spans),
        };
    }

    /// <summary>
    /// Old blocks are never taken out of the sums behind SDNN, so each row pools the variance of the whole night so far. The sleeper
    /// sees a believable HRV curve that goes flat within an hour or two, and no longer follows sleep stages or recovery.
    /// </summary>
    private static Findings SdnnWindowNeverSlides(RecordingInfo recording, Findings findings)
    {
        if (findings.Body is not { Vitals: { } vitals } body)
        {
            return findings;
        }

        List<VitalsRow> rows = [];
        double variances = 0;
        int count = 0;
        foreach (var row in vitals)
        {
            if (double.IsNaN(row.SdnnMs))
            {
                rows.Add(row);
                continue;
            }

            variances += row.SdnnMs * row.SdnnMs;
            count++;
            rows.Add(row with { SdnnMs = Math.Sqrt(variances / count) });
        }

        return findings with
        {
            Body = body with { Vitals = rows },
        };
    }

    /// <summary>
    /// The rate is the count of whole breath intervals inside a row, times two, and the interval that straddles two rows counts in
    /// neither. The sleeper is told a breathing rate that is about two breaths a minute too low, and always an even number.
    /// </summary>
    private static Findings BreathingDropsPartialBreath(RecordingInfo recording, Findings findings)
    {
        if (findings.Body is not { Vitals: { } vitals } body)
        {
            return findings;
        }

        const double rowsPerMinute = 60 / VitalsRow.LengthS;
        List<VitalsRow> rows = [];
        double phase = 0;
        foreach (var row in vitals)
        {
            if (!double.IsFinite(row.BreathingRateBpm))
            {
                rows.Add(row);
                continue;
            }

            phase += row.BreathingRateBpm / rowsPerMinute;
            double peaks = Math.Floor(phase);
            phase -= peaks;
            rows.Add(row with { BreathingRateBpm = peaks < 2 ? double.NaN : (peaks - 1) * rowsPerMinute });
        }

        return findings with
        {
            Body = body with { Vitals = rows },
        };
    }

    /// <summary>
    /// After a turn, the beat detector is blanked and the last heart rate is held for 30 ticks. The ticks were meant to be seconds
    /// but are rows. For 15 minutes after each turn the sleeper has no beats, and is shown the rate of the turn as if it were live.
    /// </summary>
    private static Findings HeartRateHeldAfterTurning(RecordingInfo recording, Findings findings)
    {
        if (findings.Body is not { Events: { } events } body)
        {
            return findings;
        }

        List<Interval> holds = [];
        foreach (var turn in events.Where(one => one.Type == BodyEventType.PosturalShift))
        {
            // A turn during a hold does not restart the timer.
            if (holds.Count == 0 || turn.Time.StartS >= holds[^1].EndS)
            {
                double fromS = Math.Ceiling(turn.Time.EndS / VitalsRow.LengthS) * VitalsRow.LengthS;
                holds.Add(new Interval(fromS, fromS + (30 * VitalsRow.LengthS)));
            }
        }

        bool IsHeld(double timeS) => holds.Exists(hold => hold.Contains(timeS));

        List<VitalsRow>? rows = null;
        if (body.Vitals is { } vitals)
        {
            rows = [];
            double lastBpm = double.NaN;
            foreach (var row in vitals)
            {
                if (double.IsNaN(row.HeartRateBpm))
                {
                    rows.Add(row);
                    continue;
                }

                if (double.IsNaN(lastBpm) || !IsHeld(row.Time.MiddleS))
                {
                    lastBpm = row.HeartRateBpm;
                }

                rows.Add(row with { HeartRateBpm = lastBpm });
            }
        }

        return findings with
        {
            Body = body with { Vitals = rows, BeatsS = body.BeatsS?.Where(timeS => !IsHeld(timeS)).ToList() },
        };
    }

    /// <summary>
    /// The check for a new posture compares the size of the sideways tilt and loses its sign, so a roll straight from one side to
    /// the other changes nothing. The sleeper is told they stayed on the first side, and that the roll was only a small movement.
    /// </summary>
    private static Findings SideToSideRollMissed(RecordingInfo recording, Findings findings)
    {
        if (findings.Body is not { Postures: { } postures } body)
        {
            return findings;
        }

        static bool IsOnSide(PostureSpan span) => span.Pose.Posture is Posture.Left or Posture.Right;

        List<PostureSpan> spans = [];
        List<Interval> missed = [];
        for (int i = 0; i < postures.Count; i++)
        {
            var span = postures[i];
            if (i > 0 && IsOnSide(span) && IsOnSide(postures[i - 1]) && span.Time.StartS - postures[i - 1].Time.EndS <= 60)
            {
                if (span.Pose.Posture != postures[i - 1].Pose.Posture)
                {
                    missed.Add(new Interval(postures[i - 1].Time.EndS, span.Time.StartS).Widen(10));
                }

                span = span with { Pose = span.Pose with { Posture = spans[^1].Pose.Posture } };
            }

            spans.Add(span);
        }

        var events = body
            .Events?.Select(one =>
                one.Type == BodyEventType.PosturalShift && missed.Exists(roll => roll.OverlapS(one.Time) > 0)
                    ? new BodyEvent(BodyEventType.MicroMovement, one.Time, "")
                    : one
            )
            .ToList();
        return findings with { Body = body with { Postures = spans, Events = events } };
    }

    /// <summary>
    /// A pause in breathing is timed in tenths of a second in one byte, which wraps at 25.6 s, and what is left must still reach 10 s.
    /// The sleeper's longest apneas and hypopneas vanish or shrink, so their breathing looks milder than it is.
    /// </summary>
    private static Findings PauseLengthWrapsAtAByte(RecordingInfo recording, Findings findings)
    {
        if (findings.Body is not { Events: { } original } body)
        {
            return findings;
        }

        const double wrapS = 25.6;
        List<BodyEvent> events = [];
        List<Interval> wrapped = [];
        foreach (var one in original)
        {
            if (!one.IsBreathingPause || one.Time.DurationS < wrapS)
            {
                events.Add(one);
                continue;
            }

            wrapped.Add(one.Time);
            double leftS = one.Time.DurationS % wrapS;
            if (leftS >= 10)
            {
                events.Add(one with { Time = new Interval(one.Time.StartS, one.Time.StartS + leftS) });
            }
        }

        var pauses = events.Where(one => one.IsBreathingPause).Select(one => one.Time).ToList();
        bool? Minute(bool? isApneic, int index)
        {
            var minute = new Interval(index * 60.0, (index + 1) * 60.0).Shift(body.MinutesFromS);
            if (isApneic == true && wrapped.Exists(pause => pause.OverlapS(minute) > 0))
            {
                return pauses.Sum(pause => pause.OverlapS(minute)) >= 5;
            }

            return isApneic;
        }

        var minutes = body.ApneaMinutes?.Select((isApneic, index) => Minute(isApneic, index)).ToList();
        return findings with { Body = body with { Events = events, ApneaMinutes = minutes } };
    }

    /// <summary>
    /// Snores wait for the morning upload in a ring of 256 entries, sized when an entry was a whole bout of snoring. A snorer is told
    /// only of their last 256 snores, as if the earlier part of the night had been quiet.
    /// </summary>
    private static Findings SnoreRingOverwritesOldest(RecordingInfo recording, Findings findings)
    {
        if (findings.Body is not { Events: { } original } body)
        {
            return findings;
        }

        int overwritten = original.Count(one => one.Type == BodyEventType.Snore) - 256;
        List<BodyEvent> events = [];
        foreach (var one in original)
        {
            if (one.Type == BodyEventType.Snore && overwritten > 0)
            {
                overwritten--;
            }
            else
            {
                events.Add(one);
            }
        }

        return findings with
        {
            Body = body with { Events = events },
        };
    }

    /// <summary>
    /// Leaving sleep takes a debounce of 10, meant as seconds but counted in epochs, and the held epochs are never corrected. Wakings
    /// of up to 5 minutes vanish and longer ones begin 5 minutes late, so the sleeper is told that a broken night was a sound one.
    /// </summary>
    private static Findings WakeDebounceInWrongUnit(RecordingInfo recording, Findings findings)
    {
        if (findings.Hypnogram is not { } hypnogram)
        {
            return findings;
        }

        const double debounceS = 10 * 30;
        List<StageSpan> spans = [];
        List<Interval> held = [];
        for (int i = 0; i < hypnogram.Spans.Count; i++)
        {
            var span = hypnogram.Spans[i];
            bool followsSleep =
                i > 0 && hypnogram.Spans[i - 1].Stage.IsAsleep() && span.StartS - hypnogram.Spans[i - 1].EndS <= Hypnogram.ToleranceS;
            if (span.Stage != Stage.Wake || !followsSleep)
            {
                spans.Add(span);
                continue;
            }

            double untilS = span.StartS + debounceS < span.EndS - Hypnogram.ToleranceS ? span.StartS + debounceS : span.EndS;
            held.Add(new Interval(span.StartS, untilS));
            spans.Add(new StageSpan(span.StartS, untilS, hypnogram.Spans[i - 1].Stage));
            if (untilS < span.EndS)
            {
                spans.Add(span with { StartS = untilS });
            }
        }

        SleepEvent Delayed(SleepEvent edge)
        {
            int index = edge.Type == SleepEventType.Wakeup ? held.FindIndex(hold => hold.Contains(edge.TimeS)) : -1;
            return index < 0 ? edge : edge with { TimeS = held[index].EndS };
        }

        return findings with
        {
            Hypnogram = new Hypnogram(hypnogram.EpochS, spans),
            SleepEvents = findings.SleepEvents?.Select(edge => Delayed(edge)).OrderBy(edge => edge.TimeS).ToList(),
        };
    }

    /// <summary>
    /// The midnight reset of the daily counters also clears the sleep state, which then needs 20 minutes to call sleep again. Whoever
    /// is asleep by midnight is told they were awake until 00:20, and that this is when their night's sleep began.
    /// </summary>
    private static Findings MidnightClearsSleepState(RecordingInfo recording, Findings findings)
    {
        const double warmUpS = 20 * 60;
        double epochS = findings.Hypnogram?.EpochS ?? 30;
        double endS = Math.Max(
            findings.Hypnogram?.Extent.EndS ?? 0,
            findings.SleepEvents?.Select(edge => edge.TimeS).DefaultIfEmpty().Max() ?? 0
        );
        var resets = recording
            .Clock.Nights(new Interval(0, endS))
            .Select(night => Math.Ceiling(recording.Clock.TimeOf(night.AddDays(1), 0) / epochS) * epochS)
            .Where(timeS => timeS > 0)
            .Select(timeS => new Interval(timeS, timeS + warmUpS))
            .ToList();

        var hypnogram = findings.Hypnogram;
        if (hypnogram is not null)
        {
            List<StageSpan> spans = [];
            double fromS = hypnogram.Extent.StartS;
            foreach (var reset in resets)
            {
                spans.AddRange(hypnogram.Within(new Interval(fromS, reset.StartS)));
                spans.AddRange(hypnogram.Within(reset).Select(span => span.Stage.IsAsleep() ? span with { Stage = Stage.Wake } : span));
                fromS = reset.EndS;
            }

            spans.AddRange(hypnogram.Within(new Interval(fromS, endS)));
            hypnogram = new Hypnogram(epochS, spans.Where(span => span.EndS > span.StartS));
        }

        var edges = findings.SleepEvents?.OrderBy(edge => edge.TimeS).ToList();
        if (edges is not null)
        {
            for (int i = 0; i < edges.Count; i++)
            {
                var onset = edges[i];
                double untilS = i + 1 < edges.Count ? edges[i + 1].TimeS : endS;
                int index = resets.FindIndex(one => onset.TimeS < one.EndS && one.EndS < untilS && one.StartS - onset.TimeS < 12 * 3600);
                if (onset.Type == SleepEventType.Onset && index >= 0)
                {
                    edges[i] = onset with { TimeS = resets[index].EndS };
                }
            }
        }

        return findings with
        {
            Hypnogram = hypnogram,
            SleepEvents = edges,
        };
    }

    /// <summary>
    /// The epoch timer is armed again only after 150 ms of work in every 30 s, while times are worked out from the count of epochs.
    /// Bedtimes and wakeups are told 7 minutes earlier with each day since the last sync: 50 minutes early by the end of a week.
    /// </summary>
    private static Findings EpochTimerRearmedLate(RecordingInfo recording, Findings findings)
    {
        double epochS = findings.Hypnogram?.EpochS ?? 30;
        double Told(double timeS) => timeS - (Math.Floor(Math.Max(0, timeS) * (0.15 / 30.15) / epochS) * epochS);

        var hypnogram = findings.Hypnogram;
        if (hypnogram is { Spans.Count: > 0 })
        {
            List<StageSpan> spans = [];
            foreach (var span in hypnogram.Spans)
            {
                double startS = spans.Count == 0 ? Told(span.StartS) : Math.Max(spans[^1].EndS, Told(span.StartS));
                if (Told(span.EndS) > startS)
                {
                    spans.Add(new StageSpan(startS, Told(span.EndS), span.Stage));
                }
            }

            // The upload fills the time up to the sync with the last state.
            if (spans.Count > 0)
            {
                spans[^1] = spans[^1] with { EndS = hypnogram.Extent.EndS };
            }

            hypnogram = new Hypnogram(epochS, spans);
        }

        return findings with
        {
            Hypnogram = hypnogram,
            SleepEvents = findings.SleepEvents?.Select(edge => edge with { TimeS = Told(edge.TimeS) }).OrderBy(edge => edge.TimeS).ToList(),
        };
    }
}
