using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Cardiac;

/// <summary>How a heart keeps time.</summary>
/// <param name="PeriodS">The usual interval.</param>
/// <param name="Scatter">How far the logarithm of an interval strays from what the one before and the breath predict.</param>
/// <param name="Memory">The share of one interval's departure from the usual that the next one keeps.</param>
/// <param name="Coupling">Sinus arrhythmia: what the breath's value and slope at a beat add to the logarithm of the next interval.</param>
internal readonly record struct Rhythm(double PeriodS, double Scatter = 0.06, double Memory = 0.7, Vector2 Coupling = default)
{
    public Rhythm Toward(Rhythm other, double share) =>
        new(
            Linear.Between(PeriodS, other.PeriodS, share),
            Linear.Between(Scatter, other.Scatter, share),
            Linear.Between(Memory, other.Memory, share),
            Coupling + ((float)share * (other.Coupling - Coupling))
        );

    public float Push(Vector2 breath) => (Coupling.X * breath.X) + (Coupling.Y * breath.Y);
}

/// <summary>Weighted least squares of each log interval on the one before and on the breath, eight pairs of intervals at a time.</summary>
internal struct RhythmFit
{
    // Worth this many intervals that show no coupling.
    private const double Ridge = 2;
    private const float LargestError = 0.2f;

    private Vector256<float> pairs;
    private Vector256<float> errorSizes;
    private Vector256<float> products;
    private Vector256<float> squares;
    private Vector2 breathByBefore;
    private Vector2 breathByDeviation;
    private Vector3 breathSquares;

    /// <param name="deviation">The logarithm of an interval over the usual one.</param>
    /// <param name="breath">The breath as it began.</param>
    /// <param name="before">The same logarithm for intervals that may have come before it.</param>
    /// <param name="errors">What the present rhythm leaves of each pair.</param>
    /// <param name="probabilities">Of each pair.</param>
    /// <param name="robust">Student's weights, which keep a premature beat from deciding the regression.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(
        float deviation,
        Vector2 breath,
        Vector256<float> before,
        Vector256<float> errors,
        Vector256<float> probabilities,
        Vector256<float> robust
    )
    {
        var weights = probabilities * robust;
        float weight = Vectors.Sum(weights);
        pairs += probabilities;
        errorSizes += probabilities * Vector256.MinNative(Vector256.Abs(errors), Vector256.Create(LargestError));
        products += weights * before * deviation;
        squares += weights * before * before;
        breathByBefore += Vectors.Sum(weights * before) * breath;
        breathByDeviation += weight * deviation * breath;
        breathSquares += weight * new Vector3(breath * breath, breath.X * breath.Y);
    }

    /// <summary>The rhythm at a period; null if there were too few intervals.</summary>
    public readonly Rhythm? At(double periodS)
    {
        var (xx, yy, xy) = (breathSquares.X + Ridge, breathSquares.Y + Ridge, breathSquares.Z);
        Vector2 OnBreath(Vector2 sums) =>
            new Vector2((float)((yy * sums.X) - (xy * sums.Y)), (float)((xx * sums.Y) - (xy * sums.X))) / (float)((xx * yy) - (xy * xy));
        var explained = OnBreath(breathByBefore);
        double memory = Math.Clamp(
            (Vectors.Sum(products) - (explained.X * breathByDeviation.X) - (explained.Y * breathByDeviation.Y))
                / Math.Max(1e-9, Vectors.Sum(squares) - (explained.X * breathByBefore.X) - (explained.Y * breathByBefore.Y)),
            0.3,
            0.9
        );
        return Vectors.Sum(pairs) < 3
            ? null
            : new Rhythm(
                periodS,
                Math.Clamp(0.9 * Vectors.Sum(errorSizes) / Vectors.Sum(pairs), 0.015, 0.1),
                memory,
                OnBreath(breathByDeviation - ((float)memory * breathByBefore))
            );
    }
}
