using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;
using Stateless;

namespace SleepBench.Simulator.Models;

/// <summary>
/// Which stage a sleeping epoch is. A Markov chain on stages cannot keep time, so hidden episodes do: descent, deep sleep, light sleep
/// and REM, each of a drawn length that follows sleep pressure. The scored stage flickers around the episode, as a scorer's does.
/// </summary>
internal sealed class SleepCycle
{
    private const double EpochMin = World.EpochS / 60;
    private const double SlideMin = 12;

    private static readonly StageCoefficients Usual = new();

    private readonly StateMachine<Episode, Cue> episodes = new(Episode.Descent);
    private readonly StageCoefficients model;
    private readonly RandomStream random;
    private readonly double deep;
    private readonly double rem;
    private readonly double flicker;
    private readonly double lightSleep;
    private readonly double marginality;
    private readonly double edgeShare;
    private int cycle;
    private double drive = 1;
    private double leftMin;
    private double elapsedMin;
    private double edgeMin;
    private double nremLeftMin;
    private int n1Epochs;
    private int n2Epochs;
    private int lightEpochs;
    private bool inN3;

    public SleepCycle(World world, Person person)
    {
        (model, random) = (person.StageModel, world.Stream("stages"));
        deep = person.Deep;
        rem = person.Rem;
        flicker = person.Of(SleepTrait.Flicker);
        lightSleep = person.Of(SleepTrait.N1);

        // Someone with little deep sleep has slow waves that barely meet the scorer's rule, so their N3 flickers throughout.
        double lack = Math.Max(1, Usual.DeepMin / Math.Max(1, deep * model.DeepMin));
        (marginality, edgeShare) =
            world.Edition == Editions.First
                ? (1, 1)
                : (person.Of(SleepTrait.Marginality) * lack * lack * lack, Math.Pow(model.DeepFlicker / Usual.DeepFlicker, 2));
        episodes.Configure(Episode.Descent).OnEntry(BeginCycle).Permit(Cue.TimeUp, Episode.Deep).PermitReentry(Cue.NewNight);
        episodes.Configure(Episode.Deep).OnEntry(BeginDeep).Permit(Cue.TimeUp, Episode.Light).Permit(Cue.NewNight, Episode.Descent);
        episodes
            .Configure(Episode.Light)
            .OnEntry(() => Begin(Math.Max(nremLeftMin, random.LogNormal(4, 0.7))))
            .Permit(Cue.TimeUp, Episode.Rem)
            .Permit(Cue.NewNight, Episode.Descent);
        episodes
            .Configure(Episode.Rem)
            .OnEntry(BeginRem)
            .OnExit(step => cycle += step.Trigger == Cue.TimeUp ? 1 : 0)
            .Permit(Cue.TimeUp, Episode.Descent)
            .Permit(Cue.NewNight, Episode.Descent);
    }

    private enum Episode
    {
        Descent,
        Deep,
        Light,
        Rem,
    }

    private enum Cue
    {
        TimeUp,
        NewNight,
    }

    /// <summary>Whether an episode of deep or REM sleep is just ending, when people most often wake.</summary>
    public bool IsAtATurningPoint => episodes.State is Episode.Deep or Episode.Rem && leftMin <= EpochMin;

    /// <summary>
    /// From −1 in an episode of deep sleep to 1 in one of REM. The body slides toward each over the minutes before it is scored.
    /// </summary>
    public double Leaning =>
        episodes.State switch
        {
            Episode.Descent => -Math.Clamp(1 - (leftMin / SlideMin), 0, 1),
            Episode.Deep => -1,
            Episode.Light => Math.Clamp(1 - (leftMin / SlideMin), 0, 1),
            _ => 1,
        };

    /// <summary>After a brief arousal. Where the slow waves are marginal, they take minutes to come back.</summary>
    public void Lighten()
    {
        if (episodes.State == Episode.Deep && random.Chance(0.25 * flicker * edgeShare))
        {
            (lightEpochs, inN3) = (Epochs(4, 0.7), false);
        }
    }

    /// <summary>Call on falling asleep.</summary>
    public void Resume(double awakeMin, double sleepDrive)
    {
        drive = sleepDrive;
        if (awakeMin > 90)
        {
            cycle = 0;
            episodes.Fire(Cue.NewNight);
        }
        // An awakening often ends the episode that it broke, and a long one nearly always does.
        else if (episodes.State is Episode.Deep or Episode.Rem && random.Chance(awakeMin > 3 ? 0.7 : 0.2))
        {
            leftMin = 0;
        }

        n1Epochs = random.Chance(awakeMin > 2 ? 0.97 : 0.72) ? Epochs(lightSleep * (awakeMin > 2 ? 3.5 : 1.8), 0.8) : 0;
        n2Epochs =
            episodes.State == Episode.Deep ? Epochs(7, 0.7)
            : episodes.State == Episode.Rem && random.Chance(0.4) ? Epochs(3, 0.8)
            : 0;
        inN3 = false;
    }

