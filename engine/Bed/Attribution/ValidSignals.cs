using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Attribution;

/// <summary>Which epochs show the heart and the breath of this side's own sleeper.</summary>
/// <param name="Heart">For each epoch.</param>
/// <param name="Breath">For each epoch.</param>
/// <param name="PetOrMachine">The times in which signals that looked valid were a pet's or a machine's, and so are not.</param>
internal sealed record ValidSignals(bool[] Heart, bool[] Breath, IReadOnlyList<Interval> PetOrMachine)
{
    public static ValidSignals Of(Observations observed, IReadOnlyList<Interval> moving)
    {
        var breathing = new BreathValidity(observed);
        bool[] heart = new HeartValidity(observed, breathing).Decide();
        bool[] breath = breathing.Decide(heart);
        var others = new PetsAndMachines(observed, heart, breath, moving).Find();
        for (int epoch = 0; epoch < observed.Epochs; epoch++)
        {
            if (2 * others.CoveredS(Observations.WholeEpoch(epoch)) > EpochAnalysis.EpochS)
            {
                heart[epoch] = breath[epoch] = false;
            }
        }

        return new ValidSignals(heart, breath, others);
    }

    public bool ShowsSleeper(int epoch) => Heart[epoch] || Breath[epoch];
}
