using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using SleepBench.Simulator.Core;

namespace SleepBench.Tests.Simulator;

internal sealed class WhiteNoiseTests
{
    [Test]
    public void Draws_FollowTheNormalDistributionIntoItsTails([Values(-3.8, -2, -0.5, 0, 0.1, 1, 3, 3.8)] double z)
    {
        double expected = Normal.CDF(0, 1, z);
        Assert.That(
            Draws(1_000_000, 2).Count(draw => draw < 2 * z) / 1e6,
            Is.EqualTo(expected).Within(4 * Math.Sqrt(expected * (1 - expected) / 1e6))
        );
    }

    // Draws eight apart share a radius, and neighbours share a 64-bit word.
    [Test]
    public void NeitherDrawsNorTheirSquares_GoWithLaterOnes([Values(1, 2, 8, 16)] int lag, [Values(1, 2)] int power)
    {
        double[] values = Array.ConvertAll(Draws(250_000, 1), draw => Math.Pow(draw, power));
        Assert.That(Correlation.Pearson(values[lag..], values[..^lag]), Is.Zero.Within(4 / Math.Sqrt(values.Length)));
    }

    [Test]
    public void AShortFill_IsTheStartOfALongOne([Values(1, 15, 16, 25)] int count) =>
        Assert.That(Draws(count, 1), Is.EqualTo(Draws(32, 1)[..count]));

    private static float[] Draws(int count, float sd)
    {
        var draws = new float[count];
        new WhiteNoise(new RandomStream(1, "white")).Fill(draws, sd);
        return draws;
    }
}
