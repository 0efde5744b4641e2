namespace SleepBench.Recordings.Algorithms;

/// <summary>One night against the baseline. NaN is unknown, as on a night with no template.</summary>
/// <param name="TemplateMatch">The correlation of its templates with the likest of the baseline's.</param>
/// <param name="HeightRatio">The height of its beats over that of those templates.</param>
/// <param name="CardiacSqi">Its own.</param>
internal readonly record struct SensorMeasures(double TemplateMatch, double HeightRatio, double CardiacSqi);

/// <summary>One way in which a sensor can change.</summary>
/// <param name="Read">Gives it on a scale on which nights scatter evenly.</param>
/// <param name="LeastChange">On that scale. A week's scatter is known only roughly, so no limit is narrower than this.</param>
/// <param name="OnlyFalls">Whether a rise is no change.</param>
/// <param name="Describe">Words for a change from the usual level to another, on that scale.</param>
internal sealed record SensorSign(
    Func<SensorMeasures, double> Read,
    double LeastChange,
    bool OnlyFalls,
    Func<double, double, string> Describe
)
{
    // Fisher's z grows without end toward 1. Held here, a match over 0.963 is never odd, since such templates still serve.
    private const double BestMatch = 0.985;

    public static IReadOnlyList<SensorSign> All { get; } =
    [
        new(
            night => Math.Atanh(Math.Min(BestMatch, night.TemplateMatch)),
            LeastChange: 0.45,
            OnlyFalls: true,
            (usual, now) =>
                Invariant($"the beats' shape matches the templates {Math.Tanh(now):0.00}, where {Math.Tanh(usual):0.00} was usual")
        ),
        new(
            night => Math.Log(night.HeightRatio),
            LeastChange: Math.Log(1.6),
            OnlyFalls: false,
            (usual, now) => Invariant($"the beats are {Math.Exp(now - usual):0.00} times their usual height")
        ),
        new(
            night => night.CardiacSqi,
            LeastChange: 0.2,
            OnlyFalls: false,
            (usual, now) => Invariant($"the signal quality is {now:0.00}, where {usual:0.00} was usual")
        ),
    ];
}

/// <summary>What is usual for a sensor, from its first nights. It never follows later ones, or a slow drift would become usual.</summary>
internal sealed class SensorBaseline
{
    // Turns a median absolute deviation into the SD of a normal distribution.
    private const double MadToSd = 1.4826;
    private const double LimitSds = 2;

    // One odd night in the baseline must not set the usual height, so that is the median of up to this many templates,
    // which match nearly as well as the best.
    private const int HeightsCompared = 5;
    private const double NearlyAsWell = 0.05;

    private readonly List<SensorReading> readings;
    private readonly Dictionary<SensorSign, (double Usual, double Limit)> levels = [];

    public SensorBaseline(IEnumerable<SensorReading> nights)
    {
        readings = [.. nights];

        // Each of its own nights is measured against the others, as a later night will be.
        Own = [.. readings.Select((night, index) => Measure(night, readings.Where((_, other) => other != index)))];
        foreach (var sign in SensorSign.All)
        {
            double usual = Own.Select(sign.Read).Median();
            double sd = MadToSd * Own.Select(night => Math.Abs(sign.Read(night) - usual)).Median();
            levels[sign] = (usual, Math.Max(sign.LeastChange, LimitSds * sd));
        }
    }

    public IReadOnlyList<SensorMeasures> Own { get; }

    public SensorMeasures Measure(SensorReading night) => Measure(night, readings);

    public double Usual(SensorSign sign) => levels[sign].Usual;

    /// <summary>How far a night is from the usual, in limits: beyond 1 or −1 it is odd.</summary>
    public double Distance(SensorSign sign, SensorMeasures night) => (sign.Read(night) - levels[sign].Usual) / levels[sign].Limit;

    /// <summary>1 or −1 for a night that is odd in that direction, and otherwise 0.</summary>
    public int Oddness(SensorSign sign, SensorMeasures night) =>
        Distance(sign, night) switch
        {
            < -1 => -1,
            > 1 when !sign.OnlyFalls => 1,
            _ => 0,
        };

    // Shape and height differ by posture, so each template is compared with its likest, which is mostly that of the same posture.
    private static SensorMeasures Measure(SensorReading night, IEnumerable<SensorReading> others)
    {
        var known = others.SelectMany(other => other.Templates).ToList();
        if (known.Count == 0 || night.Templates.Count == 0)
        {
            return new SensorMeasures(double.NaN, double.NaN, night.CardiacSqi);
        }

        var (match, logRatio, total) = (0.0, 0.0, night.Templates.Sum(template => template.Share));
        foreach (var template in night.Templates)
        {
            var likest = known
                .Select(one => (ShapeMatch.Of(template.Shape, one.Shape).Correlation, one.Height))
                .OrderByDescending(one => one.Correlation)
                .Take(HeightsCompared)
                .ToList();
            match += template.Share / total * likest[0].Correlation;
            double height = likest.Where(one => one.Correlation >= likest[0].Correlation - NearlyAsWell).Select(one => one.Height).Median();
            logRatio += template.Share / total * Math.Log(template.Height / height);
        }

        return new SensorMeasures(match, Math.Exp(logRatio), night.CardiacSqi);
    }
}
