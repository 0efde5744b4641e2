using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Html.Plots;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Html;

/// <summary>The page that <c>simulate</c> writes: one subject's night, and a little of each raw signal.</summary>
internal static class PreviewPage
{
    public static string Render(
        string scenario,
        long seed,
        Evidence evidence,
        NightPreview preview,
        Findings truth,
        IReadOnlyList<InjectedFault> faults
    )
    {
        var hypnogram = truth.Hypnogram!;
        var body = truth.Body!;
        var whole = new Interval(0, preview.DurationS);
        var figures = new NightFigures(whole, preview.Recording.Clock);
        object Room(string title, Func<SleeperStatus, double> read) =>
            figures.Line(title, preview.States.Select(state => (state.TimeS, read(state))));
        return Page.Render(
            "preview.liquid",
            $"{scenario}, {preview.Recording.Name}",
            new
            {
                Scenario = scenario,
                Subject = preview.Recording.Name,
                Evidence = Words.Of(evidence),
                Facts = Facts(seed, preview, hypnogram, body),
                Night = (List<object>)
                    [
                        figures.Stages(hypnogram, Stage.Wake, Stage.Rem, Stage.N1, Stage.N2, Stage.N3),
                        figures.Postures(body.Postures!),
                        figures.Events(body),
                        .. faults.Count == 0
                            ? []
                            : new[]
                            {
                                figures.Rows(
                                    "Faults",
                                    faults.GroupBy(fault => fault.Type).Select(same => (same.Key, same.Select(fault => fault.Interval)))
                                ),
                            },
                        figures.Vital("Heart rate (bpm)", body.Vitals!, row => row.HeartRateBpm),
                        figures.Vital("Breathing rate (a minute)", body.Vitals!, row => row.BreathingRateBpm),
                        Room("Light (lux)", state => state.LightLux),
                        Room("Sound (dB)", state => state.SoundDb),
                        Room("Stress (0 to 1)", state => state.Stress),
                    ],
                Moment = preview.Moment is { } moment
                    ? $"From {preview.Recording.Clock.Format(moment.TimeS)?.Replace('T', ' ')}, in {Words.Of(moment.Stage)} sleep, "
                        + $"lying {Words.Of(moment.Posture!)}."
                    : "From the start of the run.",
                Signals = preview
                    .Excerpts.GroupBy(excerpt => (excerpt.Channel.Sensor, excerpt.Channel.Unit, Part: PartOf(excerpt.Channel)))
                    .Select(group =>
                    {
                        var channel = group.First().Channel;
                        double lengthS = Math.Min(NightPreview.ExcerptS(channel), preview.DurationS);
                        double stepS = NightPreview.ExcerptS(channel) switch
                        {
                            15 => 1,
                            120 => 10,
                            _ => 300,
                        };
                        var strip = new StripPlot(
                            new Interval(0, lengthS),
                            [
                                .. Enumerable
                                    .Range(0, (int)(lengthS / stepS) + 1)
                                    .Select(tick =>
                                        (tick * stepS, stepS < 60 ? Invariant($"{tick * stepS} s") : Invariant($"{tick * 5} min"))
                                    ),
                            ]
                        );
                        return figures.Figure(
                            Invariant($"{channel.Sensor} ({channel.UnitInWords()}, {channel.RateHz:0.###} Hz)"),
                            id =>
                                strip.Lines(
                                    id,
                                    [
                                        .. group.Select(excerpt =>
                                            excerpt.Samples.Select((sample, index) => (index / channel.RateHz, (double)sample)).ToArray()
                                        ),
                                    ]
                                ),
                            group.Select(excerpt => excerpt.Channel.Name)
                        );
                    })
                    .ToList(),
            }
        );
    }

    // The two sides of the piezo, and the two accelerometers, would hide each other on one plot.
    private static string PartOf(Channel channel) =>
        channel.Sensor is "piezo" or "imu" or "temperature"
            ? channel.Name.Split('_')[0] is var part && part is "ambient" or "mcu"
                ? "board"
                : part
            : "";

    private static string Facts(long seed, NightPreview preview, Hypnogram hypnogram, BodyFindings body)
    {
        double sleepH = SleepSummary.Of(hypnogram.Spans, 2).TotalSleepMin / 60;
        int Count(params BodyEventType[] types) => body.Events!.Count(one => types.Contains(one.Type) && !one.IsBeforeArrival);
        string ahi =
            body.ApneaMinutes is null || sleepH == 0
                ? ""
                : Invariant($" · AHI {Count(BodyEventType.Apnea, BodyEventType.Hypopnea) / sleepH:0.#}");
        return Invariant($"Seed {seed} · {sleepH:0.#} h asleep in {preview.DurationS / 3600:0.#} h{ahi}")
            + $" · {Words.Count(Count(BodyEventType.Snore), "snore")} · {Words.Count(Count(BodyEventType.PosturalShift), "turn")}"
            + $" · {Words.Count(Count(BodyEventType.BedExit), "bed exit")}";
    }
}
