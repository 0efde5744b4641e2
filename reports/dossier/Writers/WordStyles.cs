using System.Globalization;
using DocumentFormat.OpenXml.Wordprocessing;
using W = DocumentFormat.OpenXml.Wordprocessing;

namespace SleepBench.Reports.Dossier;

/// <summary>Each look as a named style, so that a team can give the Word file its own house style.</summary>
internal static class WordStyles
{
    public const string Caption = "Caption";
    public const string Cell = "TableText";
    public const string Footer = "Footer";
    private const string Font = "Arial";

    public static int Twips(double points) => (int)Math.Round(20 * points);

    public static string TwipsText(double points) => Twips(points).ToString(CultureInfo.InvariantCulture);

    public static string Hex(uint argb) => Invariant($"{argb & 0xFFFFFF:X6}");

    public static string OfHeading(int level) => Invariant($"Heading{level}");

    public static Styles All() =>
        new([
            new DocDefaults(
                new RunPropertiesDefault(
                    new RunPropertiesBaseStyle(
                        new RunFonts
                        {
                            Ascii = Font,
                            HighAnsi = Font,
                            ComplexScript = Font,
                        },
                        new Languages { Val = "en-GB" }
                    )
                )
            ),
            .. Enum.GetValues<Style>().Select(style => Named($"{style}", $"{style}", Look.Of(style))),
            .. Enumerable.Range(1, 3).Select(level => Named(OfHeading(level), Invariant($"heading {level}"), Look.OfHeading(level), level)),
            Named(Caption, "caption", Look.Caption),
            Named(Cell, "Table Text", Look.Cell with { Before = 2, After = 2 }),
            Named(Footer, "footer", Look.Footer),
        ]);

    public static Numbering Bullets() =>
        new(
            new AbstractNum(
                new Level(
                    new NumberingFormat { Val = NumberFormatValues.Bullet },
                    new LevelText { Val = "•" },
                    new PreviousParagraphProperties(
                        new Indentation { Left = TwipsText(Look.BulletIndent), Hanging = TwipsText(Look.BulletIndent) }
                    )
                )
                {
                    LevelIndex = 0,
                }
            )
            {
                AbstractNumberId = 1,
            },
            new NumberingInstance(new AbstractNumId { Val = 1 }) { NumberID = 1 }
        );

    private static W.Style Named(string id, string name, Look look, int? level = null) =>
        new()
        {
            Type = StyleValues.Paragraph,
            StyleId = id,
            StyleName = new StyleName { Val = name },
            StyleParagraphProperties = new StyleParagraphProperties
            {
                KeepNext = level is null ? null : new KeepNext(),
                WidowControl = new WidowControl(),
                NumberingProperties = id == nameof(Style.Bullet) ? new NumberingProperties(new NumberingId { Val = 1 }) : null,
                SpacingBetweenLines = new SpacingBetweenLines { Before = TwipsText(look.Before), After = TwipsText(look.After) },
                OutlineLevel = level is null ? null : new OutlineLevel { Val = level - 1 },
            },
            StyleRunProperties = new StyleRunProperties
            {
                Bold = look.IsBold ? new Bold() : null,
                Color = new Color { Val = Hex(look.Argb) },
                FontSize = new FontSize { Val = Invariant($"{2 * look.Size:0}") },
            },
        };
}
