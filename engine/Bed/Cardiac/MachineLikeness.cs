using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Cardiac;

/// <summary>The ways in which a train of "beats" can give away a machine.</summary>
/// <param name="Tonality">The share of the mean beat in its strongest harmonic. A throb or a rumble has little else.</param>
/// <param name="InLines">The share of it in up to three spectral lines too narrow for a heart whose rate varies.</param>
/// <param name="Regularity">The evidence for a rhythm against knocks at random.</param>
internal readonly record struct MachineLikeness(double Tonality, double InLines, double Regularity)
{
    /// <summary>The share of the epoch that sure intervals fill, less as their lengths scatter. Knocks at random give little.</summary>
    public double Periodicity { get; init; }

    public static MachineLikeness Of(Match match, CardiacWindow window)
    {
        double[] whole = Harmonics(window.Level, match);
        return whole.Sum() is var total and > 0
            ? new MachineLikeness(whole.Max() / total, 1 - (Harmonics(window.WithoutLines(), match).Sum() / total), match.Regularity)
            : new MachineLikeness(1, 1, match.Regularity);
    }

    // The power of each harmonic of the summed beats, less what unit noise would give.
    private static double[] Harmonics(double[] signal, Match match)
    {
        double[] cycle = BeatMatcher.Sum(signal, match.Hits, 0, (int)Math.Round(match.Rhythm.PeriodS * CardiacWindow.RateHz / 2));
        double noise = cycle.Length * match.Hits.Sum(hit => hit.Probability * hit.Probability);
        var powers = new double[(int)(16 * match.Rhythm.PeriodS)];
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
                powers[harmonic] = Math.Max(0, sizes[harmonic - first] - (1.5 * noise));
            }
        }

        return powers;
    }
}
