using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;
using SleepBench.Engine.Learning;

namespace SleepBench.Engine.Hrv;

/// <summary>
/// Features of each 30 s from beat times alone: the rate and its surges, the power of four rhythms, the breathing that shows in the
/// intervals, and the cyclic variation that apneas cause. The choice of them is our own.
/// </summary>
internal sealed class HeartFeatures
{
    private const int Samples = Tachogram.EpochSamples;
    private const double Tiny = 1e-6;

    private readonly FeatureTable table;
    private readonly Tachogram heart;

    private HeartFeatures(FeatureTable table, Tachogram heart) => (this.table, this.heart) = (table, heart);

    private delegate double Summary(ReadOnlySpan<double> window);

    /// <param name="heart">The beats.</param>
    /// <param name="withCycles">False leaves out the costly features that follow apneas.</param>
    public static FeatureTable Of(Tachogram heart, bool withCycles = true)
    {
        var table = new FeatureTable(Tachogram.EpochS, heart.Epochs);
        var features = new HeartFeatures(table, heart);

        // A signal of a long recording takes megabytes, so arrays are used again.
        double[] Signal() => new double[heart.Values.Length];
        double[] spare = Signal();
        double[] swings = heart.Band(0.006, 0.12, withCycles ? Signal() : spare);
        features.AddRate(swings);
        features.AddSlowPowers(spare);
        double[] breathing = heart.Band(0.15, 0.5, withCycles ? Signal() : spare);
        features.AddPowerRatios(breathing);
        features.AddBreathing(breathing);
        if (withCycles)
        {
            features.AddCycles(swings, ToSwell(breathing, spare), spare);
            features.AddSurges(swings);
            features.AddShares(spare);
        }

        return table;
    }

    // In place: how far the depth of the breathing rhythm lies above that of the minute and a half around.
    private static double[] ToSwell(double[] breathing, double[] depth)
    {
        foreach (ref double value in breathing.AsSpan())
        {
            value = Math.Abs(value);
        }

        Vectors.MovingMean(breathing, 8, depth);
        Vectors.MovingMean(depth, 90, breathing);
        for (int i = 0; i < breathing.Length; i++)
        {
            breathing[i] = ((depth[i] + 1e-4) / (breathing[i] + 1e-4)) - 1;
        }

        return breathing;
    }

    private static double[] ToSlopes(double[] signal)
    {
        for (int i = signal.Length - 1; i >= 0; i--)
        {
            signal[i] -= signal[Math.Max(0, i - 1)];
        }

        return signal;
    }

    private static double LogPower(ReadOnlySpan<double> window) => Math.Log(Tiny + (Vectors.Energy(window) / window.Length));

    private static double Mean(ReadOnlySpan<double> window) => Vectors.Total(window) / window.Length;

    private static double Largest(ReadOnlySpan<double> window, int lag, int sign)
    {
        double largest = 0;
        for (int i = lag; i < window.Length; i++)
        {
            largest = double.MaxNative(largest, sign * (window[i] - window[i - lag]));
        }

        return Math.Log(0.01 + largest);
    }

    private static double Skew(ReadOnlySpan<double> window, int lag)
    {
        var later = Lanes.Read(window[lag..]);
        var earlier = Lanes.Read(window)[..later.Length];
        var (squareLanes, cubeLanes) = (Vector256<double>.Zero, Vector256<double>.Zero);
        for (int i = 0; i < later.Length; i++)
        {
            var values = lag > 0 ? later[i] - earlier[i] : later[i];
            (squareLanes, cubeLanes) = (squareLanes + (values * values), cubeLanes + (values * values * values));
        }

        var (squares, cubes) = (Tiny + Vectors.Sum(squareLanes), Vectors.Sum(cubeLanes));
        for (int i = lag + (Lanes.Count * later.Length); i < window.Length; i++)
        {
            double value = window[i] - (lag > 0 ? window[i - lag] : 0);
            (squares, cubes) = (squares + (value * value), cubes + (value * value * value));
        }

        return cubes * Math.Sqrt(window.Length) / Math.Pow(squares, 1.5);
    }

    // Worked out at once, so that the signals behind it can be written over.
    private float[] AddBare(string name, Func<int, double> value)
    {
        float[] values = Rolling.Each(heart.Epochs, epoch => heart.Known[epoch] >= 0.4 ? value(epoch) : double.NaN);
        table.Add(name, values);
        return values;
    }

    private void Add(string name, Func<int, double> value)
    {
        float[] values = AddBare(name, value);
        table.AddContext(name);
        table.Add(name + "_mean20", () => Rolling.Mean(values, -20, 20));
    }

