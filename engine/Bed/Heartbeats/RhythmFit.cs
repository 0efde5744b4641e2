using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;
using Floats = System.Runtime.Intrinsics.Vector256<float>;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>
/// Weighted least squares of each log interval on the one before and on the breath, eight intervals at a time. A deviation is the
/// logarithm of an interval over the usual one.
/// </summary>
/// <param name="pairs">The sums over all pairs of intervals.</param>
internal struct RhythmFit(RhythmFit.Pairs pairs)
{
    // Worth this many intervals that show no coupling.
    private const double Ridge = 2;
    private const float LargestError = 0.2f;
    private const int MinPairs = 3;
    private const double MinMemory = 0.3;
    private const double MaxMemory = 0.9;
    private const double MinScatter = 0.015;
    private const double MaxScatter = 0.1;

    // The scale of Student's t with three degrees of freedom, as a share of its mean size.
    private const double ScatterPerMeanError = 0.9;

    private Floats intervals;
    private Floats deviations;
    private Floats products;
    private (Floats Value, Floats Slope) breathByBefore;
    private (Floats Value, Floats Slope) breathByDeviation;
    private (Floats Value, Floats Slope, Floats Cross) breathSquares;

    /// <param name="probabilities">Of eight intervals.</param>
    /// <param name="deviation">Of each.</param>
    /// <param name="breath">As each began.</param>
    /// <param name="weights">For each, the sum of the weights of its pairs with the intervals that may have come before it.</param>
    /// <param name="befores">The sum of those weights times the deviations of those intervals.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Floats probabilities, Floats deviation, (Floats Value, Floats Slope) breath, Floats weights, Floats befores)
    {
        intervals += probabilities;
        deviations += probabilities * deviation;
        products += befores * deviation;
        breathByBefore.Value += befores * breath.Value;
        breathByBefore.Slope += befores * breath.Slope;
        breathByDeviation.Value += weights * deviation * breath.Value;
        breathByDeviation.Slope += weights * deviation * breath.Slope;
        breathSquares.Value += weights * breath.Value * breath.Value;
        breathSquares.Slope += weights * breath.Slope * breath.Slope;
        breathSquares.Cross += weights * breath.Value * breath.Slope;
    }

    /// <summary>The rhythm, given the period that the deviations were from; null if there were too few intervals.</summary>
    public readonly Rhythm? From(double periodS)
    {
        double xx = Singles.Sum(breathSquares.Value) + Ridge;
        double yy = Singles.Sum(breathSquares.Slope) + Ridge;
        double xy = Singles.Sum(breathSquares.Cross);
        Vector2 OnBreath(Vector2 sums) =>
            new Vector2((float)((yy * sums.X) - (xy * sums.Y)), (float)((xx * sums.Y) - (xy * sums.X))) / (float)((xx * yy) - (xy * xy));
        var byBefore = new Vector2(Singles.Sum(breathByBefore.Value), Singles.Sum(breathByBefore.Slope));
        var byDeviation = new Vector2(Singles.Sum(breathByDeviation.Value), Singles.Sum(breathByDeviation.Slope));
        var explained = OnBreath(byBefore);
        double memory = Math.Clamp(
            (Singles.Sum(products) - (explained.X * byDeviation.X) - (explained.Y * byDeviation.Y))
                / Math.Max(1e-9, Singles.Sum(pairs.Squares) - (explained.X * byBefore.X) - (explained.Y * byBefore.Y)),
            MinMemory,
            MaxMemory
        );
        return Singles.Sum(pairs.Count) < MinPairs
            ? null
            : new Rhythm(
                periodS * Math.Exp(Singles.Sum(deviations) / Singles.Sum(intervals)),
                Math.Clamp(ScatterPerMeanError * Singles.Sum(pairs.ErrorSizes) / Singles.Sum(pairs.Count), MinScatter, MaxScatter),
                memory,
                OnBreath(byDeviation - ((float)memory * byBefore))
            );
    }

    /// <summary>Sums over pairs of intervals, of which one may follow the other.</summary>
    internal struct Pairs
    {
        public Floats Count;
        public Floats ErrorSizes;
        public Floats Squares;

        /// <param name="before">The deviations of the earlier intervals.</param>
        /// <param name="errors">What the present rhythm leaves of each pair.</param>
        /// <param name="probabilities">Of each pair.</param>
        /// <param name="robust">Student's weights, which keep a premature beat from deciding the regression.</param>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Floats before, Floats errors, Floats probabilities, Floats robust)
        {
            Count += probabilities;
            ErrorSizes += probabilities * Vector256.MinNative(Vector256.Abs(errors), Vector256.Create(LargestError));
            Squares += probabilities * robust * before * before;
        }
    }
}
