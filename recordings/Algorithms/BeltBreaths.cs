namespace SleepBench.Recordings.Algorithms;

/// <summary>Finds breaths in a belt, from trough to trough. These are model-labelled: nobody has checked them breath by breath.</summary>
internal static class BeltBreaths
{
    private const double ShortestS = 1.2;
    private const double LongestS = 15;

    public static List<Breath> Find(IReadOnlyList<float> belt, double rateHz)
    {
        double[] chest = BandPass.Apply(belt, rateHz, 0.08, 0.7);

        // The usual swing of each minute, as a median so that a movement does not hide the breaths around it.
        int minute = (int)(60 * rateHz);
        double[] swings = [.. chest.Chunk(minute).Select(part => part.Select(Math.Abs).OrderStatistic(0.5))];
        List<Breath> breaths = [];
        int trough = 0;
        int lastTrough = -1;
        bool inhaled = false;
        for (int i = 0; i < chest.Length; i++)
        {
            double swing = swings[i / minute];
            trough = !inhaled && chest[i] < chest[trough] ? i : trough;
            if (!inhaled && chest[i] > 0.35 * swing)
            {
                double durationS = (trough - lastTrough) / rateHz;
                if (
                    lastTrough >= 0
                    && durationS is >= ShortestS and <= LongestS
                    && swing > 0
                    && Enumerable.Range(lastTrough, trough - lastTrough).All(k => float.IsFinite(belt[k]))
                )
                {
                    breaths.Add(
                        new Breath(
                            lastTrough / rateHz,
                            durationS,
                            Math.Min(3, (chest[lastTrough..trough].Max() - chest[lastTrough]) / (2.9 * swing))
                        )
                    );
                }

                (lastTrough, inhaled) = (trough, true);
            }
            else if (inhaled && chest[i] < -0.35 * swing)
            {
                (trough, inhaled) = (i, false);
            }
        }

        return breaths;
    }
}
