using System.Numerics;
using CsCheck;
using SleepBench.Engine.Bed.Heartbeats;

namespace SleepBench.Tests.Engine;

internal sealed class BeatLatticeTests
{
    [Test]
    public void TheLattice_PrefersTheRhythm_ToALouderStray()
    {
        Candidate[] candidates =
        [
            .. Enumerable
                .Range(1, 30)
                .Select(beat => new Candidate(100 * beat, 5))
                .Append(new Candidate(1540, 10))
                .OrderBy(one => one.Sample),
        ];
        var lattice = new BeatLattice(0.35, 2);
        lattice.Solve(candidates, new Rhythm(1));
        Assert.That(Enumerable.Range(0, 31).Where(index => lattice.Probability(index) < 0.9), Is.EqualTo(new[] { 15 }));
        Assert.That(lattice.Fitted.PeriodS, Is.EqualTo(1).Within(0.002));
    }

    // One possible run: a start (0.0003 a second), the two weights, and the density of a first interval at its mode (0.3676 / 0.15).
    [Test]
    public void TheLattice_EvidenceByHand()
    {
        var lattice = new BeatLattice(0.35, 2);
        lattice.Solve([new Candidate(100, 50), new Candidate(200, 80)], new Rhythm(1));
        double run = 0.0003 * 50 * 80 * 0.3676 / 0.15;
        Assert.That(
            (lattice.Evidence, lattice.Probability(0), lattice.Probability(1)),
            Is.EqualTo((Math.Log(1 + run), run / (1 + run), run / (1 + run))).Within(1e-3)
        );
    }

    // With up to 40 in an interval, a beat's sources fill several vectors.
    [Test]
    public void TheLattice_IsNotSwayedByCandidatesOfNoWeight([Values(3, 7, 40)] int eachInterval)
    {
        Candidate[] beats = [.. Enumerable.Range(1, 20).Select(beat => new Candidate((100 * beat) + (beat % 3 * 4), 2))];
        var strays = Enumerable.Range(0, 21 * eachInterval).Select(i => new Candidate(0.37f + (100f * i / eachInterval), 1e-12f));
        var crowd = beats.Concat(strays).OrderBy(one => one.Sample).ToArray();
        var (plain, crowded) = (new BeatLattice(0.35, 2), new BeatLattice(0.35, 2));
        plain.Solve(beats, new Rhythm(1));
        crowded.Solve(crowd, new Rhythm(1));
        Assert.That(crowded.Evidence, Is.EqualTo(plain.Evidence).Within(1e-3).And.GreaterThan(10));
        Assert.That(crowded.Fitted.Scatter, Is.EqualTo(plain.Fitted.Scatter).Within(1e-4));
        Assert.That(
            beats.Select(beat => crowded.Probability(Array.IndexOf(crowd, beat))),
            Is.EqualTo(Enumerable.Range(0, beats.Length).Select(plain.Probability).ToList()).Within(1e-4)
        );
    }

    [Test]
    public void TheLattice_SurvivesBeatsTooLikelyForADouble()
    {
        var lattice = new BeatLattice(0.35, 2);
        lattice.Solve([.. Enumerable.Range(1, 80).Select(beat => new Candidate(50 * beat, 1e20f))], new Rhythm(0.5));
        Assert.That(lattice.Evidence, Is.InRange(80 * Math.Log(1e20), 80 * Math.Log(1e22)));
        Assert.That(Enumerable.Range(0, 80).Select(lattice.Probability), Has.All.EqualTo(1).Within(1e-6));
    }

    [Test]
    public void TheLattice_LearnsHowTheBreathSwaysTheHeart_AndIsSurerForIt()
    {
        List<Candidate> beats = [];
        for (double sample = 50; sample < 4000;)
        {
            var breath = new Vector2((float)Math.Sin(sample / 55), (float)Math.Cos(sample / 55));
            beats.Add(new Candidate((float)sample, 50, breath));
            sample += 80 * Math.Exp(-0.12 * breath.X);
        }

        var lattice = new BeatLattice(0.35, 2);
        lattice.Solve([.. beats], new Rhythm(0.8));
        var (blind, learned) = (lattice.Evidence, lattice.Fitted);
        lattice.Solve([.. beats], learned with { Scatter = 0.06 });
        Assert.That(learned.Coupling.X, Is.InRange(-0.13, -0.09));
        Assert.That(lattice.Evidence, Is.GreaterThan(blind + 30));
    }

