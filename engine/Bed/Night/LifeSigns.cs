using SleepBench.Engine.Bed.Cardiac;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Night;

/// <summary>
/// Decides which epochs show this side's own heart and breath. Steady noise gives no evidence of beats, but pumps, appliances and
/// knocks can. So beats must also be unlike a machine's, by a wide margin unless clear breathing, or a sure heart at the same rate
/// minutes away, shows that someone is there.
/// </summary>
internal sealed class LifeSigns
{
    private const double SureEvidence = 45;
    private const double SustainedEvidence = 11;
    private const double LeastEvidence = 4;
    private const double BreathProminence = 3;
    private const double SureProminence = 14;
    private const double MostInLines = 0.72;
    private const double FastBpm = 90;
    private const int NearEpochs = 4;
    private const int RememberedEpochs = 40;

    private readonly Observations seen;

    public LifeSigns(Observations seen, IReadOnlyList<Interval> moving)
    {
        this.seen = seen;
        bool[] sureBreath = Each(epoch => Around(epoch, 2).Select(Prominence).Median() >= SureProminence);
        bool[] beyondDoubt = Each(epoch => Evidence(epoch) >= SureEvidence && IsHeart(epoch, isVouchedFor: false));
        bool[] unbroken = Each(IsUnbrokenInABreather);
        int Alike(int epoch, bool[] among) =>
            Around(epoch, RememberedEpochs / 2)
                .Count(one => among[one] && seen.Hearts[one]!.PeriodS / seen.Hearts[epoch]!.PeriodS is > 0.85 and < 1.18);
        bool[] likely = Each(epoch =>
            (HasEvidence(epoch) && IsHeart(epoch, OwnBreathAround(epoch, 2) >= SureProminence || Alike(epoch, beyondDoubt) > 0))
            || (unbroken[epoch] && Alike(epoch, unbroken) >= 3)
        );
        double[] periodsS = [.. seen.Hearts.Select((heart, epoch) => likely[epoch] ? heart!.PeriodS : double.NaN)];

        // A rate near twice or half that of the time around needs more than the usual evidence.
        bool IsStray(int epoch) =>
            periodsS[epoch] / Around(epoch, RememberedEpochs).Select(one => periodsS[one]).Median() is < 0.62 or > 1.6;
        Heart = Each(epoch => likely[epoch] && (Evidence(epoch) >= 2 * SureEvidence || !IsStray(epoch)));
        bool[] sure = Each(epoch => Heart[epoch] || sureBreath[epoch]);

        // A partner who breathes far deeper drowns this side's breath. Where its own heart shows someone here, what is left is theirs.
        double Own(int epoch) => Around(epoch, 1).Count(one => Heart[one]) >= 2 ? OwnProminence(epoch) : Prominence(epoch);
        bool IsAmongLife(int epoch) =>
            Around(epoch, RememberedEpochs).Any(one => sure[one])
            && Around(epoch, 2).Count(one => Heart[one] || Prominence(one) >= BreathProminence) >= Math.Min(3, seen.Epochs);
        Breath = Each(epoch => Own(epoch) >= BreathProminence && (sureBreath[epoch] || IsAmongLife(epoch)));
        Vacant = new Vacancies(seen, Heart, Breath, moving).Find();
        for (int epoch = 0; epoch < seen.Epochs; epoch++)
        {
            if (2 * Vacant.CoveredS(new Interval(epoch * BedDetection.EpochS, (epoch + 1) * BedDetection.EpochS)) > BedDetection.EpochS)
            {
                Heart[epoch] = Breath[epoch] = false;
            }
        }
    }

    /// <summary>When a pet or a machine had this side to itself.</summary>
    public IReadOnlyList<Interval> Vacant { get; }

    public bool[] Heart { get; }

    public bool[] Breath { get; }

    public bool IsAlive(int epoch) => Heart[epoch] || Breath[epoch];

    private bool[] Each(Func<int, bool> holds) => [.. Enumerable.Range(0, seen.Epochs).Select(holds)];

