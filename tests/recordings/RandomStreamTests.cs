using MathNet.Numerics.Distributions;

namespace SleepBench.Tests.Recordings;

internal sealed class RandomStreamTests
{
    // From an independent implementation of xoshiro256** on SHA-256("1/test").
    [Test]
    public void Bits_ArePinned()
    {
        var random = new RandomStream(1, "test");
        Assert.That(
            new[] { random.NextBits(), random.NextBits(), random.NextBits() },
            Is.EqualTo(new ulong[] { 7732326524888786551, 13943149992540898392, 4785458382245716768 })
        );
    }

    [Test]
    public void Streams_DifferByNameAndSeed() =>
        Assert.That(
            new RandomStream[] { new(1, "a"), new(1, "b"), new(2, "a"), new(1, "1/a"), new(11, "a") }.Select(random => random.NextBits()),
            Is.Unique
        );

    [Test]
    public void Gaussian_FollowsTheNormalDistributionIntoItsTails()
    {
        var random = new RandomStream(1, "gaussian");
        double[] draws = [.. Enumerable.Range(0, 1_000_000).Select(_ => random.Gaussian())];
        foreach (double z in new[] { -3.8, -2, -0.5, 0, 0.1, 1, 3, 3.8 })
        {
            double expected = Normal.CDF(0, 1, z);
            Assert.That(
                draws.Count(draw => draw < z) / 1e6,
                Is.EqualTo(expected).Within(4 * Math.Sqrt(expected * (1 - expected) / 1e6)),
                Invariant($"z = {z}")
            );
        }
    }
}
