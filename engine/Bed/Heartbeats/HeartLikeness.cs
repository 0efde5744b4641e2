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
        double[] whole = Harmonics(window.Level, match);
        return whole.Sum() is var total and > 0
            ? new HeartLikeness(whole.Max() / total, 1 - (Harmonics(window.WithoutLines(), match).Sum() / total), match.Regularity)
            : new HeartLikeness(1, 1, match.Regularity);
    }

    // The power of each harmonic of the summed beats, less what unit noise would give.
    private static double[] Harmonics(double[] signal, Match match)
    {
        double[] cycle = TemplateMatcher.Sum(signal, match.Beats, 0, (int)Math.Round(match.Rhythm.PeriodS * CardiacWindow.RateHz / 2));
        double noise = cycle.Length * match.Beats.Sum(beat => beat.Probability * beat.Probability);
        var powers = new double[(int)(HighestHarmonicHz * match.Rhythm.PeriodS)];
        for (int first = 0; first < powers.Length; first += Lanes.Count)
        {
            // Goertzel's recurrence, for four harmonics at once.
            double TwiceCosine(int lane) => 2 * double.CosPi(2.0 * (first + lane + 1) / cycle.Length);
            var factors = Vector256.Create(TwiceCosine(0), TwiceCosine(1), TwiceCosine(2), TwiceCosine(3));
            var (last, before) = (Vector256<double>.Zero, Vector256<double>.Zero);
            foreach (double value in cycle)
            {
                (last, before) = (Vector256.Create(value) - before + (factors * last), last);
            }

            var sizes = (last * last) + (before * before) - (factors * last * before);
            for (int harmonic = first; harmonic < Math.Min(powers.Length, first + Lanes.Count); harmonic++)
            {
                powers[harmonic] = Math.Max(0, sizes[harmonic - first] - (NoiseMargin * noise));
            }
        }

        return powers;
    }
}