    private IEnumerable<int> Around(int epoch, int radius) =>
        Enumerable.Range(Math.Max(0, epoch - radius), Math.Min(seen.Epochs, epoch + radius + 1) - Math.Max(0, epoch - radius));

    private double Evidence(int epoch) =>
        seen.Hearts[epoch] is { } heart
            ? heart.IsForeign
                ? 0
                : heart.Evidence
            : double.NaN;

    private double Prominence(int epoch) =>
        seen.Breaths[epoch] is { } breath
            ? breath.IsForeign
                ? 0
                : breath.Prominence
            : double.NaN;

    // What is left of a breath that a partner drowns. Alone it proves nothing, but it may vouch for a heart that is not the partner's.
    private double OwnProminence(int epoch) => seen.Breaths[epoch] is { IsDistinct: true } left ? left.Prominence : Prominence(epoch);

    private double OwnBreathAround(int epoch, int radius) => Around(epoch, radius).Select(OwnProminence).Median();

    // Weak evidence counts when the epochs around keep it up. The fewer of them there are, the more each must give.
    private bool HasEvidence(int epoch)
    {
        double[] near = [.. Around(epoch, NearEpochs).Select(one => Math.Min(Evidence(one), SureEvidence)).Where(double.IsFinite)];
        return Evidence(epoch) >= SureEvidence
            || (Evidence(epoch) >= LeastEvidence && near.Sum() / Math.Sqrt(near.Length * ((2 * NearEpochs) + 1)) >= SustainedEvidence);
    }

    // A faint heart shows only in its best epochs, so those around cannot speak for it. Noise seldom fills an epoch with steady beats.
    private bool IsUnbrokenInABreather(int epoch) =>
        Evidence(epoch) >= LeastEvidence
        && seen.Hearts[epoch]!.Likeness
            is { Tonality: < 0.7, InLines: <= MostInLines }
                and ({ Periodicity: > 0.9 } or { Periodicity: > 0.8, Regularity: > 0 })
        && OwnBreathAround(epoch, RememberedEpochs / 4) >= BreathProminence;

    private bool IsHeart(int epoch, bool isVouchedFor)
    {
        var near = Around(epoch, NearEpochs).Where(one => Evidence(one) > 0).Select(one => seen.Hearts[one]!).ToList();
        double Mean(Func<MachineLikeness, double> read) =>
            near.Sum(heart => heart.Evidence * read(heart.Likeness)) / near.Sum(heart => heart.Evidence);
        var own = seen.Hearts[epoch]!;

        // A very clear beat with two like bursts looks like twice as many knocks, which no knocks that clear and steady would.
        double regularity = Mean(one => one.Regularity) + (0.3 * Math.Max(0, own.Evidence - 200));

        // So do fast beats whose ringing runs into the next. They fill the time steadily, and are too fast to be every other beat.
        // A short fast spell may be a doubled rate, so the minutes around must be fast too.
        bool isFastAndSteady =
            own.PeriodS < 60 / FastBpm
            && Mean(one => one.Periodicity) > 0.8
            && Around(epoch, RememberedEpochs).Where(one => Evidence(one) > 0).Select(one => seen.Hearts[one]!.PeriodS).Quantile(0.8)
                < 60 / FastBpm;
        regularity = isFastAndSteady ? double.PositiveInfinity : regularity;
        if (own.Likeness.Tonality > 0.9 || Mean(one => one.Tonality) > 0.8 || regularity < -6)
        {
            return false;
        }

        bool isAlone =
            own.Evidence < 3 * SureEvidence
            && seen.Epochs > 1
            && Around(epoch, 1).All(one => one == epoch || Evidence(one) < LeastEvidence);
        double mostTonality = Around(epoch, NearEpochs).Select(Evidence).Mean() >= 2.5 * SustainedEvidence ? 0.7 : 0.45;
        return isVouchedFor
            || (!isAlone && Mean(one => one.Tonality) <= mostTonality && Mean(one => one.InLines) <= MostInLines && regularity > 8);
    }
}