    /// <summary>The stage of the next epoch of sleep.</summary>
    /// <param name="sleepDrive">Sleep pressure between its thresholds.</param>
    /// <param name="unrest">A factor on brief arousals; 1 is usual.</param>
    /// <param name="aroused">Whether a breathing event has just ended.</param>
    public Stage Next(double sleepDrive, double unrest, bool aroused)
    {
        drive = sleepDrive;
        while (leftMin < EpochMin / 2)
        {
            episodes.Fire(Cue.TimeUp);
        }

        var episode = episodes.State;
        if (n1Epochs + n2Epochs == 0)
        {
            Disturb(episode, unrest, aroused);
        }

        // Time in N1 does little for the cycle, which is why broken nights reach REM late.
        double progressMin =
            n1Epochs > 0 ? EpochMin / 3
            : n2Epochs > 0 && episode == Episode.Deep ? 0
            : EpochMin;
        leftMin = leftMin - progressMin;
        elapsedMin = elapsedMin + progressMin;
        nremLeftMin = nremLeftMin - progressMin;
        if (n1Epochs > 0 || n2Epochs > 0)
        {
            return n1Epochs > 0 ? Spend(ref n1Epochs, Stage.N1) : Spend(ref n2Epochs, Stage.N2);
        }

        inN3 = episode == Episode.Deep && lightEpochs == 0 && StaysDeep();
        lightEpochs = Math.Max(0, lightEpochs - 1);
        return episode == Episode.Rem ? Stage.Rem
            : inN3 ? Stage.N3
            : Stage.N2;
    }

    private static Stage Spend(ref int epochs, Stage stage)
    {
        epochs--;
        return stage;
    }

    private void Disturb(Episode episode, double unrest, bool aroused)
    {
        double perHour = episode switch
        {
            Episode.Rem => model.RemBreaksPerHour,
            Episode.Deep => 0.1 * model.ArousalsPerHour,
            _ => model.ArousalsPerHour * lightSleep,
        };
        if (random.Chance((perHour * unrest * World.EpochS / 3600) + (aroused && episode != Episode.Rem ? 0.2 : 0)))
        {
            (n1Epochs, n2Epochs) =
                episode == Episode.Rem && random.Chance(0.7) ? (0, Epochs(3.5, 0.9)) : (Epochs(1.8 * lightSleep, 0.8), 0);
        }
    }

    private bool StaysDeep()
    {
        double slip = Math.Min(0.9, model.DeepFlicker * flicker);
        bool atEdge = elapsedMin < edgeMin;
        double leaves = atEdge ? 2 * slip : Math.Min(0.6, 0.035 * slip * marginality);
        return inN3 ? !random.Chance(leaves) : random.Chance((atEdge ? 0.35 : 0.55) / Math.Pow(marginality, 0.25));
    }

    private int Epochs(double median, double logSd) => Math.Max(1, (int)Math.Round(random.LogNormal(median, logSd)));

    private void Begin(double minutes) => (leftMin, elapsedMin) = (minutes, 0);

    private void BeginCycle()
    {
        nremLeftMin = random.LogNormal(model.NremMin, 0.24);
        Begin(EpochMin + random.LogNormal(model.DescentMin * (cycle == 0 ? 1 : 2), 0.55));
    }

    private void BeginDeep()
    {
        double minutes = random.LogNormal(model.DeepMin * deep * Math.Pow(Math.Clamp(drive, 0.02, 1), model.DeepDecline), 0.5);

        // Little deep sleep is mostly no deep sleep, and the longest episodes level off.
        Begin(random.Chance(Math.Exp(-minutes / 9)) ? 0 : 75 * Math.Tanh(minutes / 75));
        edgeMin = random.LogNormal(3.5 * flicker * edgeShare, 0.8);
    }

    private void BeginRem()
    {
        double medianMin = model.RemMin * rem * Math.Exp(model.RemGrowth * (0.35 - Math.Clamp(drive, 0, 1))) * (cycle == 0 ? 0.65 : 1);
        Begin(random.Chance(cycle == 0 ? model.FirstRemSkipped : 0.03) ? 0 : random.LogNormal(medianMin, 0.42));
    }
}