    // These rest on minutes of beats already, so two means are context enough.
    private void AddSlow(string name, Func<int, double> value)
    {
        float[] values = AddBare(name, value);
        table.Add(name + "_mean5", () => Rolling.Mean(values, -5, 5));
        table.Add(name + "_mean20", () => Rolling.Mean(values, -20, 20));
    }

    private void Add(string name, double[] signal, int marginS, Summary summary) =>
        Add(name, epoch => summary(Window(signal, epoch, marginS)));

    private float At(string name, int epoch) => table[name][epoch];

    private static ReadOnlySpan<double> Window(double[] signal, int epoch, int marginS) =>
        signal.AsSpan(Math.Max(0, (epoch * Samples) - (2 * marginS))..Math.Min(signal.Length, ((epoch + 1) * Samples) + (2 * marginS)));

    private void AddRate(double[] swings)
    {
        Add("log_rate", heart.Values, 0, window => -Mean(window));
        Add("rate_over_local", epoch => Mean(Window(heart.Values, epoch, 300)) + At("log_rate", epoch));
        Add("rate_trend", heart.Values, 60, window => Mean(window[..(window.Length / 2)]) - Mean(window[(window.Length / 2)..]));
        Add("surge", swings, 6, window => Largest(window, 12, -1));
        Add("fall", swings, 6, window => Largest(window, 12, 1));
        Add("beat_step", epoch => Math.Log(0.002 + heart.Steps[epoch]));
        Add("irregular_share", epoch => heart.Irregular[epoch]);
        table.Add("since_surge", () => Rolling.Distance(table["surge_z"], z => z > 1.3, ahead: false, 120));
        table.Add("until_surge", () => Rolling.Distance(table["surge_z"], z => z > 1.3, ahead: true, 120));
    }

    private void AddSlowPowers(double[] spare)
    {
        Add("drift_power", heart.Band(0.002, 0.011, spare), 45, LogPower);
        Add("cycle_power", heart.Band(0.012, 0.045, spare), 15, LogPower);
        Add("lf_power", heart.Band(0.045, 0.15, spare), 10, LogPower);
    }

    private void AddPowerRatios(double[] breathing)
    {
        Add("hf_power", breathing, 10, LogPower);
        Add("lf_over_hf", epoch => At("lf_power", epoch) - At("hf_power", epoch));
        Add("cycle_over_hf", epoch => At("cycle_power", epoch) - At("hf_power", epoch));
        Add("cycle_over_lf", epoch => At("cycle_power", epoch) - At("lf_power", epoch));
        Add("cycle_over_drift", epoch => At("cycle_power", epoch) - At("drift_power", epoch));
    }

    // Steady breathing makes one sharp line in the spectrum. Clipping keeps a single surge from drowning it.
    private void AddBreathing(double[] breathing)
    {
        const int length = 256;
        var spectrum = new Spectrum(length, Tachogram.RateHz);
        double[] taper = Spectrum.Hann(Samples + 120);
        var (low, high) = (spectrum.BinOf(0.14), spectrum.BinOf(0.5));
        var lines = new (double Hz, double Share, double Entropy)[heart.Epochs];
        var powers = new double[high];
        var clipped = new double[taper.Length];
        for (int epoch = 0; epoch < lines.Length; epoch++)
        {
            var window = Window(breathing, epoch, 30);
            double limit = 2 * Math.Sqrt(Vectors.Energy(window) / window.Length);
            for (int i = 0; i < window.Length; i++)
            {
                clipped[i] = double.ClampNative(window[i], -limit, limit);
            }

            spectrum.Of(clipped.AsSpan(0, window.Length), taper.AsSpan(0, window.Length));
            var (total, weighted, peak) = (Tiny * Tiny, 0.0, low);
            for (int bin = low; bin < high; bin++)
            {
                double power = powers[bin] = spectrum.Power(bin) + (Tiny * Tiny);
                (total, weighted, peak) = (total + power, weighted + (power * Math.Log(power)), power > powers[peak] ? bin : peak);
            }

            lines[epoch] = (
                peak * spectrum.BinHz,
                powers[(peak - 2)..Math.Min(high, peak + 3)].Sum() / total,
                Math.Log(total) - (weighted / total)
            );
        }

        Add("breath_hz", epoch => lines[epoch].Hz);
        Add("breath_share", epoch => lines[epoch].Share);
        Add("breath_entropy", epoch => lines[epoch].Entropy);
        Add("breath_hz_step", epoch =>
            Math.Log(0.01 + Math.Abs(lines[Math.Min(epoch + 1, lines.Length - 1)].Hz - lines[Math.Max(0, epoch - 1)].Hz))
        );
    }

