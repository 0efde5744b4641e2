using SleepBench.Engine.Bed.Attribution;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Occupancy;

/// <summary>
/// When the sleeper was on this side. The piezo finds the absences. If there is capacitance, those absences teach it its empty level,
/// and it then gives the exact times.
/// </summary>
internal sealed class Presence
{
    // The sleeper is taken to stay through a stretch this long that is too noisy to show them.
    private const double LongestDoubtS = 900;
    public const double LongestExitS = 2 * 3600;

    // A pet's weight can hide an absence from the capacitance. If the capacitance finds this share of the absence, its more exact times are
    // kept. Otherwise the absence is added.
    private const double FoundByCapacitanceShare = 0.8;

    public Presence(BedDetector options, Observations observed, ValidSignals valid, IReadOnlyList<Interval> moving)
    {
        double shortestExitS = options.ShortestExit.TotalSeconds;
        var byPiezo = observed.Sensors.Piezo is null ? [] : new PiezoAbsences(observed, valid, moving).Find(shortestExitS);
        var absent = WithPetsAndMachines(observed, valid, byPiezo, minFoundShare: 1);
        var byCapacitance = CapacitanceAbsences.Find(observed, valid, absent);
        absent = byCapacitance is null ? absent : WithPetsAndMachines(observed, valid, byCapacitance, FoundByCapacitanceShare);

        // An absence that runs into an end of the recording lasted longer than was seen.
        Absent = [.. absent.Where(time => time.DurationS >= shortestExitS || time.StartS == 0 || time.EndS >= observed.DurationS)];

        var shown = EpochsThatShowTheSleeper(observed, valid);
        bool hasSignal =
            observed.Sensors.Piezo is not null
            && (observed.Hearts.Exists(heart => heart is not null) || observed.Breaths.Exists(breath => breath is not null));
        IsEmptyThroughout = hasSignal && shown.Count == 0 && byCapacitance is null;
        var whole = new Interval(0, observed.DurationS);
        Present = Sorted.Without(byCapacitance is null ? AcrossDoubt(shown, whole.EndS) : [whole], Absent);
        Possible = IsEmptyThroughout ? [] : Sorted.Without([whole], Absent);
    }

    /// <summary>Times that are already known.</summary>
    public Presence(IReadOnlyList<Interval> absent, IReadOnlyList<Interval> present, IReadOnlyList<Interval> possible) =>
        (Absent, Present, Possible) = (absent, present, possible);

    public IReadOnlyList<Interval> Absent { get; }

    public IReadOnlyList<Interval> Present { get; }

    /// <summary>Wherever absence was not shown, which takes in the time that the piezo was dead.</summary>
    public IReadOnlyList<Interval> Possible { get; }

    /// <summary>The stays in bed. An absence of over two hours ends one.</summary>
    public List<Interval> Stays => SleepPeriods.Join(Present, LongestExitS);

    public bool IsEmptyThroughout { get; }

    public bool IsPresent(Interval time) => 2 * Present.CoveredS(time) >= time.DurationS;

    // A bed that nobody ever came to is empty throughout, and has no exits.
    private static List<Interval> WithPetsAndMachines(
        Observations observed,
        ValidSignals valid,
        List<Interval> absent,
        double minFoundShare
    ) =>
        valid.PetOrMachine.Count == 0 || !Enumerable.Range(0, observed.Epochs).Any(valid.ShowsSleeper)
            ? absent
            : SleepPeriods.Join(
                valid
                    .PetOrMachine.Select(time => time with { EndS = Math.Min(time.EndS, observed.DurationS) })
                    .Where(time => absent.CoveredS(time) < minFoundShare * time.DurationS)
                    .Concat(absent)
                    .OrderBy(time => time.StartS),
                0
            );

    // Once the piezo has shown a sleeper, the pillow can show that they are still there.
    private static List<Interval> EpochsThatShowTheSleeper(Observations observed, ValidSignals valid)
    {
        bool HasVitals(int epoch) =>
            valid.ShowsSleeper(epoch) || observed.ListedBeatsS?.Within(observed.EpochTime(epoch), timeS => timeS).Any() == true;
        var epochs = Enumerable.Range(0, observed.Epochs);
        return epochs.Any(HasVitals)
            ? [.. epochs.Where(epoch => HasVitals(epoch) || observed.Pillows[epoch]?.Sways == true).Select(observed.EpochTime)]
            : [];
    }

    private static List<Interval> AcrossDoubt(List<Interval> shown, double endS) =>
        SleepPeriods
            .Join(shown, LongestDoubtS)
            .ConvertAll(time => new Interval(
                time.StartS < LongestDoubtS ? 0 : time.StartS,
                endS - time.EndS < LongestDoubtS ? endS : time.EndS
            ));
}
