using SleepBench.Engine.Bed.Attribution;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Occupancy;

/// <summary>Finds the times when heart and breath are gone, and the piezo is far quieter than it was with the sleeper on it.</summary>
internal sealed class PiezoAbsences
{
    private const int EpochS = (int)EpochAnalysis.EpochS;

    // Quiet is under these shares of the occupied level, or this many times weaker than across the bed.
    private const double QuietEnvelopeShare = 0.22;
    private const double QuietLevelShare = 0.33;
    private const double AcrossRatio = 2.5;
    private const int OccupiedLevelEpochs = 9;
    private const int EnvelopeRadiusS = 5;
    private const int LevelRadiusS = 3;

    // A second shows the sleeper by this many beats around it, or by a clear breath of at least this share of its epoch's largest.
    private const int MinBeats = 3;
    private const int BeatsWithinS = 4;
    private const double ClearProminence = 8;
    private const double MinBreathShare = 0.5;

    // Longer than any pause in breathing. A shorter quiet must also start and end as an exit does.
    private const double LastingS = 150;
    private const double LongestInterruptionS = 15;
    private const double EdgeS = 5;
    private const double TransferWithinS = 25;
    private const double MinTransferS = 3;
    private const double AfterReturnS = 60;
    private const double ReturnRatio = 2;

    // The filters ring for this long on each side of a movement.
    private const double RingingS = 2;

    private readonly Observations observed;
    private readonly ValidSignals valid;
    private readonly IReadOnlyList<Interval> moving;
    private readonly float[] envelope;
    private readonly float[] level;
    private readonly float[] acrossOverHere;
    private readonly double[] occupiedEnvelope;
    private readonly double[] occupiedLevel;
    private readonly double[] beatsS;

    public PiezoAbsences(Observations observed, ValidSignals valid, IReadOnlyList<Interval> moving)
    {
        (this.observed, this.valid, this.moving) = (observed, valid, moving);
        envelope = RollingMedian.Centred([.. observed.Envelope], EnvelopeRadiusS);
        level = RollingMedian.Centred([.. observed.Level], LevelRadiusS);
        acrossOverHere = RollingMedian.Centred(Ratios([.. observed.OtherLevel], [.. observed.Level]), LevelRadiusS);
        (occupiedEnvelope, occupiedLevel) = (WhenOccupied(envelope), WhenOccupied(level));
        beatsS = observed.Hearts.Where((_, epoch) => valid.Heart[epoch]).SelectMany(heart => heart!.BeatsS).ToArray();
        Array.Sort(beatsS);
    }

    public List<Interval> Find(double shortestExitS) =>
        [
            .. SleepPeriods
                .Join(observed.SecondsWhere(second => IsQuiet(second) && !ShowsSleeper(second)), LongestInterruptionS)
                .Where(time => time.DurationS >= LastingS || (time.DurationS >= shortestExitS / 2 && LooksLikeAnExit(time)))
                .Select(time => new Interval(IsFromTheStart(time) ? 0 : time.StartS, IsToTheEnd(time) ? observed.DurationS : time.EndS)),
        ];

    private static float[] Ratios(float[] across, float[] here)
    {
        var ratios = new float[Math.Min(across.Length, here.Length)];
        for (int i = 0; i < ratios.Length; i++)
        {
            ratios[i] = here[i] > 0 ? across[i] / here[i] : float.NaN;
        }

        return ratios;
    }

    private static bool IsFromTheStart(Interval time) => time.StartS < EdgeS;

    private static double Median(float[] series, double fromS, double toS) =>
        series[(int)fromS..(int)Math.Min(series.Length, toS)].Select(value => (double)value).Median();

    private static bool MostOf(Interval time, Func<int, bool> holds) =>
        Enumerable.Range((int)time.StartS, (int)time.DurationS).Count(holds) > time.DurationS / 2;

    // Written so that an unknown level counts as a rise.
    private static bool RisesAfter(float[] series, Interval time) =>
        !(Median(series, time.EndS, time.EndS + AfterReturnS) < ReturnRatio * Median(series, time.StartS, time.EndS));

    private bool IsToTheEnd(Interval time) => time.EndS > observed.DurationS - EdgeS;

    private bool HasClearBreath(int epoch) => valid.Breath[epoch] && observed.Breaths[epoch]!.Prominence > ClearProminence;

    private bool IsBreathQuiet(int second) => envelope[second] < QuietEnvelopeShare * occupiedEnvelope[second / EpochS];

    private bool IsHeartQuiet(int second) => level[second] < QuietLevelShare * occupiedLevel[second / EpochS];

    private bool IsLouderAcross(int second) => acrossOverHere[second] > AcrossRatio && !double.IsNaN(occupiedLevel[second / EpochS]);

    private bool IsQuiet(int second) => IsBreathQuiet(second) || IsHeartQuiet(second) || IsLouderAcross(second);

    private bool IsSilent(int second) => (IsBreathQuiet(second) && IsHeartQuiet(second)) || IsLouderAcross(second);

    private bool IsStill(int second) => moving.CoveredS(new Interval(second, second + 1).Widen(RingingS)) == 0;

    private bool ShowsSleeper(int second) =>
        beatsS.Within(new Interval(second, second + 1).Widen(BeatsWithinS), timeS => timeS).Count() >= MinBeats
        || (
            HasClearBreath(second / EpochS)
            && envelope[second] > MinBreathShare * observed.Envelope.GetRange(second / EpochS * EpochS, EpochS).Max()
        );

    // A turn hides the breath too, but the bed is not still. Where the recording ends before a return could be seen, the heart and the
    // breath must both be gone.
    private bool LooksLikeAnExit(Interval time) =>
        HasTransfers(time) && MostOf(time, IsStill) && (IsToTheEnd(time) ? MostOf(time, IsSilent) : EndsInReturn(time));

    // A long apnea is quiet too, but has no movement at both ends.
    private bool HasTransfers(Interval time) =>
        (IsFromTheStart(time) || moving.CoveredS(new Interval(time.StartS - TransferWithinS, time.StartS + EdgeS)) >= MinTransferS)
        && (IsToTheEnd(time) || moving.CoveredS(new Interval(time.EndS - EdgeS, time.EndS + TransferWithinS)) >= MinTransferS);

    // After a turn to a posture that the sensor feels faintly, the signal stays low through the next stir. After a return it rises.
    private bool EndsInReturn(Interval time) =>
        RisesAfter(envelope, time) || RisesAfter(level, time) || Median(acrossOverHere, time.StartS, time.EndS) > AcrossRatio;

    /// <summary>For each epoch, the median of a series over the last epochs that surely had the sleeper, or else the first ones.</summary>
    private double[] WhenOccupied(float[] series)
    {
        int[] occupied = [.. Enumerable.Range(0, observed.Epochs).Where(epoch => valid.Heart[epoch] || HasClearBreath(epoch))];
        double[] middles = Array.ConvertAll(occupied, epoch => (double)series[(epoch * EpochS) + (EpochS / 2)]);
        double Before(int epoch)
        {
            int first = Math.Max(0, Sorted.CountLeading(occupied, one => one < epoch) - OccupiedLevelEpochs);
            return middles[first..Math.Min(middles.Length, first + OccupiedLevelEpochs)].Median();
        }

        return [.. Enumerable.Range(0, observed.Epochs).Select(Before)];
    }
}