    private void AddSurges(double[] swings)
    {
        var surges = new Surges(swings);
        var around = Enumerable.Range(0, heart.Epochs).Select(surges.Around).ToList();
        AddSlow("surge_count", epoch => around[epoch].Count);
        AddSlow("surge_depth", epoch => around[epoch].Depth);
        AddSlow("surge_likeness", epoch => around[epoch].Likeness);
        AddSlow("surge_unevenness", epoch => around[epoch].Unevenness);
        AddSlow("surge_steepness", epoch => around[epoch].Steepness);
    }

    // The shape of the spectrum differs less between people than its height.
    private void AddShares(double[] spare)
    {
        double[] edgesHz = [0.004, 0.01, 0.016, 0.025, 0.04, 0.07, 0.12, 0.2, 0.3, 0.5];
        double[] LogPowers(double lowHz, double highHz)
        {
            double[] band = heart.Band(lowHz, highHz, spare);
            return [.. Enumerable.Range(0, heart.Epochs).Select(epoch => LogPower(Window(band, epoch, 45)))];
        }

        double[] all = LogPowers(edgesHz[0], edgesHz[^1]);
        foreach (var (lowHz, highHz) in edgesHz.Zip(edgesHz.Skip(1)))
        {
            double[] own = LogPowers(lowHz, highHz);
            AddSlow(Invariant($"share_from_{1000 * lowHz:0}mhz"), epoch => own[epoch] - all[epoch]);
        }
    }

    // Apneas come every 20 to 100 s. The heart slows gently and speeds up abruptly, and its breathing rhythm swells as it does.
    private void AddCycles(double[] swings, double[] swell, double[] spare)
    {
        var repeats = new (double Fit, double PeriodS, double Trough)[heart.Epochs];
        for (int epoch = 0; epoch < repeats.Length; epoch++)
        {
            var window = Window(swings, epoch, 135);
            double energy = Vectors.Energy(window) + Tiny;
            repeats[epoch] = (-1, 0, 1);
            for (int lag = 16; lag < Math.Min(200, window.Length / 2); lag += 4)
            {
                double fit = Vectors.LongDot(window[lag..], window) / energy;
                repeats[epoch] =
                    lag >= 40 && repeats[epoch].Trough < 0 && fit > repeats[epoch].Fit
                        ? (fit, lag / Tachogram.RateHz, repeats[epoch].Trough)
                        : repeats[epoch] with
                        {
                            Trough = Math.Min(fit, repeats[epoch].Trough),
                        };
            }
        }

        Add("repeat_fit", epoch => Math.Max(0, repeats[epoch].Fit));
        Add("repeat_s", epoch => repeats[epoch].PeriodS);
        Add("repeat_trough", epoch => repeats[epoch].Trough);
        Add("swing_skew", swings, 75, window => Skew(window, 0));
        Add("swing_asymmetry", swings, 75, window => Skew(window, 10));
        Add("breath_swell", swell, 30, LogPower);
        Add("swell_with_rate", epoch => Vectors.Correlation(Window(swell, epoch, 75), Window(swings, epoch, 75)));

        // Breathing that stops and starts swells at the pace of the apneas, at a fixed phase to the rate.
        double[] paced = Tachogram.Band(swell, 0.012, 0.045, spare);
        AddSlow("swell_cycle_power", epoch => LogPower(Window(paced, epoch, 45)));
        AddSlow("swell_cycle_share", epoch => LogPower(Window(paced, epoch, 45)) - LogPower(Window(swell, epoch, 45)));
        float[] swellSkews = Rolling.Each(heart.Epochs, epoch => Skew(Window(swell, epoch, 75), 0));
        double[] cycles = heart.Band(0.012, 0.045, swell);
        AddSlow("swell_in_phase", epoch => Vectors.Correlation(Window(paced, epoch, 75), Window(cycles, epoch, 75)));
        double[] slopes = ToSlopes(cycles);
        AddSlow("swell_in_quadrature", epoch => Vectors.Correlation(Window(paced, epoch, 75), Window(slopes, epoch, 75)));
        AddSlow("swell_coherence", epoch => double.Hypot(At("swell_in_phase", epoch), At("swell_in_quadrature", epoch)));
        AddSlow("swell_skew", epoch => swellSkews[epoch]);
        AddSlow("swing_asymmetry_2s", epoch => Skew(Window(swings, epoch, 75), 4));
        AddSlow("swing_asymmetry_12s", epoch => Skew(Window(swings, epoch, 75), 24));
    }
}
