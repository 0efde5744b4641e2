namespace SleepBench.Engine.Bed.Cardiac;

/// <summary>A place where a beat may be.</summary>
/// <param name="Sample">Its position in the window, with a fraction.</param>
/// <param name="Weight">The likelihood of a beat there against none, integrated over the peak in seconds.</param>
internal readonly record struct Candidate(double Sample, double Weight);

/// <summary>How a heart keeps time.</summary>
/// <param name="PeriodS">The usual interval.</param>
/// <param name="Scatter">How far the logarithm of an interval strays from what the one before predicts.</param>
/// <param name="Memory">The share of one interval's departure from the usual that the next one keeps.</param>
internal readonly record struct Rhythm(double PeriodS, double Scatter = 0.06, double Memory = 0.7)
{
    public Rhythm Toward(Rhythm other, double share) =>
        new(
            double.Lerp(PeriodS, other.PeriodS, share),
            double.Lerp(Scatter, other.Scatter, share),
            double.Lerp(Memory, other.Memory, share)
        );
}

/// <summary>
/// Weighs every way of choosing beats among candidates, by the forward-backward algorithm over pairs of them. Log intervals follow
/// a first-order autoregression with Student's t errors, so that premature beats are possible, and a run may stop and start anywhere.
/// </summary>
internal sealed class BeatLattice(double shortestS, double longestS)
{
    /// <summary>A window of clear beats is too likely for a double, so sums are divided by this whenever they pass it.</summary>
    public const double Huge = 1e100;

    private const double RestartsPerS = 3e-4;
    private const double FirstScatter = 0.15;
    private const double Negligible = 1e-4;
    private const int StepsPerSample = 8;

    private static readonly double[] LogSeconds =
    [
        .. Enumerable
            .Range(0, (int)(3 * CardiacWindow.RateHz * StepsPerSample))
            .Select(step => Math.Log((step + 0.5) / (StepsPerSample * CardiacWindow.RateHz))),
    ];

    private Link[] links = new Link[4096];
    private Node[] nodes = new Node[512];
    private int count;

    /// <summary>The log-likelihood of all runs of beats together, against there being none.</summary>
    public double Evidence { get; private set; }

    /// <summary>The rhythm that the result implies.</summary>
    public Rhythm Fitted { get; private set; }

    /// <summary>The probability that a candidate is a beat.</summary>
    public double Probability(int candidate) => nodes[candidate].Probability;

    /// <summary>The intervals that may end at a candidate.</summary>
    public Span<Link> LinksTo(int candidate) => links.AsSpan(nodes[candidate].FirstLink, nodes[candidate].Links);

    public void Solve(ReadOnlySpan<Candidate> candidates, Rhythm rhythm)
    {
        Forward(candidates, rhythm);
        Backward(rhythm);
    }

    // Student's t with three degrees of freedom, as the product of a shape and a height.
    private static double Tail(double error, double spread) => spread * spread / ((spread + (error * error)) * (spread + (error * error)));

    private static double Height(double scatter) => 0.3676 / scatter;

    private static double Spread(double scatter) => 3 * scatter * scatter;

    private static double FirstDensity(double deviation) => Height(FirstScatter) * Tail(deviation, Spread(FirstScatter));

    private void Forward(ReadOnlySpan<Candidate> candidates, Rhythm rhythm)
    {
        count = candidates.Length;
        nodes = nodes.Length > count ? nodes : new Node[2 * count];
        double shortest = Math.Max(shortestS, 0.55 * rhythm.PeriodS) * CardiacWindow.RateHz;
        double longest = Math.Min(longestS, 1.6 * rhythm.PeriodS) * CardiacWindow.RateHz;
        double logPeriod = Math.Log(rhythm.PeriodS);
        double stopped = 1;
        Evidence = 0;
        for (int to = 0, earliest = 0, made = 0; to < count; made += nodes[to++].Links)
        {
            while (candidates[to].Sample - candidates[earliest].Sample > longest)
            {
                earliest++;
            }

            if (made + to - earliest > links.Length)
            {
                Array.Resize(ref links, 2 * (made + to));
            }

            ref var node = ref nodes[to];
            node = new Node
            {
                Earlier = earliest,
                FirstLink = made,
                Start = RestartsPerS * (earliest > 0 ? nodes[earliest - 1].Stopped : Math.Exp(-Evidence)),
            };
            for (int from = earliest; candidates[to].Sample - candidates[from].Sample is var samples && samples >= shortest; from++)
            {
                links[made + node.Links++] = Arrive(
                    from,
                    samples / CardiacWindow.RateHz,
                    LogSeconds[(int)(samples * StepsPerSample)] - logPeriod,
                    rhythm
                );
            }

            node.Likelihood = Normalise(ref node) * candidates[to].Weight;
            double ending = node.Likelihood * (1 - node.Start);
            node.Stopped = stopped += ending;
            node.EndShare = node.Likelihood / stopped;
            node.KeptShare = 1 - (ending / stopped);
            if (stopped > Huge)
            {
                foreach (ref var live in nodes.AsSpan(Math.Max(0, earliest - 1)..(to + 1)))
                {
                    live.Likelihood /= Huge;
                    live.Stopped /= Huge;
                }

                stopped /= Huge;
                Evidence += Math.Log(Huge);
            }
        }

        Evidence += Math.Log(stopped);
    }

