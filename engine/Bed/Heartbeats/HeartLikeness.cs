using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>Measures that tell a heart from a machine or from knocks. A heart is low on the first two, and high on the others.</summary>
/// <param name="Tonality">The share of the mean beat in its strongest harmonic. A throb or a rumble has little else.</param>
/// <param name="InLines">The share of it in up to three spectral lines too narrow for a heart whose rate varies.</param>
/// <param name="Regularity">The evidence for a rhythm against knocks at random.</param>
internal readonly record struct HeartLikeness(double Tonality, double InLines, double Regularity)
{
    private const double HighestHarmonicHz = 16;

    // This much more than the expected noise is taken off each harmonic, so that chance adds little.
    private const double NoiseMargin = 1.5;

    /// <summary>The share of the epoch that sure intervals fill, less as their lengths scatter. Knocks at random give little.</summary>
    public double Periodicity { get; init; }

    public static HeartLikeness Of(Match match, CardiacWindow window)
    {
        var (total, strongest) = Harmonics(window.Level, match);
        double besideLines = window.WithoutLines() is { } rest ? Harmonics(rest, match).Total : total;
        return total > 0
            ? new HeartLikeness(strongest / total, 1 - (besideLines / total), match.Regularity)
            : new HeartLikeness(1, 1, match.Regularity);
    }

    // The power of the harmonics of the summed beats, each less what unit noise would give.
    private static (double Total, double Strongest) Harmonics(float[] signal, Match match)
    {
        float[] cycle = BeatSums.Of(signal, match.Beats, 0, (int)Math.Round(match.Rhythm.PeriodS * CardiacWindow.RateHz / 2));
        var (noise, total, strongest) = (0.0, 0.0, 0.0);
        foreach (var beat in match.Beats)
        {
            noise += cycle.Length * beat.Probability * beat.Probability;
        }

        // Chebyshev's recurrence gives twice the cosine of each harmonic's step.
        int harmonics = (int)(HighestHarmonicHz * match.Rhythm.PeriodS);
        Span<float> factors = stackalloc float[Singles.Padded(harmonics)];
        double lowest = 2 * double.CosPi(2.0 / cycle.Length);
        for (var (i, now, earlier) = (0, lowest, 2.0); i < factors.Length; i++, (now, earlier) = ((lowest * now) - earlier, now))
        {
            factors[i] = (float)now;
        }

        // Goertzel's, for eight harmonics at once, turns the factors into powers.
        foreach (ref var eight in Singles.Of(factors))
        {
            var (last, before) = (Vector256<float>.Zero, Vector256<float>.Zero);
            foreach (float value in cycle)
            {
                (last, before) = (Vector256.Create(value) - before + (eight * last), last);
            }

            eight = (last * last) + (before * before) - (eight * last * before);
        }

        foreach (float size in factors[..harmonics])
        {
            double power = Math.Max(0, size - (NoiseMargin * noise));
            (total, strongest) = (total + power, Math.Max(strongest, power));
        }

        return (total, strongest);
    }
}
