using SleepBench.Engine.Learning;
using SleepBench.Recordings;

namespace SleepBench.Engine.Training;

/// <summary>The truth as a model should give it: a column for each output, from 0 to 1, with NaN where there is no label.</summary>
internal static class Labels
{
    public const double EventSdS = 180;

    public static float[][] Of(Findings reference, IReadOnlyList<string> outputs, double stepS, int rows, double eventSdS = EventSdS)
    {
        var stages = new Stage[rows];
        foreach (var span in reference.Hypnogram?.Spans ?? [])
        {
            int RowAt(double timeS) => (int)Math.Clamp(Math.Ceiling((timeS / stepS) - 0.5), 0, rows);
            stages.AsSpan(RowAt(span.StartS)..RowAt(span.EndS)).Fill(span.Stage);
        }

        // Without a stage of sleep among the labels, wake alone would teach that everyone is awake.
        bool isStaged = reference.Hypnogram?.Classes >= 4;
        float[] Each(Func<int, bool?> isSo) => Rolling.Each(rows, row => isSo(row) is { } known ? (known ? 1 : 0) : double.NaN);
        return
        [
            .. outputs.Select(output =>
                output switch
                {
                    "apnea" => Each(row => reference.Body?.IsApneicAt((row + 0.5) * stepS)),
                    "asleep" => Each(row => stages[row] == Stage.Unscored ? null : stages[row].IsAsleep()),
                    "onset" => Bells(reference, SleepEventType.Onset, stepS, rows, eventSdS),
                    "wakeup" => Bells(reference, SleepEventType.Wakeup, stepS, rows, eventSdS),
                    _ => Each(row =>
                        isStaged && stages[row].Fold(4) is var stage and not Stage.Unscored
                            ? StageClasses.Of(4)[Array.IndexOf(Outputs.Stages, output)] == stage
                            : null
                    ),
                }
            ),
        ];
    }

    /// <summary>For each row, whether the usual bell of an onset or a wakeup reaches it.</summary>
    public static bool[] NearEvents(Findings reference, double stepS, int rows)
    {
        var isNear = new bool[rows];
        foreach (int row in reference.SleepEvents?.SelectMany(edge => RowsAround(edge.TimeS, EventSdS, stepS, rows)) ?? [])
        {
            isNear[row] = true;
        }

        return isNear;
    }

    /// <summary>Whether a reference says anything of the first output.</summary>
    public static bool AreIn(Findings reference, IReadOnlyList<string> outputs) =>
        outputs[0] switch
        {
            "apnea" => reference.Body?.ApneaMinutes?.Any(minute => minute is not null) == true,
            "asleep" => reference.Hypnogram?.Spans.Any(span => span.Stage != Stage.Unscored) == true,
            _ => reference.Hypnogram?.Classes >= 4,
        };

    // A night with no events counts as 0, since event AP calls a prediction there false.
    private static float[] Bells(Findings reference, SleepEventType type, double stepS, int rows, double sdS)
    {
        var curve = new float[rows];
        Array.Fill(curve, reference.SleepEvents is null ? float.NaN : 0);
        foreach (var edge in reference.SleepEvents?.Where(edge => edge.Type == type) ?? [])
        {
            foreach (int row in RowsAround(edge.TimeS, sdS, stepS, rows))
            {
                curve[row] = Math.Max(curve[row], (float)Math.Exp(-0.5 * Math.Pow(((row * stepS) - edge.TimeS) / sdS, 2)));
            }
        }

        return curve;
    }

    private static IEnumerable<int> RowsAround(double timeS, double sdS, double stepS, int rows)
    {
        const double reachSds = 4;
        int first = (int)Math.Clamp((timeS - (reachSds * sdS)) / stepS, 0, rows);
        return Enumerable.Range(first, rows - first).TakeWhile(row => row * stepS <= timeS + (reachSds * sdS));
    }
}
