namespace SleepBench.Engine.Dsp;

/// <summary>
/// A notch that follows the mains between 47 and 63 Hz. A resonator at the present estimate listens to a reference signal, and four
/// times a second the estimate moves to the frequency that best predicts the resonator's output (Steiglitz-McBride iteration).
/// Mains above half the rate is followed where it folds to.
/// </summary>
internal sealed class TrackingNotch(double rateHz)
{
    private const double LowestHz = 47;
    private const double HighestHz = 63;
    private const double Radius = 0.96;

    private readonly int blockSamples = (int)(rateHz / 4);
    private readonly (double Least, double Most) limits = (
        2 * double.CosPi(Math.Min(1, 2 * HighestHz / rateHz)),
        2 * Math.Max(double.CosPi(2 * LowestHz / rateHz), double.CosPi(2 * HighestHz / rateHz))
    );
    private double twiceCosine = 2 * double.CosPi((LowestHz + HighestHz) / rateHz);
    private (double Last, double Before) heard;
    private (double Last, double Before) ringing;
    private (double Last, double Before) state;
    private double products;
    private double squares;
    private int count;

    public double FrequencyHz => double.AcosPi(twiceCosine / 2) * rateHz / 2;

    /// <summary>
    /// Filters the signal in place. The reference is the same signal before any filter, where the mains is easiest to hear.
    /// </summary>
    public void Process(Span<float> signal, ReadOnlySpan<float> reference)
    {
        while (!signal.IsEmpty)
        {
            int length = Math.Min(signal.Length, blockSamples - count);
            Filter(signal[..length], reference[..length]);
            signal = signal[length..];
            reference = reference[length..];
            if ((count += length) == blockSamples)
            {
                Retune();
            }
        }
    }

    // Working on copies keeps the states in registers.
    private void Filter(Span<float> signal, ReadOnlySpan<float> reference)
    {
        var ((heard1, heard2), (ring1, ring2), (state1, state2)) = (heard, ringing, state);
        var (product, square, zero, pole) = (products, squares, twiceCosine, Radius * twiceCosine);
        for (int i = 0; i < signal.Length; i++)
        {
            // Two differences keep breathing and heartbeats from pulling the estimate down.
            double ring = reference[i] - (2 * heard1) + heard2 - (Radius * Radius * ring2) + (pole * ring1);
            product += ring1 * (ring + ring2);
            square += ring1 * ring1;
            (heard1, heard2, ring1, ring2) = (reference[i], heard1, ring, ring1);

            double inner = signal[i] - (Radius * Radius * state2) + (pole * state1);
            signal[i] = (float)(Radius * (inner - (zero * state1) + state2));
            (state1, state2) = (inner, state1);
        }

        (heard, ringing, state, products, squares) = ((heard1, heard2), (ring1, ring2), (state1, state2), product, square);
    }

    private void Retune()
    {
        if (squares > 1e-100)
        {
            twiceCosine = Math.Clamp(products / squares, limits.Least, limits.Most);
        }
        else
        {
            ringing = default;
        }

        state = Math.Abs(state.Last) < 1e-60 ? default : state;
        products = squares = count = 0;
    }
}
