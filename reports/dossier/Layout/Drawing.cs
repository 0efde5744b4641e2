namespace SleepBench.Reports.Dossier;

/// <summary>A place in a drawing, in points from its top left corner.</summary>
internal readonly record struct Spot(double X, double Y);

internal abstract record Mark;

internal sealed record Stroke(Spot[] Spots, uint Argb, double Width, bool IsDashed = false) : Mark;

internal sealed record Area(Spot[] Spots, uint Argb) : Mark;

internal sealed record Dot(Spot At, double Radius, uint Argb) : Mark;

/// <summary>A line of our own words. Users' text stays out of drawings, where it could neither wrap nor change its font.</summary>
/// <param name="At">A place on its baseline.</param>
/// <param name="Text">What it says.</param>
/// <param name="Anchor">Which part of it is there, from 0 for its start to 1 for its end.</param>
internal sealed record Label(Spot At, string Text, double Anchor = 0.5) : Mark
{
    public double Size { get; init; } = 8;

    public bool IsBold { get; init; }

    /// <summary>Whether it reads from the bottom up.</summary>
    public bool IsUpright { get; init; }
}

/// <summary>A picture as wide as the text, which each writer paints in its own way.</summary>
internal sealed record Drawing(double Height, IReadOnlyList<Mark> Marks);
