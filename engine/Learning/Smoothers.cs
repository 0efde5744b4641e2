namespace SleepBench.Engine.Learning;

internal enum Smoother
{
    Hmm,
    Median,
    Off,
}

/// <summary>Both smoothers, over the states wake, light, deep and REM.</summary>
internal static class Smoothers
{
    public const int Wake = 0;
    public const int Light = 1;
    public const int Deep = 2;
    public const int Rem = 3;
    public const int States = 4;

    // The weight of what an epoch's neighbours say, beside its own probabilities.
    private const double NeighbourWeight = 0.3;

    // From a row's state to a column's, in 30 s. They are set by hand, not fitted: bouts last minutes, and wake to deep and deep to REM are
    // rare.
    private static readonly double[][] Transitions =
    [
        [0.88, 0.11, 0.0003, 0.0097],
        [0.04, 0.92, 0.025, 0.015],
        [0.015, 0.064, 0.92, 0.001],
        [0.025, 0.024, 0.001, 0.95],
    ];

    // How deep each state is, which gives a median its order.
    private static readonly int[] ByDepth = [Wake, Rem, Light, Deep];

    /// <summary>The likeliest path, by Viterbi's algorithm, given each epoch's likelihood of each state.</summary>
    public static int[] Hmm(IReadOnlyList<double[]> likelihoods)
    {
        var from = new int[likelihoods.Count][];
        double[] best = [1, 1, 1, 1];
        for (int epoch = 0; epoch < from.Length; epoch++)
        {
            double[] before = best;
            double scale = before.Max();
            from[epoch] =
            [
                .. Enumerable
                    .Range(0, States)
                    .Select(to => Enumerable.Range(0, States).MaxBy(state => before[state] * Transitions[state][to])),
            ];
            best = [.. from[epoch].Select((state, to) => before[state] / scale * Transitions[state][to] * likelihoods[epoch][to])];
        }

        var path = new int[from.Length];
        for (int epoch = from.Length - 1, state = Array.IndexOf(best, best.Max()); epoch >= 0; state = from[epoch--][state])
        {
            path[epoch] = state;
        }

        return path;
    }

    /// <summary>
    /// Each epoch's probability of each state, by the forward-backward algorithm. A model's features overlap from epoch to epoch, so
    /// what the neighbours say is partly known already, and counts only in part.
    /// </summary>
    public static List<double[]> Posterior(List<double[]> likelihoods, double weight = 1)
    {
        double neighbours = NeighbourWeight * weight;
        double[][] Pass(bool backward)
        {
            var said = new double[likelihoods.Count][];
            double[] belief = [1, 1, 1, 1];
            for (int step = 0; step < said.Length; step++)
            {
                int epoch = backward ? said.Length - 1 - step : step;
                said[epoch] = belief;
                var next = new double[States];
                for (int cell = 0; cell < States * States; cell++)
                {
                    var (from, to) = Math.DivRem(cell, States);
                    next[to] += belief[from] * likelihoods[epoch][from] * (backward ? Transitions[to][from] : Transitions[from][to]);
                }

                double total = next.Sum();
                belief = Array.ConvertAll(next, value => value / total);
            }

            return said;
        }

        var (before, after) = (Pass(backward: false), Pass(backward: true));
        return
        [
            .. likelihoods.Select(
                (own, epoch) =>
                    own.Select((chance, state) => chance * Math.Pow(before[epoch][state] * after[epoch][state], neighbours)).ToArray()
            ),
        ];
    }

    /// <summary>The median state by depth. The first and last states stand in for those beyond the ends.</summary>
    public static int[] Median(IReadOnlyList<int> states, int width) =>
        [
            .. states.Select(
                (_, epoch) =>
                    ByDepth[
                        Enumerable
                            .Range(epoch - (width / 2), width)
                            .Select(near => Array.IndexOf(ByDepth, states[Math.Clamp(near, 0, states.Count - 1)]))
                            .Order()
                            .ElementAt(width / 2)
                    ]
            ),
        ];
}
