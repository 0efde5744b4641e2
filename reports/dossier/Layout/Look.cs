namespace SleepBench.Reports.Dossier;

/// <summary>How a kind of text is set, in both files. Sizes and spaces are in points.</summary>
internal sealed record Look(double Size, bool IsBold = false, double Before = 0, double After = 6, uint Argb = Look.Ink)
{
    public const uint Ink = 0xFF1A1A1A;
    public const uint Grey = 0xFF555555;
    public const uint Rule = 0xFFBBBBBB;
    public const uint Shade = 0xFFECEFF3;
    public const double CellPadding = 4;
    public const double BulletIndent = 12;

    public static Look Caption { get; } = new(9, IsBold: true, Before: 8, After: 4);

    public static Look Cell { get; } = new(8, After: 0);

    public static Look Footer { get; } = new(7.5, After: 0, Argb: Grey);

    public double LineHeight => 1.25 * Size;

    public static Look OfHeading(int level) =>
        new(
            level == 1 ? 14
                : level == 2 ? 11.5
                : 10,
            IsBold: true,
            Before: level == 1 ? 16 : 10
        );

    public static Look Of(Style style) =>
        style switch
        {
            Style.Title => new(20, IsBold: true, After: 10),
            Style.Passed => new(15, IsBold: true, Before: 8, Argb: 0xFF17632F),
            Style.NotPassed => new(15, IsBold: true, Before: 8, Argb: 0xFFA3231B),
            Style.Note => new(8, Argb: Grey),
            Style.Bullet => new(9.5, After: 3),
            Style.Command => new(9.5, IsBold: true),
            _ => new(9.5),
        };
}
