using System.Text.Json.Serialization;
using SleepBench.Recordings;

namespace SleepBench.Reports.Viewer;

/// <summary>One strip of the page, as its script reads it.</summary>
/// <param name="Topic">Tracks of one topic stay together, and come first when its errors are chosen.</param>
/// <param name="Title">Over the strip.</param>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "kind")]
[JsonDerivedType(typeof(SpanTrack), "spans")]
[JsonDerivedType(typeof(LineTrack), "lines")]
[JsonDerivedType(typeof(SignalTrack), "signal")]
internal abstract record Track(string Topic, string Title);

/// <summary>Stretches of time in named rows. A row's place says what it is, so its colour is never the only sign.</summary>
internal sealed record SpanTrack(string Topic, string Title, IReadOnlyList<SpanRow> Rows) : Track(Topic, Title);

/// <param name="Name">Beside the row.</param>
/// <param name="Tone">Its colour's name in the style sheet.</param>
/// <param name="Starts">In order.</param>
/// <param name="Ends">In order too; a moment ends as it starts.</param>
internal sealed record SpanRow(string Name, string Tone, Packed Starts, Packed Ends)
{
    public static SpanRow Of(PackedArrays arrays, string name, string tone, IEnumerable<Interval> times)
    {
        // The script searches both lists, so spans that overlap become one.
        var spans = SleepPeriods.Join(times.OrderBy(time => time.StartS), -Hypnogram.ToleranceS);
        return new(name, tone, arrays.Add(spans.Select(span => span.StartS)), arrays.Add(spans.Select(span => span.EndS)));
    }
}

/// <summary>Rows of vitals, a line for each source.</summary>
internal sealed record LineTrack(string Topic, string Title, IReadOnlyList<Line> Lines, bool HasZero) : Track(Topic, Title)
{
    public double RowS { get; } = VitalsRow.LengthS;
}

/// <param name="Name">In the key.</param>
/// <param name="Style">Which colour and dashes it has: 0 is the reference's.</param>
/// <param name="Starts">Of the rows that have a value.</param>
/// <param name="Values">One for each.</param>
internal sealed record Line(string Name, int Style, Packed Starts, Packed Values);

/// <summary>One channel.</summary>
/// <param name="Topic">Its sensor.</param>
/// <param name="Title">Its name and unit.</param>
/// <param name="Channel">Its place in the recording.</param>
/// <param name="RateHz">Of its samples.</param>
/// <param name="Samples">How many it has.</param>
/// <param name="Overview">Null if its details hold all of it.</param>
/// <param name="Details">The ranges of which the page has every sample, in order.</param>
internal sealed record SignalTrack(
    string Topic,
    string Title,
    int Channel,
    double RateHz,
    long Samples,
    Overview? Overview,
    IReadOnlyList<Detail> Details
) : Track(Topic, Title);

/// <summary>The lowest and highest of every so many samples.</summary>
internal sealed record Overview(long BinSamples, Packed Lows, Packed Highs);

internal sealed record Detail(long First, Packed Values);
