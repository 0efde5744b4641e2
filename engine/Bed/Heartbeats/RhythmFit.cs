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
internal struct RhythmFit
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
    private Floats pairCount;
    private Floats errorSizes;
    private Floats products;
    private Floats squares;
    private (Floats Value, Floats Slope) breathByBefore;
    private (Floats Value, Floats Slope) breathByDeviation;
    private (Floats Value, Floats Slope, Floats Cross) breathSquares;

    /// <summary>Adds intervals, with the breath as each began.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Floats probabilities, Floats deviation, Floats breathValue, Floats breathSlope, Pairs pairs)
    {
        intervals += probabilities;
        deviations += probabilities * deviation;
        pairCount += pairs.Count;
        errorSizes += pairs.ErrorSizes;
        products += pairs.Befores * deviation;
        squares += pairs.Squares;
        breathByBefore.Value += pairs.Befores * breathValue;
        breathByBefore.Slope += pairs.Befores * breathSlope;
        breathByDeviation.Value += pairs.Weights * deviation * breathValue;
        breathByDeviation.Slope += pairs.Weights * deviation * breathSlope;
        breathSquares.Value += pairs.Weights * breathValue * breathValue;
        breathSquares.Slope += pairs.Weights * breathSlope * breathSlope;
        breathSquares.Cross += pairs.Weights * breathValue * breathSlope;
    }

    /// <summary>The rhythm, given the period that the deviations were from; null if there were too few intervals.</summary>
    public readonly Rhythm? From(double periodS)
    {
        double xx = Vectors.Sum(breathSquares.Value) + Ridge;
        double yy = Vectors.Sum(breathSquares.Slope) + Ridge;
        double xy = Vectors.Sum(breathSquares.Cross);
        Vector2 OnBreath(Vector2 sums) =>
            new Vector2((float)((yy * sums.X) - (xy * sums.Y)), (float)((xx * sums.Y) - (xy * sums.X))) / (float)((xx * yy) - (xy * xy));
        var byBefore = new Vector2(Vectors.Sum(breathByBefore.Value), Vectors.Sum(breathByBefore.Slope));
        var byDeviation = new Vector2(Vectors.Sum(breathByDeviation.Value), Vectors.Sum(breathByDeviation.Slope));
        var explained = OnBreath(byBefore);
        double memory = Math.Clamp(
            (Vectors.Sum(products) - (explained.X * byDeviation.X) - (explained.Y * byDeviation.Y))
                / Math.Max(1e-9, Vectors.Sum(squares) - (explained.X * byBefore.X) - (explained.Y * byBefore.Y)),
            MinMemory,
            MaxMemory
        );
        return Vectors.Sum(pairCount) < MinPairs
            ? null
            : new Rhythm(
                periodS * Math.Exp(Vectors.Sum(deviations) / Vectors.Sum(intervals)),
                Math.Clamp(ScatterPerMeanError * Vectors.Sum(errorSizes) / Vectors.Sum(pairCount), MinScatter, MaxScatter),
                memory,
                OnBreath(byDeviation - ((float)memory * byBefore))
            );
    }

    /// <summary>For each of eight intervals, sums over those that may have come before it.</summary>
    internal struct Pairs
    {
        public Floats Count;
        public Floats ErrorSizes;
        public Floats Weights;
        public Floats Befores;
        public Floats Squares;

        /// <param name="before">The deviations of the earlier intervals.</param>
        /// <param name="errors">What the present rhythm leaves of each pair.</param>
        /// <param name="probabilities">Of each pair.</param>
        /// <param name="robust">Student's weights, which keep a premature beat from deciding the regression.</param>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Floats before, Floats errors, Floats probabilities, Floats robust)
        {
            var weights = probabilities * robust;
            Count += probabilities;
            ErrorSizes += probabilities * Vector256.MinNative(Vector256.Abs(errors), Vector256.Create(LargestError));
            Weights += weights;
            Befores += weights * before;
            Squares += weights * before * before;
        }
    }
}