    // The candidates span too little time for one run to follow another.
    [Test]
    public void TheLattice_IsTheSumOverEveryChoiceOfBeats() =>
        Gen.Select(Gen.Float[8, 24], Gen.Float[0.1f, 300], Gen.Float[-1, 1])
            .Array[2, 9]
            .Always(
                steps =>
                {
                    var rhythm = new Rhythm(0.5, Scatter: 0.1, Coupling: new Vector2(0.05f, 0), LongestRatio: 2.2);
                    float sample = 0;
                    var all = steps.Select(step => new Candidate(sample += step.Item1, step.Item2, new Vector2(step.Item3, 0))).ToArray();
                    var candidates = Array.FindAll(all, one => one.Sample < 150);
                    var runs = Enumerable
                        .Range(0, 1 << candidates.Length)
                        .Select(bits => candidates.Where((_, index) => ((bits >> index) & 1) == 1).ToArray())
                        .Select(beats => (Beats: beats, Likelihood: LikelihoodOf(beats, rhythm)))
                        .ToList();
                    double total = 1 + runs.Sum(run => run.Likelihood);
                    var lattice = new BeatLattice(0.25013, 3);
                    lattice.Solve(candidates, rhythm);
                    double Share(Candidate beat) => runs.Where(run => run.Beats.Contains(beat)).Sum(run => run.Likelihood) / total;
                    return Math.Abs(lattice.Evidence - Math.Log(total)) < 0.02
                        && candidates.Index().All(one => Math.Abs(lattice.Probability(one.Index) - Share(one.Item)) < 0.005);
                },
                200
            );

    // From beats as faint as the noise to ones too likely for a double, at slow and fast rates.
    [Test]
    public void TheSieve_KeepsEveryBeatThatTheLatticeFinds([Values(0.42, 0.9, 1.9)] double periodS, [Values(0, 3, 55)] double beatLogWeight)
    {
        var random = new RandomStream(1, "candidates");
        List<Candidate> all = [];
        for (double sample = 50; sample < 4040; sample += 100 * periodS * random.LogNormal(1, 0.03))
        {
            all.Add(new Candidate((float)sample, (float)Math.Exp(beatLogWeight + random.Gaussian())));
        }

        all.AddRange(Enumerable.Range(3, 220).Select(i => new Candidate(18 * i, (float)random.LogNormal(0.005, 1.5))));
        Candidate[] candidates = [.. all.OrderBy(one => one.Sample)];
        var (lattice, sieve, rough) = (new BeatLattice(0.35, 2.5), new BeatSieve(0.35, 2.5), new float[candidates.Length]);
        var (samples, weights) = (Array.ConvertAll(candidates, one => one.Sample), Array.ConvertAll(candidates, one => one.Weight));
        lattice.Solve(candidates, new Rhythm(periodS));
        sieve.Solve(samples, weights, new Rhythm(periodS), rough);
        var found = Enumerable.Range(0, rough.Length).Where(index => lattice.Probability(index) > 0.5).ToList();
        Assert.That(found, Has.Count.GreaterThan(0.7 * 40 / periodS));
        Assert.That(found.Select(index => rough[index]), Has.All.InRange(0.02, 1.001));
        Assert.That(rough.Count(probability => probability < 0.01), Is.GreaterThan(rough.Length / 3));
    }

    private static double LikelihoodOf(Candidate[] beats, Rhythm rhythm)
    {
        static double Student(double error, double scatter) =>
            0.3676 / scatter / Math.Pow(1 + (error * error / (3 * scatter * scatter)), 2);
        double likelihood = beats.Length < 2 ? 0 : 3e-4 * beats[0].Weight;
        double before = 0;
        for (int i = 1; i < beats.Length; i++)
        {
            double lengthS = (beats[i].Sample - beats[i - 1].Sample) / 100;
            double deviation = Math.Log(lengthS / rhythm.PeriodS);
            double expected = (rhythm.Memory * before) + (rhythm.Coupling.X * beats[i - 1].Breath.X);
            double density = i == 1 ? Student(deviation, 0.15) : Student(deviation - expected, rhythm.Scatter);
            likelihood *= lengthS >= 0.25013 && lengthS <= rhythm.LongestS ? beats[i].Weight * density / lengthS : 0;
            before = deviation;
        }

        return likelihood;
    }
}
