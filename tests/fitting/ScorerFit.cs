using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using SleepBench.Simulator.Models;

namespace SleepBench.Fitting;

/// <summary>
/// Fits <see cref="ScorerHabits"/> to each Dreem scorer against the consensus of all five. Newton steps for the shared weights alternate
/// with those for each scorer's leaning in each night, whose spread is estimated as in EM.
/// </summary>
internal static class ScorerFit
{
    private const int Steps = 16;
    private const int Classes = 5;
    private const int Weights = Classes * (Classes + PsgScorer.TermCount);

    public static IEnumerable<string> Lines(string data)
    {
        string folder = Path.Combine(data, "hypnograms");
        var nights = ((string[])["healthy", "apnea"]).SelectMany(cohort => RealHypnograms.Dreem(folder, cohort).Part(setAside: false));
        var scorings = nights.SelectMany(ScoringsOf).ToList();
        var weights = Vector<double>.Build.Dense(Weights);
        double[] leaningSd = [.. Enumerable.Repeat(0.5, Classes)];
        for (int step = 0; step < Steps; step++)
        {
            // A unit prior fixes the level, which a softmax leaves free.
            var (curvature, slope) = (Matrix<double>.Build.DenseIdentity(Weights).ToArray(), (-weights).ToArray());
            scorings.ForEach(one => one.AddTo(curvature, slope, weights.AsArray()));
            weights += 0.7 * Matrix<double>.Build.DenseOfArray(curvature).Solve(Vector<double>.Build.Dense(slope));
            var squares = scorings.ConvertAll(one => one.Lean(weights.AsArray(), leaningSd));
            leaningSd = [.. Enumerable.Range(0, Classes).Select(call => Math.Sqrt(squares.Select(own => own[call]).Mean()))];
        }

        static string Row(IEnumerable<double> values) => $"[{string.Join(", ", values.Select(value => Invariant($"{value:0.##}")))}],";
        return
        [
            "Pull:",
            .. weights.Take(Classes * Classes).Chunk(Classes).Select(Row),
            "Terms:",
            .. weights.Skip(Classes * Classes).Chunk(PsgScorer.TermCount).Select(Row),
            "LeaningSd:",
            Row(leaningSd),
        ];
    }

    private static IEnumerable<Scoring> ScoringsOf(ScoredNight night)
    {
        var (truth, stages) = (PsgScorer.EpochsOf(Consensus.Of(night.Scorings)), PsgScorer.Stages);
        return night
            .Scorings.Select(PsgScorer.EpochsOf)
            .Select(scored => new Scoring([
                .. from epoch in Enumerable.Range(0, Math.Min(truth.Count, scored.Count))
                   where stages.Contains(truth[epoch]) && stages.Contains(scored[epoch])
                   let terms = stages.ConvertAll(call => PsgScorer.TermsOf(truth, scored, epoch, call))
                   select new Epoch(stages.IndexOf(truth[epoch]), stages.IndexOf(scored[epoch]), terms),
            ]));
    }

    private sealed record Epoch(int Truth, int Call, List<double[]> Terms)
    {
        /// <summary>The weights that bear on a call, each with its term.</summary>
        public (int At, double Term)[][] Inputs { get; } =
        [
            .. Terms.Select(
                (own, call) =>
                    own.Select((term, at) => ((Classes * Classes) + (call * own.Length) + at, term))
                        .Where(input => input.term != 0)
                        .Append(((Truth * Classes) + call, 1))
                        .ToArray()
            ),
        ];

        public double[] Chances(double[] weights, double[] leaning)
        {
            double[] odds = [.. Inputs.Select((own, call) => Math.Exp(leaning[call] + own.Sum(input => weights[input.At] * input.Term)))];
            double sum = odds.Sum();
            return Array.ConvertAll(odds, one => one / sum);
        }
    }

    private sealed record Scoring(List<Epoch> Epochs)
    {
        private readonly double[] leaning = new double[Classes];

        public void AddTo(double[,] curvature, double[] slope, double[] weights)
        {
            foreach (var epoch in Epochs)
            {
                double[] chances = epoch.Chances(weights, leaning);
                for (int call = 0; call < Classes; call++)
                {
                    foreach (var (at, term) in epoch.Inputs[call])
                    {
                        slope[at] += term * ((call == epoch.Call ? 1 : 0) - chances[call]);
                        for (int other = 0; other < Classes; other++)
                        {
                            foreach (var input in epoch.Inputs[other])
                            {
                                curvature[at, input.At] += term * input.Term * chances[call] * ((call == other ? 1 : 0) - chances[other]);
                            }
                        }
                    }
                }
            }
        }

        /// <summary>Moves each leaning half a Newton step, and gives its expected square.</summary>
        public double[] Lean(double[] weights, double[] sd)
        {
            var chances = Epochs.ConvertAll(epoch => epoch.Chances(weights, leaning));
            var squares = new double[Classes];
            for (int call = 0; call < Classes; call++)
            {
                double prior = Math.Pow(sd[call], -2);
                double precision = prior + chances.Sum(own => own[call] * (1 - own[call]));
                double excess = Epochs.Count(epoch => epoch.Call == call) - chances.Sum(own => own[call]);
                leaning[call] += 0.5 * (excess - (prior * leaning[call])) / precision;
                squares[call] = (leaning[call] * leaning[call]) + (1 / precision);
            }

            return squares;
        }
    }
}
