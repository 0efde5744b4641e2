using SleepBench.Recordings;

namespace SleepBench.Engine.Wrist.Learned;

/// <summary>
/// Places a night's events where they are likeliest to be near the truth. The model's curve gives the chance of the event in each row.
/// The first candidate has the most chance within reach, and each later one the most of what the earlier ones left.
/// </summary>
internal static class EventCandidates
{
    private const int MostOfANight = 20;

    // A curve is this low nearly all day.
    private const float Negligible = 1e-4f;

    // A night has one event or none, so its chances are scaled toward a sum of 1, but less where the model saw next to nothing.
    private const double ChanceOfNone = 0.3;

    private static readonly double[] ReachesS = [.. StepNumbers.KaggleTolerances.Select(steps => steps * StepNumbers.KaggleStepS)];

    /// <summary>
    /// The candidates of one night's curve, best first, each with its chance of a hit averaged over the reaches. A time is from the first
    /// row, and halfway between two rows, which brings as many rows within reach before it as after.
    /// </summary>
    public static List<(double TimeS, double Chance)> Of(float[] curve, double stepS, double sdS, double floor)
    {
        double sum = curve.Where(height => height >= Negligible).Sum(height => (double)height);
        double scale = 1 / (sum + (ChanceOfNone * Math.Sqrt(Math.Tau) * sdS / stepS)) / ReachesS.Length;
        int[] reaches = Array.ConvertAll(ReachesS, reachS => Math.Max(1, (int)Math.Round(reachS / stepS)));

        // A row adds its chance to every candidate within reach, so the gains are kept as their changes from one place to the next.
        var changes = new double[curve.Length + 1];
        void Add(int row, int reach, double share)
        {
            changes[Math.Max(0, row - reach)] += share * curve[row];
            changes[Math.Min(curve.Length, row + reach)] -= share * curve[row];
        }

        // A candidate claims a row at every reach from its distance up, so the reaches that are left are the shortest.
        var reachesLeft = new int[curve.Length];
        for (int row = 0; row < curve.Length; row++)
        {
            while (curve[row] >= Negligible && reachesLeft[row] < reaches.Length)
            {
                Add(row, reaches[reachesLeft[row]++], scale);
            }
        }

        List<(double, double)> found = [];
        while (found.Count < MostOfANight && Best(changes) is var (place, gain) && gain >= Math.Max(floor, Negligible))
        {
            found.Add(((place + 0.5) * stepS, gain));
            for (int row = Math.Max(0, place + 1 - reaches[^1]); row < curve.Length && row <= place + reaches[^1]; row++)
            {
                int away = row > place ? row - place : place + 1 - row;
                while (reachesLeft[row] > 0 && reaches[reachesLeft[row] - 1] >= away)
                {
                    Add(row, reaches[--reachesLeft[row]], -scale);
                }
            }
        }

        return found;
    }

    // No place follows the last row, where the recording may have ended.
    private static (int Place, double Gain) Best(double[] changes)
    {
        (int Place, double Gain) best = default;
        double gain = 0;
        for (int place = 0; place < changes.Length - 2; place++)
        {
            gain += changes[place];
            if (gain > best.Gain)
            {
                best = (place, gain);
            }
        }

        return best;
    }
}
