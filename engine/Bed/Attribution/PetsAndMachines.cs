using SleepBench.Engine.Dsp;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Attribution;

/// <summary>
/// Finds the times when the piezo's heart or breath is a pet's or a machine's. A sleeper's breath rocks the pillow, and theirs does not.
/// But a head can lie beside the pillow, so the signs must also be unlike a person's on this side, and unlike this sleeper's just before.
/// </summary>
internal sealed class PetsAndMachines(Observations observed, bool[] heart, bool[] breath, IReadOnlyList<Interval> moving)
{
    // Longer than a pause in breathing.
    private const double LastingS = 150;

    // Shallow breaths can leave a pillow still for an epoch or two.
    private const int MinStillEpochs = 3;
    private const double MinStillShare = 0.8;
    private const double LongestJostleS = 60;
    private const double MinGettingInOrOutS = 4;
    private const double GettingInOrOutWithinS = 40;

    // Small animals at rest are over both.
    private const double QuickHeartBpm = 80;
    private const double QuickBreathBpm = 17;
    private const double SameRateRatio = 1.15;
    private const int ComparedEpochs = 10;
    private const int MinSignEpochs = 3;

    /// <summary>The times, each from the movement of getting out to that of getting in, in which any signs are not the sleeper's.</summary>
    public List<Interval> Find()
    {
        var still = Runs.Where(observed.Epochs, IsStill)
            .Select(run => new Interval(Observations.WholeEpoch(run.Start).StartS, Observations.WholeEpoch(run.End - 1).EndS));
        return SleepPeriods.Join(
            SleepPeriods
                .Join(still, LongestJostleS)
                .Where(time => IsVacated(time) && HasVitalSigns(time) && !IsLikeAPerson(time) && !CarriesOn(time))
                .Select(time => new Interval(LeavingS(time) ?? time.StartS, ReturnS(time) ?? time.EndS)),
            0
        );
    }

    /// <summary>
    /// For a night that is not over: how many of the last epochs may be a pet's, though they are too few for <see cref="Find"/> to know.
    /// </summary>
    public int SuspectedEpochs()
    {
        int still = Enumerable.Range(0, observed.Epochs).Reverse().TakeWhile(IsStill).Count();
        var time = new Interval(Observations.WholeEpoch(observed.Epochs - still).StartS, Observations.WholeEpoch(observed.Epochs).StartS);
        return still is > 0 and < MinStillEpochs && LeavingS(time) is not null && !IsLikeAPerson(time) ? still : 0;
    }

    private static bool AreSame(double rateBpm, double otherBpm) => rateBpm / otherBpm is > 1 / SameRateRatio and < SameRateRatio;

    private static IEnumerable<int> Epochs(Interval time) =>
        Enumerable.Range((int)(time.StartS / EpochAnalysis.EpochS), (int)Math.Ceiling(time.DurationS / EpochAnalysis.EpochS));

    private bool IsStill(int epoch) => observed.Pillows[epoch]?.IsStill == true;

    private bool IsCalmAt(double timeS) => observed.Pillows.ElementAtOrDefault((int)(timeS / EpochAnalysis.EpochS))?.IsCalm == true;

    // Nobody leaves a bed, or comes back, without shaking it.
    private bool IsVacated(Interval time) =>
        Epochs(time).Count(IsStill) >= Math.Max(MinStillEpochs, MinStillShare * Epochs(time).Count())
        && (time.DurationS >= LastingS || (LeavingS(time) is not null && ReturnS(time) is not null));

    private double? LeavingS(Interval time) =>
        GettingInOrOut(new Interval(time.StartS - GettingInOrOutWithinS, time.StartS + MinGettingInOrOutS))?.StartS
        ?? (time.StartS <= LongestJostleS ? 0 : null);

    private double? ReturnS(Interval time) =>
        GettingInOrOut(new Interval(time.EndS - MinGettingInOrOutS, time.EndS + GettingInOrOutWithinS))?.EndS
        ?? (
            time.EndS + LongestJostleS >= Observations.WholeEpoch(observed.Epochs).StartS
                ? Observations.WholeEpoch(observed.Epochs).StartS
                : null
        );

    // A stir of the legs can last as long as getting in or out, but leaves the pillow calm.
    private Interval? GettingInOrOut(Interval window) =>
        moving
            .Overlapping(window, one => one)
            .Where(one => one.DurationS >= MinGettingInOrOutS && !(IsCalmAt(one.StartS) && IsCalmAt(one.EndS)))
            .Cast<Interval?>()
            .MaxBy(one => one!.Value.DurationS);

    // Windows overlap, so the first and last epochs of a plain absence can still show the sleeper's vitals. Hence three are needed.
    private bool HasVitalSigns(Interval time) =>
        Epochs(time).Count(epoch => heart[epoch] || breath[epoch]) >= Math.Min(MinSignEpochs, Epochs(time).Count());

    private double HeartBpm(IEnumerable<int> epochs) =>
        epochs.Where(epoch => heart[epoch]).Select(epoch => 60 / observed.Hearts[epoch]!.PeriodS).Median();

    private double BreathBpm(IEnumerable<int> epochs) =>
        epochs.Where(epoch => breath[epoch]).Select(epoch => observed.Breaths[epoch]!.RateBpm).Median();

    // A slow swaying without any heart is a machine's, and so is one that comes through the frame to both sides alike.
    private bool IsLikeAPerson(Interval time)
    {
        int[] signs = [.. Epochs(time).Where(epoch => heart[epoch] || breath[epoch])];
        return IsOnThisSide(signs)
            && signs.Count(epoch => heart[epoch]) >= Math.Min(MinSignEpochs, signs.Length)
            && (HeartBpm(signs) < QuickHeartBpm || BreathBpm(signs) < QuickBreathBpm);
    }

    // The pillow's own rhythm is the sleeper's even while a pet drowns them in the piezo.
    private bool CarriesOn(Interval time)
    {
        int[] epochs = [.. Epochs(time)];
        bool Matches(IEnumerable<int> inside, int firstOutside)
        {
            int[] outside =
            [
                .. Enumerable
                    .Range(firstOutside, ComparedEpochs)
                    .Where(epoch => observed.Pillows.ElementAtOrDefault(epoch) is not null && !IsStill(epoch)),
            ];
            var (heartBpm, otherBpm) = (HeartBpm(inside), HeartBpm(outside));
            return outside.Length >= MinSignEpochs
                && AreSame(BreathBpm(inside), outside.Select(epoch => (double)observed.Pillows[epoch]!.Value.RateBpm).Median())
                && (AreSame(heartBpm, otherBpm) || (double.IsNaN(heartBpm) && double.IsNaN(otherBpm) && IsOnThisSide(inside)));
        }

        return Matches(epochs.Take(ComparedEpochs), epochs[0] - ComparedEpochs) || Matches(epochs.TakeLast(ComparedEpochs), epochs[^1] + 1);
    }

    private bool IsOnThisSide(IEnumerable<int> epochs) =>
        2 * epochs.Count(epoch => observed.Breaths[epoch]?.IsOnBothSides == true) < epochs.Count();
}
