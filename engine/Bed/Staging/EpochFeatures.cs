using SleepBench.Engine.Bed.Heartbeats;
using SleepBench.Engine.Bed.Vitals;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Staging;

/// <summary>The features of each epoch, unscaled. NaN is unknown.</summary>
internal sealed class EpochFeatures
{
    // Radii in epochs, which give windows of about these lengths.
    private const int FiveMinutes = 5;
    private const int TwentyMinutes = 20;
    private const int MinBreathCycles = 20;

    // One interval follows another if it starts this near to its end.
    private const double AdjacentS = 0.05;

    // The bands and the step of pNN50, as the Task Force of 1996 defined them.
    private const double LowBandFromHz = 0.04;
    private const double HighBandFromHz = 0.15;
    private const double HighBandToHz = 0.4;
    private const double LargeStepMs = 50;

    private readonly OrderedDictionary<string, double[]> columns = [];
    private readonly NightAnalysis night;

    public EpochFeatures(NightAnalysis night)
    {
        this.night = night;
        AddMovement();
        AddHeart();
        AddBreathing();
        Add("previous_heart_rate_bpm", epoch => At("heart_rate_bpm", epoch - 1));
        Add("next_heart_rate_bpm", epoch => At("heart_rate_bpm", epoch + 1));
        Add("previous_movement_count", epoch => At("movement_count", epoch - 1));
        Add("next_movement_count", epoch => At("movement_count", epoch + 1));
        var stays = night.Presence.Stays;
        Add("in_bed_h", epoch =>
            stays
                .Overlapping(Time(epoch), stay => stay)
                .Select(stay => Math.Max(0, Time(epoch).StartS - stay.StartS) / 3600)
                .FirstOrDefault(double.NaN)
        );
    }

    public double At(string name, int epoch) => epoch >= 0 && epoch < night.Observed.Epochs ? columns[name][epoch] : double.NaN;

    public IEnumerable<KeyValuePair<string, double[]>> Columns => columns;

    /// <param name="around">A feature's values within a radius of an epoch.</param>
    /// <param name="epoch">The epoch.</param>
    public static double MovingShareOf20Minutes(Func<string, int, int, double[]> around, int epoch) =>
        around("moving_s", epoch, TwentyMinutes).Mean() / EpochAnalysis.EpochS;

    /// <inheritdoc cref="MovingShareOf20Minutes"/>
    public static double HeartRateOverUsualBpm(Func<string, int, int, double[]> around, int epoch) =>
        around("heart_rate_bpm", epoch, 1).Mean() - around("heart_rate_bpm", epoch, 3 * TwentyMinutes).Median();

    /// <summary>The features with the person's stored scales, or else with those of this recording's time in bed.</summary>
    public List<Feature> Scaled(PersonFile? person) =>
        [
            .. columns.Select(column =>
            {
                double[] inBed = [.. column.Value.Where((_, epoch) => night.Presence.IsPresent(Time(epoch)))];
                var own = new FeatureScale(double.IsNaN(inBed.Mean()) ? 0 : inBed.Mean(), inBed.Sd() > 1e-9 ? inBed.Sd() : 1);
                return new Feature(column.Key, column.Value, person?.Normalisation.GetValueOrDefault(column.Key) ?? own);
            }),
        ];

    private static double[]? Variability(List<BeatInterval> normal, IntervalSpectrum spectrum, Interval window)
    {
        var near = normal.Slice(window, one => one.TimeS);
        var (lengthsMs, ratesBpm) = (default(Spread), default(Spread));
        var (steps, squaresMs2, largeSteps) = (0, 0.0, 0.0);
        for (int i = 0; i < near.Length; i++)
        {
            lengthsMs.Add(1000.0 * near[i].LengthS);
            ratesBpm.Add(60.0 / near[i].LengthS);
            if (i > 0 && Math.Abs(near[i].TimeS - near[i].LengthS - near[i - 1].TimeS) < AdjacentS)
            {
                double stepMs = 1000.0 * Math.Abs(near[i].LengthS - near[i - 1].LengthS);
                (steps, squaresMs2, largeSteps) = (steps + 1, squaresMs2 + (stepMs * stepMs), largeSteps + (stepMs > LargeStepMs ? 1 : 0));
            }
        }

        if (lengthsMs.Total < 1000 * HeartSeries.HrvWindowS / 3)
        {
            return null;
        }

        double[]? density = spectrum.Density(window);
        double low = spectrum.PowerMs2(density, LowBandFromHz, HighBandFromHz);
        double high = spectrum.PowerMs2(density, HighBandFromHz, HighBandToHz);
        return
        [
            ratesBpm.Mean,
            ratesBpm.Sd,
            lengthsMs.Sd,
            Math.Sqrt(squaresMs2 / steps),
            largeSteps / steps,
            low,
            high,
            high > 0 ? low / high : double.NaN,
        ];
    }

    private Interval Time(int epoch) => night.Observed.EpochTime(epoch);