    private Link Arrive(int from, double intervalS, double deviation, Rhythm rhythm)
    {
        double spread = Spread(rhythm.Scatter);
        double sum = 0;
        foreach (ref readonly var before in LinksTo(from))
        {
            sum += before.Forward * Tail(deviation - (rhythm.Memory * before.Deviation), spread);
        }

        sum = (sum * Height(rhythm.Scatter)) + (nodes[from].Start * FirstDensity(deviation));
        return new Link
        {
            From = from,
            IntervalS = intervalS,
            Deviation = deviation,
            Density = sum,
            Forward = sum * nodes[from].Likelihood / intervalS,
        };
    }

    // Turns the ways of reaching a node into shares, drops those too small to matter, and gives their total.
    private double Normalise(ref Node node)
    {
        var arriving = links.AsSpan(node.FirstLink, node.Links);
        double total = node.Start + double.Epsilon;
        foreach (ref readonly var link in arriving)
        {
            total += link.Forward;
        }

        node.Links = 0;
        node.Start /= total;
        foreach (ref var link in arriving)
        {
            link.Forward /= total;
            if (link.Forward > Negligible)
            {
                arriving[node.Links++] = link;
            }
        }

        return total;
    }

    // Walks back, sharing each link's probability among the ways of reaching it, and fits the rhythm on the way.
    private void Backward(Rhythm rhythm)
    {
        double spread = Spread(rhythm.Scatter);
        double stopped = 1;
        (double Weight, double Deviations) all = default;
        (double Weight, double Errors, double Products, double Squares) pairs = (0, 0, 0, 1e-9);
        for (int to = count - 1; to >= 0; to--)
        {
            ref var node = ref nodes[to];
            stopped += node.Restarted;
            double endsHere = stopped * node.EndShare;
            stopped *= node.KeptShare;
            if (node.Earlier > 0)
            {
                nodes[node.Earlier - 1].Restarted += node.Probability;
            }

            foreach (ref var link in LinksTo(to))
            {
                node.Probability += link.Probability += endsHere * link.Forward;
                if (link.Probability < Negligible)
                {
                    continue;
                }

                all = (all.Weight + link.Probability, all.Deviations + (link.Probability * link.Deviation));
                nodes[link.From].Probability += link.Probability / link.Density * nodes[link.From].Start * FirstDensity(link.Deviation);
                double share = link.Probability / link.Density * Height(rhythm.Scatter);
                foreach (ref var before in LinksTo(link.From))
                {
                    // Student's weights keep a premature beat from deciding the regression.
                    double error = link.Deviation - (rhythm.Memory * before.Deviation);
                    double robust = spread / (spread + (error * error));
                    double probability = share * before.Forward * robust * robust;
                    before.Probability += probability;
                    pairs.Weight += probability;
                    pairs.Errors += probability * (Math.Abs(error) < 0.2 ? Math.Abs(error) : 0.2);
                    pairs.Products += probability * robust * link.Deviation * before.Deviation;
                    pairs.Squares += probability * robust * before.Deviation * before.Deviation;
                }
            }
        }

        Fitted =
            pairs.Weight < 3
                ? rhythm
                : new Rhythm(
                    rhythm.PeriodS * Math.Exp(all.Deviations / all.Weight),
                    Math.Clamp(0.9 * pairs.Errors / pairs.Weight, 0.015, 0.1),
                    Math.Clamp(pairs.Products / pairs.Squares, 0.3, 0.9)
                );
    }

    /// <summary>An interval between two candidates.</summary>
    internal struct Link
    {
        public int From;
        public double IntervalS;

        /// <summary>That both are beats with none between.</summary>
        public double Probability;

        /// <summary>The logarithm of the interval over the usual one.</summary>
        public double Deviation;

        /// <summary>Its share of the ways of reaching its end.</summary>
        public double Forward;

        /// <summary>How likely its length is, over the ways of reaching its start.</summary>
        public double Density;
    }

    private struct Node
    {
        /// <summary>How many candidates lie too far back to be the beat before, so that a run ending there has stopped.</summary>
        public int Earlier;
        public int FirstLink;
        public int Links;

        /// <summary>Of all ways of having a beat here.</summary>
        public double Likelihood;

        /// <summary>The likelihood that every run so far has ended.</summary>
        public double Stopped;

        /// <summary>The share of the ways of reaching it in which a run starts here.</summary>
        public double Start;
        public double EndShare;
        public double KeptShare;
        public double Restarted;
        public double Probability;
    }
}
