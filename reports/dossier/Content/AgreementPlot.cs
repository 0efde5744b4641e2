namespace SleepBench.Reports.Dossier;

/// <summary>A Bland-Altman plot with every night on it, and with axes that hold all of its lines and bands.</summary>
/// <param name="Title">What is compared.</param>
/// <param name="Unit">Of its differences.</param>
/// <param name="Across">What the size is.</param>
/// <param name="Nights">Each one's size and difference.</param>
/// <param name="Lines">Its bias and limits.</param>
internal sealed record AgreementPlot(string Title, string Unit, string Across, Spot[] Nights, AgreementLines Lines)
{
    private const double Width = Document.TextWidth / 2;
    private const double Height = 165;
    private const double LeftGap = 42;
    private const double RightGap = 12;
    private const double TopGap = 20;
    private const double BottomGap = 30;
    private const int Steps = 16;
    private const int ManyNights = 100;
    private const uint Blue = 0xB00B62A4;
    private const uint Orange = 0xFFC25400;
    private const uint PaleOrange = 0x26C25400;

    /// <summary>Two to a row.</summary>
    public static Drawing Grid(AgreementPlot[] plots) =>
        new((plots.Length + 1) / 2 * Height, [.. plots.SelectMany((plot, index) => plot.Marks(index % 2 * Width, index / 2 * Height))]);

    private static (double Low, double High) Padded(IEnumerable<double> values)
    {
        var (low, high) = (values.Min(), values.Max());
        double margin = Math.Max(0.5, 0.05 * (high - low));
        return (low - margin, high + margin);
    }

    // Up to seven, at 1, 2 or 5 times a power of ten.
    private static IEnumerable<(double Value, string Text)> Ticks(double low, double high)
    {
        const double most = 7;
        double power = Math.Pow(10, Math.Floor(Math.Log10((high - low) / most)));
        double step = power * ((double[])[1, 2, 5, 10]).FirstOrDefault(factor => (high - low) / (factor * power) <= most, 10);
        return Enumerable
            .Range(0, (int)most + 1)
            .Select(index => (Math.Ceiling(low / step) + index) * step)
            .Where(value => value <= high)
            .Select(value => (value, Wording.Fixed(value, step < 1 ? 1 : 0)));
    }

    private List<Mark> Marks(double x, double y)
    {
        var (from, to) = Padded(Nights.Select(night => night.X));
        var (least, most) = (Nights.Min(night => night.X), Nights.Max(night => night.X));
        (least, most) = least < most ? (least, most) : (from, to);
        double[] sizes = [.. Enumerable.Range(0, Steps + 1).Select(step => least + ((most - least) * step / Steps))];
        List<(int Side, Spot[] Spots)> lines = [];
        List<Spot[]> bands = [];
        for (int side = -1; side <= 1; side++)
        {
            var edges = Array.ConvertAll(sizes, size => (Size: size, Level: Lines.At(side, size), Band: Lines.Band(side, size)));
            if (edges.All(edge => double.IsFinite(edge.Level)))
            {
                lines.Add((side, Array.ConvertAll(edges, edge => new Spot(edge.Size, edge.Level))));
            }

            if (edges.All(edge => edge.Band is not null))
            {
                var upper = edges.Select(edge => new Spot(edge.Size, edge.Band!.Upper));
                bands.Add([.. upper, .. edges.Select(edge => new Spot(edge.Size, edge.Band!.Lower)).Reverse()]);
            }
        }

        var drawn = Nights.Concat(lines.SelectMany(line => line.Spots)).Concat(bands.SelectMany(band => band));
        var (low, high) = Padded(drawn.Select(spot => spot.Y).Append(0));
        var (left, right, top, bottom) = (x + LeftGap, x + Width - RightGap, y + TopGap, y + Height - BottomGap);
        double X(double size) => left + ((right - left) * (size - from) / (to - from));
        double Y(double level) => bottom - ((bottom - top) * (level - low) / (high - low));
        Spot Placed(Spot spot) => new(X(spot.X), Y(spot.Y));
        return
        [
            new Label(new(left, top - 6), Invariant($"{Title}, n = {Nights.Length}"), 0) { IsBold = true },
            new Label(new((left + right) / 2, bottom + 23), $"{Across} ({(Unit == "points" ? "%" : Unit)})"),
            new Label(new(x + 9, (top + bottom) / 2), $"Detector − reference ({Unit})") { IsUpright = true },
            .. bands.Select(band => new Area(Array.ConvertAll(band, Placed), PaleOrange)),
            new Stroke([new(left, Y(0)), new(right, Y(0))], Look.Rule, 0.5),
            new Stroke([new(left, top), new(left, bottom), new(right, bottom)], Look.Grey, 0.6),
            .. Ticks(from, to)
                .SelectMany(tick =>
                    new Mark[]
                    {
                        new Stroke([new(X(tick.Value), bottom), new(X(tick.Value), bottom + 3)], Look.Grey, 0.6),
                        new Label(new(X(tick.Value), bottom + 11), tick.Text) { Size = 7 },
                    }
                ),
            .. Ticks(low, high)
                .SelectMany(tick =>
                    new Mark[]
                    {
                        new Stroke([new(left - 3, Y(tick.Value)), new(left, Y(tick.Value))], Look.Grey, 0.6),
                        new Label(new(left - 5, Y(tick.Value) + 2.5), tick.Text, 1) { Size = 7 },
                    }
                ),
            .. Nights.Select(night => new Dot(Placed(night), Nights.Length > ManyNights ? 0.9 : 1.8, Blue)),
            .. lines.Select(line => new Stroke(Array.ConvertAll(line.Spots, Placed), Orange, line.Side == 0 ? 1.3 : 1, line.Side != 0)),
        ];
    }
}
