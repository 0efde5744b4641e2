using System.Text.Json;
using SleepBench.Recordings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Html;

namespace SleepBench.Reports.Viewer;

/// <summary>The interactive page of one night. It holds its data and its script, and asks for nothing unless it is served.</summary>
internal sealed record TracePage(ShownNight Night)
{
    // A worst moment is a row of 30 s or an event, and a little of each side is needed to compare.
    private const double AroundPeakS = 40;
    private const int MostWanted = 100;
    private const int Glimpses = 5;

    // Enough to get past the style sheet.
    private const int HeadChars = 1 << 16;

    private static readonly string[] Scripts =
    [
        "uPlot.iife.min.js",
        "trace-data.js",
        "trace-time.js",
        "trace-tracks.js",
        "trace-input.js",
        "trace-page.js",
    ];

    /// <summary>The range that it opens on, and has in full detail.</summary>
    public Interval? Asked { get; init; }

    /// <summary>Moments that links to it lead to, which get full detail first.</summary>
    public IReadOnlyList<double> LinkedS { get; init; } = [];

    /// <summary>The address of the run's report, from the page; null for none.</summary>
    public string? Report { get; init; }

    /// <summary>What <c>show</c> and <c>clip</c> are given to find this night.</summary>
    public string ShowArguments { get; init; } = "";

    public bool CanBeClipped { get; init; }

    /// <summary>Where it may ask for any samples; null unless it is served.</summary>
    public string? SamplesAddress { get; init; }

    /// <summary>The served nights to choose from.</summary>
    public IReadOnlyList<(string Name, string Address, bool IsThis)> Nights { get; init; } = [];

    /// <summary>It replaces only another such page, and so never a run's report.</summary>
    public static Stream Create(StagedOutput output, string path) =>
        output.Create(path, existing =>
            InputFile.HeadText(existing, HeadChars).Contains("<body class=\"trace\">", StringComparison.Ordinal)
        );

    public string Render(CancellationToken cancellation)
    {
        using var arrays = new PackedArrays();
        var (extent, lists) = (Night.Extent(), ErrorList.Of(Night));
        if (Asked is { } asked && asked.OverlapS(extent) <= 0)
        {
            throw new InputException(Invariant($"that range is outside the recording, which is from {extent.StartS}s to {extent.EndS}s"));
        }

        var signals = Night.Signals is null ? null : new SignalTracks(Night.Signals, Asked, Wanted(lists, extent));
        var clock = Night.Recording.Clock;
        var data = new
        {
            FromS = extent.StartS,
            ToS = extent.EndS,
            Asked = Asked is { } range ? new[] { range.StartS, range.EndS } : null,

            // For each offset, the local time at second 0, as seconds since 1970.
            Clock = clock.Kind == ClockKind.Elapsed
                ? null
                : clock.Offsets.Select(one => new[] { one.FromS, (clock.Start + one.Offset - DateTimeOffset.UnixEpoch).TotalSeconds }),
            HasDate = clock.Kind >= ClockKind.Local,
            Lists = lists,
            Tracks = (List<Track>)
                [.. new FindingTracks(Night, arrays).All(), .. HeardBeats(arrays), .. signals?.All(arrays, cancellation) ?? []],
            Detailed = (signals?.Ranges.Spans ?? []).Select(span => new[] { span.StartS, span.EndS }),
            SamplesAddress,
        };
        var model = new
        {
            Night.Recording.Name,
            Origin = string.Join(" · ", Night.Origin.Append(clock.Format(0)?.Replace('T', ' ').Insert(0, "from ") ?? "no clock")),
            Night.Warnings,
            Report,
            ShowArguments,
            CanBeClipped,
            NeedsDetail = SamplesAddress is null && data.Tracks.Exists(track => track is SignalTrack { Overview: not null }),
            HasSignals = data.Tracks.Exists(track => track is SignalTrack),
            Nights = Nights
                .Select(one => new
                {
                    one.Name,
                    one.Address,
                    one.IsThis,
                })
                .ToList(),

            // The default encoder escapes all that could end the element.
            Data = JsonSerializer.Serialize(data, JsonSerializerOptions.Web),
            Arrays = arrays.ToBase64(),
        };
        var script = new PageScript(
            string.Join('\n', Scripts.Select(Resources.Text).Prepend($"/*\n{Resources.Text("uPlot-LICENSE.txt")}*/")),
            Resources.Text("uPlot.min.css") + Resources.Text("trace.css"),
            MayFetch: SamplesAddress is not null
        );
        return Page.Render("trace.liquid", Night.Recording.Name, model, script);
    }

    // The failed gates take turns, from their worst errors down. A night with no errors still gets glimpses of its signals.
    private IEnumerable<Interval> Wanted(List<ErrorList> lists, Interval extent)
    {
        var telling = lists.Exists(list => list is { Failed: true, Stops.Count: > 0 }) ? lists.Where(list => list.Failed) : lists;
        var peaksS = telling.SelectMany(list => list.Stops.Index()).OrderBy(stop => stop.Index).Select(stop => stop.Item.PeakS).ToList();
        var spreadS = Enumerable.Range(0, Glimpses).Select(place => extent.StartS + ((place + 0.5) * extent.DurationS / Glimpses));
        return LinkedS
            .Concat(peaksS.Count > 0 ? peaksS : spreadS)
            .Take(MostWanted)
            .Select(timeS => new Interval(timeS, timeS).Widen(AroundPeakS));
    }

    private IEnumerable<Track> HeardBeats(PackedArrays arrays)
    {
        if (Night.Signals is not SignalSpool spool || spool.Info.Channels.FirstOrDefault(SensorKind.Beats.Has) is not { } channel)
        {
            return [];
        }

        var beats = new BeatChannel(channel);
        spool.Cut(new Interval(0, spool.DurationS), one => one == channel).Play(new Relay(chunk => beats.Write(chunk.Samples)), default);
        var row = SpanRow.Of(arrays, "beats", "plain", beats.TimesS.Select(timeS => new Interval(timeS, timeS)));
        return [new SpanTrack($"signal {channel.Sensor}", "The list of beats", [row])];
    }
}