    private Interval Centred(int epoch) => Time(epoch).Widen((HeartSeries.HrvWindowS - EpochAnalysis.EpochS) / 2);

    private void Add(string name, Func<int, double> value) => columns[name] = [.. Enumerable.Range(0, night.Observed.Epochs).Select(value)];

    private double[] Around(string name, int epoch, int radius) =>
        columns[name][Math.Max(0, epoch - radius)..Math.Min(night.Observed.Epochs, epoch + radius + 1)];

    private void AddMovement()
    {
        var (events, levels) = (night.Movements, night.EpochMovement);
        void AddFelt(string name, Func<int, double> value) =>
            Add(name, epoch => 2 * levels[epoch].KnownS >= Time(epoch).DurationS ? value(epoch) : double.NaN);
        int Count(int epoch, BodyEventType type) => events.Within(Time(epoch), one => one.Time.StartS).Count(one => one.Type == type);
        AddFelt("movement_count", epoch => Count(epoch, BodyEventType.MicroMovement));
        AddFelt("movement_peak", epoch => levels[epoch].Peak);
        AddFelt("moving_s", epoch => night.Moving.CoveredS(Time(epoch)));
        AddFelt("shift", epoch => Math.Min(1, Count(epoch, BodyEventType.PosturalShift)));
        Add("exit", epoch => night.Presence.Absent.CoveredS(Time(epoch)) > 0 ? 1 : 0);
        Add("posture", epoch => (double?)night.Postures.At(Time(epoch).MiddleS) ?? double.NaN);
        Add("movements_per_min", epoch => 2 * Around("movement_count", epoch, FiveMinutes).Mean());
        Add("moving_share_5min", epoch => Around("moving_s", epoch, FiveMinutes).Mean() / EpochAnalysis.EpochS);
        Add("moving_share_20min", epoch => MovingShareOf20Minutes(Around, epoch));
        AddFelt("since_movement_min", epoch =>
            Math.Max(
                0,
                Time(epoch).MiddleS
                    - (
                        Sorted.CountLeading(night.Moving, time => time.StartS < Time(epoch).MiddleS) is var count and > 0
                            ? night.Moving[count - 1].EndS
                            : 0
                    )
            ) / 60
        );
    }

    private void AddHeart()
    {
        var normal = night.Heart.Normal;
        var spectrum = new IntervalSpectrum(normal);
        string[] names = ["heart_rate_mean_bpm", "heart_rate_sd_bpm", "sdnn_ms", "rmssd_ms", "pnn50", "lf_ms2", "hf_ms2", "lf_hf"];
        double[][] rows =
        [
            .. Enumerable
                .Range(0, night.Observed.Epochs)
                .Select(epoch => Variability(normal, spectrum, Centred(epoch)) ?? Array.ConvertAll(names, _ => double.NaN)),
        ];
        Add("cardiac_sqi", epoch => night.Heart.Sqi[epoch]);
        Add("heart_rate_bpm", epoch => night.Vitals[epoch].HeartRateBpm);
        foreach (var (index, name) in names.Index())
        {
            Add(name, epoch => rows[epoch][index]);
        }

        Add("heart_rate_over_usual_bpm", epoch => HeartRateOverUsualBpm(Around, epoch));
    }

    private void AddBreathing()
    {
        var spreads = Enumerable.Range(0, night.Observed.Epochs).Select(Spreads).ToArray();
        (double RateSd, double LengthCv, double DepthCv) Spreads(int epoch)
        {
            var (ratesBpm, lengthsS, depths) = (default(Spread), default(Spread), default(Spread));
            foreach (var cycle in night.Breathing.Breaths.Slice(Centred(epoch), cycle => cycle.Time.StartS))
            {
                ratesBpm.Add(60 / cycle.Time.DurationS);
                lengthsS.Add(cycle.Time.DurationS);
                depths.Add(cycle.Depth);
            }

            return depths.Count >= MinBreathCycles
                ? (ratesBpm.Sd, lengthsS.Sd / lengthsS.Mean, depths.Sd / depths.Mean)
                : (double.NaN, double.NaN, double.NaN);
        }

        Add("respiratory_sqi", epoch => night.Breathing.Sqi[epoch]);
        Add("breathing_rate_bpm", epoch => night.Vitals[epoch].BreathingRateBpm);
        Add("breathing_rate_mean_bpm", epoch => Around("breathing_rate_bpm", epoch, FiveMinutes).Mean());
        Add("breathing_rate_sd_bpm", epoch => spreads[epoch].RateSd);
        Add("breathing_cv", epoch => spreads[epoch].LengthCv);
        Add("breath_depth_cv", epoch => spreads[epoch].DepthCv);
        Add("snore_count", epoch => night.HearsSnores ? night.Snores.Within(Time(epoch), one => one.Time.StartS).Count() : double.NaN);
        Add("pauses_5min", epoch => night.ScreensApnea ? night.Pauses.Within(Centred(epoch), one => one.Time.StartS).Count() : double.NaN);
    }
}
