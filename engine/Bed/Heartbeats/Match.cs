namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>A probable beat in a window.</summary>
/// <param name="Sample">Where the template's middle lies.</param>
/// <param name="Probability">That it is a beat.</param>
internal readonly record struct ProbableBeat(float Sample, float Probability);

/// <summary>A probable interval, which ends at <paramref name="Sample"/>.</summary>
internal readonly record struct ProbableInterval(float Sample, float Probability, float IntervalS);

/// <summary>What one template and rhythm make of a window.</summary>
internal sealed record Match(float[] Shape, Rhythm Rhythm, double Evidence, ProbableBeat[] Beats, ProbableInterval[] Intervals)
{
    /// <inheritdoc cref="CandidateFinder.TimingSdS"/>
    public double TimingSdS { get; init; }

    /// <summary>The log-likelihood of its rhythm against the same shape coming at random, as knocks and clicks do.</summary>
    public double Regularity { get; init; }

    /// <summary>Whether its beats show more strongly across the bed, and so are the other sleeper's.</summary>
    public bool IsCrossTalk { get; init; }

    /// <summary>Whether most of the fit was to rumble.</summary>
    public bool IsDisturbed { get; init; }

    /// <summary>How many beats it is expected to hold.</summary>
    public double ExpectedBeats
    {
        get
        {
            double sum = 0;
            foreach (var beat in Beats)
            {
                sum += beat.Probability;
            }

            return sum;
        }
    }
}
