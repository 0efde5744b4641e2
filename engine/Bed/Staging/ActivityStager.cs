using SleepBench.Engine.Dsp;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Staging;

/// <summary>
/// Staging with no model: for the epochs that no rule decides, plain sleep or wake from the movement and vitals around them; then the
/// smoother. A stage of sleep is named only where a rule decided it.
/// </summary>
internal sealed class ActivityStager(BedDetector options, int epochs, Func<string, int, double> at)
{
    private const double MaxConfidence = 0.99;

    // The smoother takes a rule to be wrong this many times less often than its confidence says.
    private const double RuleTrust = 10;

    // The chance of still lying awake after going to bed falls by e this many times an hour.
    private const double SettlingPerH = 4;

    // Like an actigraphy scorer's, the weights fall away from the epoch itself, over two minutes either side.
    private static readonly double[] Weights = [0.15, 0.2, 0.3, 0.5, 1, 0.5, 0.3, 0.2, 0.15];

    private readonly double usualBreathingCv = Enumerable
        .Range(0, epochs)
        .Select(epoch => at("breathing_cv", epoch))
        .Median();

    /// <summary>The names of <see cref="Terms"/>.</summary>
    public static IReadOnlyList<string> TermNames { get; } =
    ["activity", "heart_rate_rise_bpm", "breathing_cv_rise", "snores", "just_in_bed"];

    /// <summary>
    /// What <see cref="BedRegressions.Wake"/> weighs. Each is 0 where it is unknown, and capped so that none can decide alone.
    /// </summary>
    public double[] Terms(int epoch)
    {
        static double Capped(double value, double cap) => double.IsNaN(value) ? 0 : Math.Clamp(value, -cap, cap);
        double activity =
            Weights.Select((weight, index) => weight * Math.Sqrt(at("moving_s", epoch + index - (Weights.Length / 2)))).Mean()
            * Weights.Length;
        return
        [
            Capped(activity, cap: 12),
            Capped(at("heart_rate_over_usual_bpm", epoch), cap: 25),
            Capped(at("breathing_cv", epoch) - usualBreathingCv, cap: 0.2),
            Capped(at("snore_count", epoch), cap: 2),
            Capped(Math.Exp(-SettlingPerH * at("in_bed_h", epoch)), cap: 1),
        ];
    }

    public EpochCall[] Calls(EpochCall?[] rules, bool[] judged)
    {
        var calls = new EpochCall[rules.Length];
        foreach (var run in Runs.Where(calls.Length, epoch => judged[epoch]))
        {
            var own = Enumerable.Range(run.Start, run.Length).Select(epoch => rules[epoch] ?? ByActivity(epoch)).ToList();
            int[] states = options.Smoother switch
            {
                Smoother.Hmm => Smoothers.Hmm(own.ConvertAll(Likelihoods)),
                Smoother.Median => Smoothers.Median(own.ConvertAll(call => StateOf(call.Stage)), options.MedianEpochs),
                _ => [.. own.Select(call => StateOf(call.Stage))],
            };
            foreach (var (index, call) in own.Index())
            {
                bool isWake = states[index] == Smoothers.Wake;
                bool stands =
                    call.Stage == Stage.Sleep
                        ? !isWake
                        : StateOf(call.Stage) == states[index] || at("exit", run.Start + index) > 0;
                calls[run.Start + index] = stands
                    ? call
                    : new EpochCall(isWake ? Stage.Wake : Stage.Sleep, 1 - call.Confidence, StageMethod.Smoother);
            }
        }

        for (int epoch = 0; epoch < calls.Length; epoch++)
        {
            calls[epoch] = calls[epoch].Method is null ? new EpochCall(Stage.Unscored, double.NaN, null) : calls[epoch];
        }

        return calls;
    }

    private static int StateOf(Stage stage) =>
        stage switch
        {
            Stage.Wake => Smoothers.Wake,
            Stage.Deep => Smoothers.Deep,
            Stage.Rem => Smoothers.Rem,
            _ => Smoothers.Light,
        };

    private static double[] Likelihoods(EpochCall call) =>
        [
            .. Enumerable
                .Range(0, Smoothers.States)
                .Select(state =>
                    state == StateOf(call.Stage) || (call.Stage == Stage.Sleep && state != Smoothers.Wake) ? call.Confidence
                    : call.Method == StageMethod.Rule ? (1 - call.Confidence) / RuleTrust
                    : 1 - call.Confidence
                ),
        ];

    private EpochCall ByActivity(int epoch)
    {
        double wake = 1 / (1 + Math.Exp(-BedRegressions.Shipped.Wake.LogOdds(Terms(epoch))));
        return new EpochCall(
            wake > 0.5 ? Stage.Wake : Stage.Sleep,
            Math.Min(MaxConfidence, Math.Max(wake, 1 - wake)),
            StageMethod.Activity
        );
    }
}
