using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Wrist.Scorers;

/// <summary>
/// Webster et al. 1982. As in pyActigraphy, every rule reads the original labels, so changes never cascade.
/// Unlike it, rules 2 and 3 also apply to sleep runs shorter than the stretch that they rescore.
/// </summary>
internal static class WebsterRescoring
{
    public const string Description = "Apply Webster's five rescoring rules, which turn sleep next to long wake into wake.";

    public static bool?[] Apply(bool?[] asleep, int epochS)
    {
        double Minutes(int epochs) => epochs * epochS / 60.0;
        var wake = Runs.Where(asleep.Length, epoch => asleep[epoch] == false).ToList();
        var wakeEndingAt = wake.ToDictionary(run => run.End, run => Minutes(run.Length));
        var wakeStartingAt = wake.ToDictionary(run => run.Start, run => Minutes(run.Length));
        bool?[] rescored = [.. asleep];
        foreach (var sleep in Runs.Where(asleep.Length, epoch => asleep[epoch] == true))
        {
            double before = wakeEndingAt.GetValueOrDefault(sleep.Start);
            double either = Math.Min(before, wakeStartingAt.GetValueOrDefault(sleep.End));
            bool isolated = (Minutes(sleep.Length) <= 6 && either >= 10) || (Minutes(sleep.Length) <= 10 && either >= 20);
            int leadingMinutes = before switch
            {
                >= 15 => 4,
                >= 10 => 3,
                >= 4 => 1,
                _ => 0,
            };
            rescored.Fill(isolated ? sleep : sleep with { End = Math.Min(sleep.End, sleep.Start + (leadingMinutes * 60 / epochS)) }, false);
        }

        return rescored;
    }
}
