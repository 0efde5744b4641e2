using System.Text.Json.Serialization;
using MathNet.Numerics.Statistics;
using SleepBench.Recordings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Study;

/// <summary>A straight line over the size of a measurement.</summary>
internal sealed record Line(Estimate Intercept, Estimate Slope)
{
    public double At(double size) => Intercept.Value + (Slope.Value * size);
}

/// <summary>Limits of agreement for one night of a new person, from the variance between people and within them.</summary>
internal sealed record RepeatedLimits(double SdBetween, double SdWithin, Estimate Lower, Estimate Upper);

/// <summary>
/// The group discrepancy of one measure, after Menghini et al. 2021: bias and limits of agreement, which follow the size of the
/// measurement where the slope of the differences, or of the residuals' sizes, has an interval that excludes 0. Departures: every
/// bootstrap refits everything on each resample, and people with several nights are resampled whole.
/// </summary>
internal sealed class Discrepancy
{
    private const double Sds = BlandAltman.LimitSds;
    private const double LogOffset = 0.0001;

    // 1.96 times √(π/2), which turns a mean absolute residual into limits.
    private const double MeanResiduals = 2.46;

    private readonly AnalysisOptions options;

    public Discrepancy(IReadOnlyList<ValuePair> pairs, AnalysisOptions options, double? margin = null)
    {
        this.options = options;
        Pairs = pairs;
        ValuePair[][] people = [.. pairs.GroupBy(pair => pair.Subject).Select(nights => nights.ToArray())];
        People = people.Length;
        Reference = Spread.Of(pairs.Select(pair => (double?)pair.Reference), IntervalMethod.Classic)! with
        {
            People = People,
            Interval = null,
        };
        Predicted = Spread.Of(pairs.Select(pair => (double?)pair.Predicted), IntervalMethod.Classic)! with
        {
            People = People,
            Interval = null,
        };
        Icc = Study.Icc.Of(pairs);
        Equivalence = margin is null
            ? null
            : new MeanTest(Array.ConvertAll(people, nights => nights.Average(pair => pair.Difference))).Within(margin.Value);
        NormalityP = ShapiroWilk.P(pairs.Select(pair => pair.Difference));
        bool resamples = People < N || options.Intervals == IntervalMethod.Bootstrap;
        var (persons, room) = (Array.ConvertAll(people, PersonOf), new Room());
        var figures = resamples ? Estimate.Resampled(persons, sample => Fit(sample, room).Values) : Fit(persons, room).Classic(N);
        Estimate? Known(Figure figure) => double.IsFinite(figures[(int)figure].Value) ? figures[(int)figure] : null;
        Line? LineOf(Figure intercept) => N > 2 && Known(intercept + 1) is { } slope ? new Line(Known(intercept)!, slope) : null;
        (Bias, Lower, Upper) = (Known(Figure.Bias)!, Known(Figure.Lower), Known(Figure.Upper));
        (BiasLine, ResidualLine) = (LineOf(Figure.BiasIntercept), LineOf(Figure.ResidualIntercept));
        var halfWidth = figures[(int)Figure.HalfWidth];
        ResidualHalfWidth =
            !HasProportionalBias ? null
            : resamples ? halfWidth
            : Estimate.OfResidualSds(halfWidth.Value, Sds, [.. pairs.Select(SizeOf)], [.. pairs.Select(pair => pair.Difference)]);

        // The limits are ± size × 2 (eᵘ − 1) / (eᵘ + 1), where u is 1.96 SD of the differences of logarithms.
        static double Slope(double u) => 2 * Math.Tanh(u / 2);
        LogSlope =
            options.Log && Known(Figure.LogLimit) is { } u
                ? new Estimate(Slope(u.Value), u.Interval is { } range ? new Bounds(Slope(range.Lower), Slope(range.Upper)) : null)
                : null;
        Repeated =
            People > 1 && People < N
                ? new RepeatedLimits(figures[(int)Figure.SdBetween].Value, figures[(int)Figure.SdWithin].Value, Lower!, Upper!)
                : null;
    }

    private enum Figure
    {
        Bias,
        Lower,
        Upper,
        BiasIntercept,
        BiasSlope,
        ResidualIntercept,
        ResidualSlope,
        HalfWidth,
        LogLimit,
        SdBetween,
        SdWithin,
    }

    [JsonIgnore]
    public IReadOnlyList<ValuePair> Pairs { get; }

    public int N => Pairs.Count;

    public int People { get; }

    public Spread Reference { get; }

    public Spread Predicted { get; }

    public Estimate Bias { get; }

    /// <summary>The constant limits, which stand unless a test below says otherwise.</summary>
    public Estimate? Lower { get; }

    public Estimate? Upper { get; }

    public bool HasProportionalBias => BiasLine?.Slope.ExcludesZero == true;

    public Line? BiasLine { get; }

    /// <summary>1.96 SD of the residuals about that line.</summary>
    public Estimate? ResidualHalfWidth { get; }

    public bool IsHeteroscedastic => ResidualLine?.Slope.ExcludesZero == true;

    public Line? ResidualLine { get; }

    /// <summary>With the log option, the limits' distance from the bias as a share of the size.</summary>
    public Estimate? LogSlope { get; }

    /// <summary>Shapiro-Wilk on the differences. At 0.05 or under, prefer the bootstrap or logarithms.</summary>
    public double? NormalityP { get; }

    public RepeatedLimits? Repeated { get; }

    public Estimate? Icc { get; }

    /// <summary>Of the mean over people of each one's bias. Null unless the study states a margin.</summary>
    public Equivalence? Equivalence { get; }

    public double SizeOf(ValuePair pair) => options.Size == SizeMeasure.Mean ? (pair.Reference + pair.Predicted) / 2 : pair.Reference;

