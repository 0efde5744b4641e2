using SleepBench.Engine.Learning;
using SleepBench.Recordings;

namespace SleepBench.Engine.Forecasting;

/// <summary>Ways to forecast sleep. Each takes the last values (1 asleep, 0 awake, NaN unscored), the very last of them known.</summary>
internal static class Forecasters
{
    public const int Context = 120;
    public const int Horizon = 60;
    private const int ChronosQuantiles = 9;
    private const int ChronosSteps = 64;

    /// <summary>Whether the last of these values is known, and half of them all.</summary>
    public static bool CanStartFrom(float[] context) => !float.IsNaN(context[^1]) && context.Count(float.IsNaN) * 2 <= context.Length;

    public static Quantile[] Persistence(float[] context) =>
        [.. Enumerable.Repeat(new Quantile(context[^1], context[^1], context[^1]), Horizon)];

    /// <summary>A two-state chain fitted to the context, with half a change added to each state so that none is a trap.</summary>
    public static Quantile[] Markov(float[] context)
    {
        double Leaving(float state)
        {
            var steps = context.Zip(context.Skip(1)).Where(pair => pair.First == state && !float.IsNaN(pair.Second)).ToList();
            return (steps.Count(pair => pair.Second != state) + 0.5) / (steps.Count + 1);
        }

        var (waking, dozing, asleep) = (Leaving(1), Leaving(0), (double)context[^1]);
        var forecast = new Quantile[Horizon];
        for (int step = 0; step < Horizon; step++)
        {
            asleep = (asleep * (1 - waking)) + ((1 - asleep) * dozing);
            forecast[step] = new Quantile(asleep > 0.9 ? 1 : 0, asleep > 0.5 ? 1 : 0, asleep > 0.1 ? 1 : 0);
        }

        return forecast;
    }

    /// <summary>
    /// A model with Chronos-Bolt's signature (Ansari et al. 2024). Its quantiles are held within 0 to 1 and put in order.
    /// </summary>
    public static Quantile[] Chronos(OnnxGraph graph, string name, float[] context)
    {
        // An export with a fixed length takes NaN for the time before the context.
        int length =
            graph.InputShape is [<= 1, var size] && size <= 100_000
                ? size < 0
                    ? Context
                    : size
                : throw new InputException(name, $"found an input of {string.Join(" by ", graph.InputShape)}, expected batch by time");
        float[] padded = [.. Enumerable.Repeat(float.NaN, Math.Max(0, length - Context)), .. context.TakeLast(length)];
        float[] output = graph.Run(padded, [1, length], [1, ChronosQuantiles, ChronosSteps]);
        return output.All(float.IsFinite)
            ?
            [
                .. Enumerable
                    .Range(0, Horizon)
                    .Select(step =>
                        Enumerable
                            .Range(0, ChronosQuantiles)
                            .Select(level => Math.Clamp(output[(level * ChronosSteps) + step], 0, 1))
                            .Order()
                            .ToArray()
                    )
                    .Select(levels => new Quantile(levels[0], levels[4], levels[8])),
            ]
            : throw new InputException(
                name,
                "found NaN in its forecast, expected numbers even where the context has NaN for unscored epochs"
            );
    }
}
