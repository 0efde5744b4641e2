using SkiaSharp;

namespace SleepBench.Reports.Dossier;

/// <summary>Paints a drawing as a picture for Word, at 216 dots an inch.</summary>
internal static class PngPainter
{
    private const float PixelsAPoint = 3;

    public static void Write(Stream stream, Drawing drawing, Typeface typeface)
    {
        var size = new SKImageInfo((int)(Document.TextWidth * PixelsAPoint), (int)(drawing.Height * PixelsAPoint));
        using var surface = SKSurface.Create(size.WithAlphaType(SKAlphaType.Opaque));
        var canvas = surface.Canvas;
        canvas.Clear(SKColors.White);
        canvas.Scale(PixelsAPoint);
        foreach (var mark in drawing.Marks)
        {
            using var paint = new SKPaint { IsAntialias = true, Color = Look.Ink };
            switch (mark)
            {
                case Stroke stroke:
                    (paint.Color, paint.IsStroke, paint.StrokeWidth) = (stroke.Argb, true, (float)stroke.Width);
                    using (var dashes = stroke.IsDashed ? SKPathEffect.CreateDash([3 * paint.StrokeWidth, paint.StrokeWidth], 0) : null)
                    {
                        paint.PathEffect = dashes;
                        Trace(canvas, stroke.Spots, paint);
                    }

                    break;
                case Area area:
                    paint.Color = area.Argb;
                    Trace(canvas, area.Spots, paint);
                    break;
                case Dot dot:
                    paint.Color = dot.Argb;
                    canvas.DrawCircle((float)dot.At.X, (float)dot.At.Y, (float)dot.Radius, paint);
                    break;
                case Label label:
                    using (var font = typeface.Font(label.Size, label.IsBold))
                    {
                        canvas.Save();
                        canvas.Translate((float)label.At.X, (float)label.At.Y);
                        canvas.RotateDegrees(label.IsUpright ? -90 : 0);
                        canvas.DrawText(label.Text, (float)-label.Anchor * font.MeasureText(label.Text), 0, font, paint);
                        canvas.Restore();
                    }

                    break;
            }
        }

        using var pixels = surface.PeekPixels();
        using var png = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.Up, zLibLevel: 3))!;
        png.SaveTo(stream);
    }

    private static void Trace(SKCanvas canvas, Spot[] spots, SKPaint paint)
    {
        using var path = new SKPath();
        path.AddPoly(Array.ConvertAll(spots, spot => new SKPoint((float)spot.X, (float)spot.Y)), close: !paint.IsStroke);
        canvas.DrawPath(path, paint);
    }
}