    /// <summary>The bias at a size, and how far the limits lie from it; NaN where there are none.</summary>
    public (double Bias, double HalfWidth) At(double size) =>
        (
            HasProportionalBias ? BiasLine!.At(size) : Bias.Value,
            LogSlope is not null ? LogSlope.Value * size
            : IsHeteroscedastic ? MeanResiduals * Math.Max(0, ResidualLine!.At(size))
            : ResidualHalfWidth?.Value ?? (Upper?.Value - Bias.Value) ?? double.NaN
        );

    /// <summary>
    /// The 95% interval of the bias (0), or of the lower (−1) or upper (1) limit, at a size. Where the lines slope, it is Bland and
    /// Altman's (1999) standard error with that of the fitted line in place of the mean's, and as many degrees of freedom as people give.
    /// </summary>
    public Bounds? Band(int side, double size)
    {
        var (bias, halfWidth) = At(size);
        if (!HasProportionalBias && (side == 0 || (!IsHeteroscedastic && LogSlope is null)))
        {
            return new[] { Lower, Bias, Upper }[side + 1]?.Interval;
        }

        var (meanSize, variance) = Pairs.Select(SizeOf).MeanVariance();
        double leverage = (1 + (HasProportionalBias ? Math.Pow(size - meanSize, 2) / variance * N / (N - 1) : 0)) / People;
        double sd = (ResidualHalfWidth?.Value ?? (Upper!.Value - Bias.Value)) / Sds;
        double error = Math.Sqrt((sd * sd * leverage) + (side == 0 ? 0 : halfWidth * halfWidth / (2 * (People - 1))));
        return Estimate.Student(bias + (side * halfWidth), error, People - 2).Interval;
    }

    private Person PersonOf(ValuePair[] nights)
    {
        static double LogRatio(ValuePair pair) => Math.Log(pair.Predicted + LogOffset) - Math.Log(pair.Reference + LogOffset);
        double[] differences = Array.ConvertAll(nights, pair => pair.Difference);
        return new(Array.ConvertAll(nights, SizeOf), differences, Array.ConvertAll(nights, LogRatio), DifferenceSums.Of(differences));
    }

    private Fitted Fit(Person[] people, Room room)
    {
        int n = people.Sum(person => person.Sizes.Length);
        room.Fit(n, people.Length);
        var (sizes, values, sums) = (room.Sizes, room.Values, room.Sums);
        int end = 0;
        foreach (var (place, person) in people.Index())
        {
            for (int night = 0; night < person.Sizes.Length; night++, end++)
            {
                (sizes[end], values[end]) = (person.Sizes[night], person.Differences[night]);
            }

            sums[place] = person.Sums;
        }

        // The values are in the order of the people's pairs.
        double Sd(double[] own)
        {
            for (int place = 0, start = 0; People < N && place < people.Length; start += people[place++].Sizes.Length)
            {
                sums[place] = DifferenceSums.Of(own.AsSpan(start, people[place].Sizes.Length));
            }

            return People < N ? DifferenceSums.Sd(sums) : ArrayStatistics.StandardDeviation(own);
        }

        var (between, within) = People < N ? DifferenceSums.Variances(sums) : (double.NaN, double.NaN);
        double sd = People < N ? DifferenceSums.Sd(sums) : Sd(values);
        var trend = Regression.Of(sizes.AsSpan(0, n), values.AsSpan(0, n), values);
        var (bias, residualSd) = (trend.MeanY, Sd(values));
        for (int i = 0; i < n; i++)
        {
            values[i] = Math.Abs(values[i]);
        }

        var scatter = Regression.Of(sizes.AsSpan(0, n), values.AsSpan(0, n), values);
        double logSd = options.Log ? Sd([.. people.SelectMany(person => person.LogRatios)]) : double.NaN;
        double limitError = Math.Sqrt(3.0 / n);
        return new Fitted(
            [
                bias,
                bias - (Sds * sd),
                bias + (Sds * sd),
                trend.Intercept,
                trend.Slope,
                scatter.Intercept,
                scatter.Slope,
                Sds * residualSd,
                Sds * logSd,
                Math.Sqrt(between),
                Math.Sqrt(within),
            ],
            [
                sd / Math.Sqrt(n),
                sd * limitError,
                sd * limitError,
                trend.InterceptError,
                trend.SlopeError,
                scatter.InterceptError,
                scatter.SlopeError,
                double.NaN,
                logSd * limitError,
            ]
        );
    }

    private sealed record Person(double[] Sizes, double[] Differences, double[] LogRatios, DifferenceSums Sums);

    /// <summary>Arrays that one resample after another is fitted in. They are longer than needed only if people's nights differ.</summary>
    private sealed class Room
    {
        public double[] Sizes { get; private set; } = [];

        public double[] Values { get; private set; } = [];

        public DifferenceSums[] Sums { get; private set; } = [];

        public void Fit(int pairs, int people)
        {
            if (Sizes.Length < pairs)
            {
                (Sizes, Values, Sums) = (new double[pairs], new double[pairs], new DifferenceSums[people]);
            }
        }
    }

    /// <summary>Each <see cref="Figure"/>, and the standard errors of those that have a formula.</summary>
    private sealed record Fitted(double[] Values, double[] Errors)
    {
        public Estimate[] Classic(int n) =>
            [
                .. Values.Select(
                    (value, index) =>
                        Estimate.Student(
                            value,
                            index < Errors.Length ? Errors[index] : double.NaN,
                            (Figure)index is >= Figure.BiasIntercept and <= Figure.ResidualSlope ? n - 2 : n - 1
                        )
                ),
            ];
    }
}
